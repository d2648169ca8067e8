// The readers' packages, which are ES modules and slow to load. Get them through load-esm.ts.

export const PACKAGES = {
  unicode: () => import('@exodus/bytes/encoding-lite.js'),
  encodings: () => import('@exodus/bytes/encoding.js'),
  saxen: () => import('saxen'),
  arrow: () => import('@uwdata/flechette'),
  compressors: () => import('hyparquet-compressors'),
  parquetColumn: () => import('hyparquet/src/column.js'),
  parquetPage: () => import('hyparquet/src/datapage.js'),
  parquet: () => import('hyparquet'),
};
