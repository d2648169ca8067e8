import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';

export const root = join(import.meta.dirname, '..');

/** Runs a step with its output on stderr, which leaves stdout to the command being prepared for. Exits if it fails. */
export function run(program, args) {
  const { status, error } = spawnSync(program, args, { cwd: root, stdio: ['ignore', 2, 2] });
  if (error) console.error(`Could not run ${program}: ${error.message}`);
  if (status !== 0) process.exit(status ?? 1);
}

/** Runs a script of this package or of a dependency. */
export function runScript(specifier, ...args) {
  run(process.execPath, [createRequire(join(root, 'package.json')).resolve(specifier), ...args]);
}

function lastChange(path) {
  const status = statSync(path);
  const inside = status.isDirectory() ? readdirSync(path).map((name) => lastChange(join(path, name))) : [];
  return Math.max(status.mtimeMs, ...inside);
}

export function isStale(output, ...inputs) {
  const made = join(root, output);
  return !existsSync(made) || inputs.some((input) => lastChange(join(root, input)) > statSync(made).mtimeMs);
}
