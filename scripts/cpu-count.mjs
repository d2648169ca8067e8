// The library's count of CPUs, which follows a container's quota, for scripts that may run before it is built.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

import { root } from './tools.mjs';

const require = createRequire(import.meta.url);

/** A checkout has the source and the compiler. The package has only what was built from them. */
async function load() {
  const source = join(root, 'lib/base/system/cpu-count.ts');
  if (!existsSync(source)) return require('../dist/base/system/cpu-count.js');
  const code = require('typescript').transpile(readFileSync(source, 'utf8'), { module: 'es2022', target: 'es2022' });
  return import(`data:text/javascript,${encodeURIComponent(code)}`);
}

export const { usableCpus } = await load();
