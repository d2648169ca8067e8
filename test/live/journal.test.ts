import { execFile, execFileSync } from 'node:child_process';
import {
  appendFileSync,
  chmodSync,
  copyFileSync,
  existsSync,
  readFileSync,
  statSync,
  symlinkSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import { fileURLToPath } from 'node:url';

import { expect, onTestFinished, test, vi } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { lineOf } from '../../lib/store/journal.js';
import { writeIndex } from '../server/support.js';
import { modelAfter, row, rowsOf, serveWrites, START } from '../server/writes-support.js';
import { WriteBatch } from '../../lib/live/write-batch.js';

const SERVER = fileURLToPath(new URL('writing-server.cjs', import.meta.url));
const COMMAND = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));

const WRITES = [
  ['append', { series: [...row('a', 2, 8)[1].series, ...row('c', 1, 6)[1].series], existing: 'replace' }],
  ['trim', { keep: 2 }],
  ['remove', { series: 'b' }],
];

function runServer(path, step, writes, before = []) {
  const [command, ...args] = [...before, process.execPath, SERVER, path, String(step), JSON.stringify(writes)];
  return new Promise((resolve) =>
    execFile(command, args, (error, output) => resolve({ killed: error?.signal === 'SIGKILL', output })),
  );
}

/** A file with a journal of those writes, and no server. */
async function withJournal(writes) {
  const [path, copy] = [await writeIndex(START), await writeIndex(START)];
  const { send } = await serveWrites(path);
  for (const write of writes) await send(write);
  copyFileSync(`${path}.journal`, `${copy}.journal`);
  return copy;
}

test('a kill at any step of a write or of folding keeps every acknowledged write, and no part of another', async () => {
  const killedAt = new Set();
  for (let step = 0, killed = true; killed; step++) {
    const path = await writeIndex(START);
    const run = await runServer(path, step, WRITES);
    ({ killed } = run);
    killedAt.add(run.output.split(' ').at(-1));
    const acknowledged = run.output.split('200 ').length - 1;
    const found = await rowsOf(path);
    const states = [acknowledged, acknowledged + 1].map((count) => WRITES.slice(0, count));
    const done = states.find((writes) => JSON.stringify(modelAfter(writes)) === JSON.stringify(found));
    expect(done, `step ${step}: ${run.output}`).toBeDefined();
    const { app, send } = await serveWrites(path);
    expect(await send(row('a', 9, 9))).toMatchObject({ status: 200 });
    await app.close();
    expect(await rowsOf(readFileSync(path))).toEqual(modelAfter([...done, row('a', 9, 9)]));
  }
  expect([...killedAt]).toEqual(expect.arrayContaining(['write', 'fdatasync', 'finishFile', 'rename', 'unlink']));
}, 120_000);

test('rows that a dead writer left are synced before a retry of them is acknowledged', async () => {
  const write = row('a', 4, 1, { existing: 'skip' });
  const path = await withJournal([write]);
  expect(await runServer(path, 0, [write])).toEqual({ killed: true, output: 'fdatasync' });
});

test('a journal that is torn at any byte gives the writes before it, and takes more', async () => {
  const path = await withJournal(WRITES);
  const whole = readFileSync(`${path}.journal`);
  for (let size = 0; size <= whole.length; size++) {
    const kept = whole.subarray(0, size);
    writeFileSync(`${path}.journal`, size % 2 ? kept : Buffer.concat([kept, Buffer.alloc(9)]));
    const count = Math.max(0, kept.toString().split('\n').length - 2);
    expect(await rowsOf(path), `${size} bytes`).toEqual(modelAfter(WRITES.slice(0, count)));
  }
  await (await serveWrites(path)).send(row('a', 9, 9));
  expect(await rowsOf(path)).toEqual(modelAfter([...WRITES, row('a', 9, 9)]));
});

