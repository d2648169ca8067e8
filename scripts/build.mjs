// Brings a checkout up to date: dependencies, the addon, dist/. Does nothing that has been done.
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { isStale, root, run, runScript } from './tools.mjs';

function dependenciesAreInstalled() {
  const read = (...path) => JSON.parse(readFileSync(join(root, ...path), 'utf8'));
  const { packages } = read('package-lock.json');
  return Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies }).every((name) => {
    const folder = `node_modules/${name}`;
    return existsSync(join(root, folder)) && read(folder, 'package.json').version === packages[folder].version;
  });
}

/**
 * Turns each `import()` of one of our own files into `require`, and leaves it as lazy as it was. Jest forbids `import()`,
 * and starting Node's ES module loader takes a tenth of a quick search. `tsc` would convert those of packages too.
 */
function requireOwnModules() {
  for (const name of readdirSync(join(root, 'dist'), { recursive: true }).filter((name) => name.endsWith('.js'))) {
    const path = join(root, 'dist', name);
    writeFileSync(path, readFileSync(path, 'utf8').replace(/\bimport\(('\.[^']+')\)/g, 'Promise.resolve(require($1))'));
  }
}

if (!dependenciesAreInstalled()) {
  run('npm', ['ci', '--ignore-scripts', '--include=dev', '--no-audit', '--no-fund']);
}

const ADDON = 'build/Release/smi.node';
if (isStale(ADDON, 'native', 'CMakeLists.txt')) {
  runScript('./scripts/compile.mjs');
  utimesSync(join(root, ADDON), new Date(), new Date());
}

const STAMP = 'build/dist.stamp';
if (isStale('dist/index.js') || isStale(STAMP, 'lib', 'tsconfig.json', 'package-lock.json')) {
  rmSync(join(root, 'dist'), { recursive: true, force: true });
  runScript('typescript/bin/tsc');
  requireOwnModules();
  runScript('./scripts/build-page.mjs');
  chmodSync(join(root, 'dist/cli/main.js'), 0o755);
  writeFileSync(join(root, STAMP), '');
}
