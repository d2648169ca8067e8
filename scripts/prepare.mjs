// What a tarball holds besides the sources: dist/, the sdsl-lite headers and a binary for this platform.
import { join } from 'node:path';

import { root, runScript } from './tools.mjs';

await import('./build.mjs');
runScript('prebuildify/bin.js', '--napi', '--strip', '--quiet', '--node-gyp', join(root, 'scripts', 'compile.mjs'));