test.each([
  ['a changed byte before its last line', (text) => text.replace('trim', 'tram'), 'ERR_SMI_CORRUPT'],
  [
    'a change that does not fit',
    (text) => text + lineOf('{"changes":[{"kind":"remove","series":["z"]}]}'),
    'ERR_SMI_CORRUPT',
  ],
  ['nonsense with the right checksum', (text) => text + lineOf('{"changes":[null]}'), 'ERR_SMI_CORRUPT'],
  ['a later version', () => lineOf('{"journal":2}'), 'ERR_SMI_VERSION'],
])('a journal with %s is refused by name', async (_, damage, code) => {
  const path = await withJournal(WRITES);
  writeFileSync(`${path}.journal`, damage(readFileSync(`${path}.journal`, 'utf8')));
  await expect(OrderIndex.open(path)).rejects.toMatchObject({
    code,
    message: expect.stringContaining('data.smi.journal'),
  });
});

test('a journal goes with the content that it extends, also behind a link', async () => {
  const path = await withJournal(WRITES);
  symlinkSync(path, `${path}.link`);
  expect(await rowsOf(`${path}.link`)).toEqual(modelAfter(WRITES));
  copyFileSync(await writeIndex(START.slice(1)), path);
  expect(Object.keys(await rowsOf(path))).toEqual(['b']);
  appendFileSync(`${path}.journal`, 'torn');
  await (await serveWrites(path)).send(row('c', 1, 1));
  expect(Object.keys(await rowsOf(path))).toEqual(['b', 'c']);
});

test('smi compact takes out of the file what its journal removed', async () => {
  const path = await withJournal(WRITES);
  execFileSync(process.execPath, [COMMAND, 'compact', path], { stdio: 'pipe' });
  expect(await rowsOf(readFileSync(path))).toEqual(modelAfter(WRITES));
  expect(existsSync(`${path}.journal`)).toBe(false);
});

test('smi compact folds a journal that leaves nothing else to compact', async () => {
  const writes = [row('a', 9, 9)];
  const path = await withJournal(writes);
  execFileSync(process.execPath, [COMMAND, 'compact', path], { stdio: 'pipe' });
  expect(await rowsOf(readFileSync(path))).toEqual(modelAfter(writes));
});

test.each([0, 1])(
  'a write that is refused because the file was touched stays undone, after %i others',
  async (count) => {
    const path = await writeIndex(START);
    const { send } = await serveWrites(path);
    const writes = WRITES.slice(0, count);
    for (const write of writes) await send(write);
    const { apply } = WriteBatch.prototype;
    const spy = vi.spyOn(WriteBatch.prototype, 'apply').mockImplementationOnce(function (...given) {
      utimesSync(path, 1, 1);
      return apply.call(this, ...given);
    });
    onTestFinished(() => spy.mockRestore());
    expect(await send(row('a', 9, 9))).toMatchObject({ status: 409, code: 'ERR_SMI_CONFLICT' });
    expect(await rowsOf(path)).toEqual(modelAfter(writes));
    expect(await send(row('a', 9, 9))).toMatchObject({ status: 200 });
    expect(await rowsOf(path)).toEqual(modelAfter([...writes, row('a', 9, 9)]));
  },
);

test('a journal of version 1 is replayed', async () => {
  expect(await rowsOf(fileURLToPath(new URL('../fixtures/journal-1.smi', import.meta.url)))).toEqual(
    modelAfter(WRITES),
  );
});

test('a journal is as private as its file', async () => {
  const path = await writeIndex(START);
  chmodSync(path, 0o640);
  await (await serveWrites(path)).send(WRITES[0]);
  expect(statSync(`${path}.journal`).mode & 0o777).toBe(0o640);
});

test('a full disk fails the write that does not fit and the fold, and loses nothing', async () => {
  const path = await writeIndex(START);
  // Too large to be written again.
  await OrderIndex.buildFile(START, path, { reading: { squares: Array.from({ length: 500 }, (_, at) => at * at) } });
  const times = Array.from({ length: 200 }, (_, at) => at);
  const large = ['append', { series: [{ name: 'large', values: times, times }] }];
  const writes = [row('a', 4, 1), large, ['count', { pattern: [1] }], row('a', 5, 2)];
  const { output } = await runServer(path, -1, writes, ['prlimit', '--fsize=450']);
  expect([output, existsSync(`${path}.journal`)]).toEqual(['200 507 200 200 ', true]);
  expect(await rowsOf(path)).toEqual(modelAfter([writes[0], writes[3]]));
});
