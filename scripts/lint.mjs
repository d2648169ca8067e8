// Every linter, on tests and benchmarks too. With --fix, only rewrites the formatting.
import { execFile } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';

import { root, run } from './tools.mjs';

const filesIn = (folders, pattern) =>
  folders
    .flatMap((folder) => readdirSync(join(root, folder), { recursive: true }).map((name) => join(folder, name)))
    .filter((path) => pattern.test(path));
const cpp = filesIn(['native', 'test/native', 'bench/baselines'], /\.(cpp|hpp|inl)$/);

if (process.argv.includes('--fix')) {
  run('npx', ['prettier', '--log-level=warn', '--write', '.']);
  run('clang-format', ['-i', ...cpp]);
  process.exit();
}

await import('./build.mjs');
run('npx', ['prettier', '--check', '.']);
run('npx', ['eslint', '--max-warnings=0', '.']);
run('npx', ['tsc', '--noEmit']);
run('clang-format', ['--dry-run', '--Werror', ...cpp]);

const flags = [
  ...[
    '-std=c++20',
    '-march=x86-64-v3',
    '-Wall',
    '-Wextra',
    '-DNAPI_VERSION=8',
    '-DNAPI_CPP_EXCEPTIONS',
    '-Inative/core',
    '-Inative/binding',
  ],
  ...['deps/sdsl-lite/include', 'node_modules/node-addon-api', 'node_modules/node-api-headers/include'].map(
    (path) => `-isystem${path}`,
  ),
];
const waiting = cpp.filter((path) => path.endsWith('.cpp'));
async function tidy() {
  for (let file; (file = waiting.pop());) {
    const [error, findings] = await new Promise((resolve) =>
      execFile('clang-tidy', ['--quiet', file, '--', ...flags], { cwd: root }, (...outcome) => resolve(outcome)),
    );
    if (error) console.error(findings || error.message);
    if (error) process.exitCode = 1;
  }
}
await Promise.all(Array.from({ length: availableParallelism() }, tidy));
