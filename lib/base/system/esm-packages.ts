// The readers' packages, which are ES modules and slow to load. Get them through load-esm.ts.

import { createRequire } from 'node:module';
import type * as EncodingModule from '@exodus/bytes/encoding.js' with { 'resolution-mode': 'import' };

export type Encodings = typeof EncodingModule;

/** Every text file needs a decoder, and `import()` reads through `fs/promises`, which is not safe in a worker. */
const load = createRequire(__filename);

export const PACKAGES = {
  unicode: () => load('@exodus/bytes/encoding-lite.js') as Encodings,
  encodings: () => load('@exodus/bytes/encoding.js') as Encodings,
  saxen: () => import('saxen'),
  arrow: () => import('@uwdata/flechette'),
  compressors: () => import('hyparquet-compressors'),
  parquetColumn: () => import('hyparquet/src/column.js'),
  parquetPage: () => import('hyparquet/src/datapage.js'),
  parquet: () => import('hyparquet'),
};
