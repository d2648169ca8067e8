// clang-tidy on many files. Most of its time goes into the standard library's headers, so files are checked in groups
// that read those once. A group that passed is remembered by its content, outside the checkout.
import { execFile } from 'node:child_process';
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { homedir } from 'node:os';
import { dirname, join, relative, resolve } from 'node:path';

import { usableCpus } from './cpu-count.mjs';
import { root } from './tools.mjs';

const FLAGS = [
  ...['-std=c++20', '-march=x86-64-v3', '-Wall', '-Wextra', '-DNAPI_VERSION=8', '-DNAPI_CPP_EXCEPTIONS'],
  ...['-Inative/core', '-Inative/binding'],
  ...['deps/sdsl-lite/include', 'node_modules/node-addon-api', 'node_modules/node-api-headers/include'].map(
    (path) => `-isystem${path}`,
  ),
];
const PASSED = join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'order-preserving-index', 'clang-tidy');

/** Programs, kernels and this verifier each define names that another file defines too. */
const STANDS_ALONE = /^(?!native\/)|\/kernels\/|\/verify_resident\.cpp$/;

const read = (path) => readFileSync(resolve(root, path));

function execute(program, args) {
  return new Promise((done) =>
    execFile(program, args, { cwd: root, maxBuffer: 2 ** 26 }, (error, output) => done({ error, output })),
  );
}

function inGroups(files) {
  const groups = new Map();
  for (const file of files.toSorted()) {
    const name = STANDS_ALONE.test(file) ? file : file.split('/')[1];
    groups.set(name, [...(groups.get(name) ?? []), file]);
  }
  return [...groups.values()].sort((a, b) => b.length - a.length);
}

/** A hash of all that the verdict depends on, or `undefined` if the headers cannot be listed. */
async function fingerprint(files, version) {
  const { error, output } = await execute('clang++', ['-M', ...FLAGS, ...files]);
  if (error) return undefined;
  const sources = new Set(output.split(/\s+/).filter((word) => /[^:\\]$/.test(word)));
  if (![...sources].every((path) => existsSync(resolve(root, path)))) return undefined;
  const hash = createHash('sha256').update(version).update(read('.clang-tidy')).update(read('scripts/tidy.mjs'));
  for (const path of sources) hash.update(`\0${path}\0`).update(read(path));
  return hash.digest('hex');
}

const tidyFile = (file, flags = []) => execute('clang-tidy', ['--quiet', file, '--', ...FLAGS, ...flags]);

/** The files are pasted together and not included, because some checks look at the main file only. */
async function passTogether(files) {
  const folder = mkdtempSync(join(root, 'build', 'tidy-'));
  try {
    const joined = join(folder, 'joined.cpp');
    writeFileSync(joined, files.map(read).join('\n'));
    const ownFolders = [...new Set(files.map(dirname))].map((path) => `-iquote${path}`);
    return !(await tidyFile(relative(root, joined), ownFolders)).error;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Prints the findings. A group that fails is checked file by file, since it may be only their names that clash. */
async function passes(files) {
  if (files.length > 1) {
    if (await passTogether(files)) return true;
    console.error(`clang-tidy: checking ${files.length} files one by one, since together they fail.`);
  }
  let clean = true;
  for (const file of files) {
    const { error, output } = await tidyFile(file);
    if (error) console.error(output || error.message);
    if (error) clean = false;
  }
  return clean;
}

function remember(key) {
  try {
    mkdirSync(PASSED, { recursive: true });
    writeFileSync(join(PASSED, key), '');
  } catch {
    // With no cache to write to, the next run checks again.
  }
}

/** Whether clang-tidy finds nothing in these files, given from the root. */
export async function tidy(files) {
  const { output: version } = await execute('clang-tidy', ['--version']);
  const waiting = inGroups(files);
  let clean = true;
  async function work() {
    for (let group; (group = waiting.shift());) {
      const key = await fingerprint(group, version);
      if (key && existsSync(join(PASSED, key))) continue;
      if (!(await passes(group))) clean = false;
      // A file may have been edited during the check.
      else if (key && key === (await fingerprint(group, version))) remember(key);
    }
  }
  await Promise.all(Array.from({ length: usableCpus() }, work));
  return clean;
}
