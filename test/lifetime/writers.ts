import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';

import { onTestFinished } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { scratchFolder } from '../support.js';

const WRITER = join(import.meta.dirname, 'writer.cjs');

/** Gives a function that makes an empty folder, which other users can reach. */
export function folderMaker() {
  const scratch = scratchFolder();
  chmodSync(scratch, 0o755);
  return () => mkdtempSync(join(scratch, 'case-'));
}

export function runWriter(args, drafts = 'unnamed') {
  return spawnSync(process.execPath, [WRITER, ...args.map(String)], {
    encoding: 'utf8',
    env: { ...process.env, DRAFTS: drafts },
  });
}

/** Resolves once the writer has reached the point where it waits for `finish` or `kill`. */
export async function startWriter(args, drafts = 'unnamed') {
  const child = spawn(process.execPath, [WRITER, ...args.map(String)], {
    stdio: ['pipe', 'pipe', 'inherit'],
    env: { ...process.env, DRAFTS: drafts },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  const ended = once(child, 'exit').then(([status]) => status);
  await Promise.race([once(child.stdout, 'data'), ended.then(() => Promise.reject(new Error('it ended early')))]);
  return { finish: () => (child.stdin.end(), ended), kill: () => (child.kill('SIGKILL'), ended) };
}

export async function valuesIn(path) {
  using index = await OrderIndex.open(path);
  return [...(await index.extract())];
}
