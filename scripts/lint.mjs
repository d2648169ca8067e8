// Every linter, on tests and benchmarks too. With --fix, only rewrites the formatting.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';

import { tidy } from './tidy.mjs';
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

// The build is the type check: it runs tsc on lib/ and on the page, unless they have passed as they are.
await import('./build.mjs');
run('npx', ['prettier', '--check', '.']);
run('npx', ['eslint', '--max-warnings=0', '.']);
run('npx', ['depcruise', 'lib']);
run('clang-format', ['--dry-run', '--Werror', ...cpp]);
if (!(await tidy(cpp.filter((path) => path.endsWith('.cpp'))))) process.exitCode = 1;
