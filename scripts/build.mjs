// Brings a checkout up to date: dependencies, the addon, dist/. Does nothing that has been done.
import { chmodSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { isStale, root, run, runScript } from './tools.mjs';

if (isStale('node_modules/.package-lock.json', 'package-lock.json')) {
  run('npm', ['ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund']);
}

const ADDON = 'build/Release/smi.node';
if (isStale(ADDON, 'native', 'CMakeLists.txt')) {
  runScript('./scripts/compile.mjs');
  utimesSync(join(root, ADDON), new Date(), new Date());
}

const STAMP = 'build/dist.stamp';
if (isStale('dist/index.js') || isStale(STAMP, 'lib', 'tsconfig.json')) {
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  runScript('typescript/bin/tsc');
  runScript('./scripts/build-page.mjs');
  chmodSync(join(root, 'dist/cli/main.js'), 0o755);
  writeFileSync(join(root, STAMP), '');
}
