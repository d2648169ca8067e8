import { execFile } from 'node:child_process';
import {
  appendFileSync,
  copyFileSync,
  linkSync,
  readFileSync,
  renameSync,
  statSync,
  truncateSync,
  utimesSync,
} from 'node:fs';
import { constants } from 'node:os';
import { fileURLToPath } from 'node:url';

import { afterEach, expect, onTestFinished, test, vi } from 'vitest';

import { LiveIndex, OrderIndex } from '../../lib/index.js';
import { eventually, writeIndex } from '../server/support.js';
import { modelAfter, row, rowsOf, serveWrites, START } from '../server/writes-support.js';
import { partsOfFormat3, payloadsOf } from '../store/index-file.js';
import { seriesOf } from '../support.js';

/** For each call of the file system, what happens in place of its next uses. */
const faults = vi.hoisted(() => ({ writeAt: [], fdatasync: [], fsync: [], ftruncate: [] }));
vi.mock('../../lib/base/system/fs.js', async (original) => {
  const real = await original();
  const faulty = Object.keys(faults).map((name) => [
    name,
    async (...given) => (faults[name].shift() ?? real[name])(...given),
  ]);
  return { ...real, ...Object.fromEntries(faulty) };
});
afterEach(() => Object.values(faults).forEach((list) => list.splice(0)));

/** As libuv gives one that it has no name for. */
const failing = (name) => () => {
  throw Object.assign(new Error('Unknown system error'), { errno: -constants.errno[name], code: 'UNKNOWN' });
};

const SERVER = fileURLToPath(new URL('writing-server.cjs', import.meta.url));

const WRITES = [
  ['append', { series: [...row('a', 2, 8)[1].series, ...row('c', 1, 6)[1].series], existing: 'replace' }],
  ['remove', { series: 'b' }],
];

function runServer(path, step, writes, before = []) {
  const [command, ...args] = [...before, process.execPath, SERVER, path, String(step), JSON.stringify(writes)];
  return new Promise((resolve) =>
    execFile(command, args, (error, output) => resolve({ killed: error?.signal === 'SIGKILL', output })),
  );
}

async function opened(path, options) {
  const live = await LiveIndex.open(path, options);
  onTestFinished(() => live.close());
  return live;
}

const at = (time, value = 1) => ({ series: 'a', time, value });
const namesIn = (path) => partsOfFormat3(readFileSync(path)).catalogues.flatMap(({ list }) => list.names);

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
    expect(namesIn(path).includes('b')).toBe('b' in found);
  }
  expect([...killedAt]).toEqual(expect.arrayContaining(['ftruncate', 'write', 'fdatasync', 'finishFile', 'rename']));
}, 120_000);

test('rows that a dead writer left are written and synced before a retry of them is acknowledged', async () => {
  const path = await writeIndex(START);
  const write = row('a', 4, 1, { existing: 'skip' });
  expect(await runServer(path, 3, [write])).toEqual({ killed: true, output: 'fdatasync' });
  expect(await runServer(path, 3, [write])).toEqual({ killed: true, output: 'fdatasync' });
  expect([await runServer(path, -1, [write]), await rowsOf(path)]).toEqual([
    { killed: false, output: '200 ' },
    modelAfter([write]),
  ]);
});

test.each([
  ['a failed sync', { fdatasync: ['EIO'] }, 500, /Nothing was changed/],
  ['a used-up quota', { writeAt: ['EDQUOT'] }, 507, /disk is full. Nothing was changed/],
  ['a folder that cannot be synced', { fsync: ['EIO'] }, 500, /Nothing was changed/],
  [
    'a failed sync that blanks cannot undo',
    { fdatasync: ['EIO'], writeAt: [undefined, 'EIO'] },
    500,
    /Nothing was changed/,
  ],
  ['two failed syncs', { fdatasync: ['EIO', 'EIO'] }, 500, /may or may not/],
])('after %s the reply says what is known, and the next write goes in', async (_, planned, status, message) => {
  const path = await writeIndex(START);
  const [{ send }, follower] = [await serveWrites(path), await opened(path)];
  for (const [name, codes] of Object.entries(planned)) faults[name].push(...codes.map((code) => code && failing(code)));
  expect(await send(row('a', 4, 1))).toMatchObject({ status, message: expect.stringMatching(message) });
  expect(await rowsOf(path)).toEqual(modelAfter([]));
  const { version } = await send(row('a', 4, 2));
  expect([await rowsOf(path), await follower.refresh()]).toEqual([modelAfter([row('a', 4, 2)]), version]);
});

test('a write that can be neither synced nor taken back is uncertain, and a retry makes it certain', async () => {
  const path = await writeIndex(START);
  const live = await opened(path);
  faults.fdatasync.push(failing('EIO'));
  faults.writeAt.push(undefined, failing('EIO'));
  faults.ftruncate.push(undefined, failing('EIO'));
  await expect(live.append(at(4))).rejects.toMatchObject({ code: 'ERR_SMI_UNCERTAIN' });
  expect(await live.append(at(4), { existing: 'skip' })).toMatchObject({ added: 0, skipped: 1 });
  expect(await rowsOf(path)).toEqual(modelAfter([row('a', 4, 1)]));
});

test('a follower that saw a write before its sync failed goes back', async () => {
  const path = await writeIndex(START);
  const [live, follower] = [await opened(path), await opened(path)];
  const { version } = live;
  faults.fdatasync.push(async () => (expect(await follower.refresh()).not.toBe(version), failing('EIO')()));
  await expect(live.append(at(4))).rejects.toMatchObject({ code: 'ERR_SMI_IO' });
  await follower.append(at(4, 2));
  expect(await rowsOf(path)).toEqual(modelAfter([row('a', 4, 2)]));
});

test('a save whose new name cannot be synced is uncertain', async () => {
  const path = await writeIndex(START);
  faults.fsync.push(undefined, failing('EIO'));
  await expect(OrderIndex.buildFile([1], path)).rejects.toMatchObject({ code: 'ERR_SMI_UNCERTAIN' });
});

test('a torn record, and a copy with an earlier size, take more writes', async () => {
  const path = await writeIndex(START);
  const live = await opened(path);
  await live.append(at(4));
  const { size } = statSync(path);
  appendFileSync(path, 'R torn');
  await live.append(at(5));
  expect(await rowsOf(path)).toEqual(modelAfter([row('a', 4, 1), row('a', 5, 1)]));
  truncateSync(path, size);
  await live.append(at(6));
  expect(await rowsOf(path)).toEqual(modelAfter([row('a', 4, 1), row('a', 6, 1)]));
});

test('a copy that went its own way, and is put back in place, is not taken for the old file', async () => {
  const path = await writeIndex(START);
  copyFileSync(path, `${path}.copy`);
  const [live, other] = [await opened(path), await opened(`${path}.copy`)];
  await Promise.all([live.append(at(4, 1)), other.append(at(4, 2))]);
  copyFileSync(`${path}.copy`, path);
  await live.append(at(5));
  expect(await rowsOf(path)).toEqual(modelAfter([row('a', 4, 2), row('a', 5, 1)]));
});

test('a touch or a hard link changes no version, and the link keeps what it had', async () => {
  const path = await writeIndex(START);
  const live = await opened(path);
  const { version } = await live.append(at(4));
  utimesSync(path, 1, 1);
  linkSync(path, `${path}.backup`);
  await live.append(at(5), { version });
  expect(await rowsOf(`${path}.backup`)).toEqual(modelAfter([row('a', 4, 1)]));
  expect(await rowsOf(path)).toEqual(modelAfter([row('a', 4, 1), row('a', 5, 1)]));
});

test('a write during which another file takes the name is refused', async () => {
  const [path, other] = [await writeIndex(START), await writeIndex(START.slice(1))];
  const live = await opened(path);
  faults.fdatasync.push(() => renameSync(other, path));
  await expect(live.append(at(4))).rejects.toMatchObject({ code: 'ERR_SMI_CONFLICT' });
  await live.append(at(5));
  expect(await rowsOf(path)).toMatchObject({ a: [[5, 1]] });
});

test('a log that is short, but costly to replay, is folded, and that changes no version', async () => {
  const times = Float64Array.from({ length: 200_000 }, (_, time) => time);
  const path = await writeIndex([{ name: 'a', values: seriesOf('walk', times.length), times }]);
  const live = await opened(path);
  for (const time of [5, 6, 7, 8, 9]) {
    const { version } = await live.append(at(time, 1e6), { existing: 'replace' });
    await live.refresh();
    expect(payloadsOf(readFileSync(path)).length).toBeLessThan(2);
    using reopened = await OrderIndex.open(path);
    expect(reopened.version).toBe(version);
  }
});

test('a removed series leaves the file soon, and the writes that come meanwhile stay', async () => {
  const path = await writeIndex([...START, { name: 'large', values: seriesOf('walk', 300_000) }]);
  const live = await opened(path);
  await live.remove('b');
  const writes = [['remove', { series: 'b' }]];
  await eventually(async () => {
    writes.push(row('a', 3 + writes.length, 1));
    await live.append(writes.at(-1)[1].series);
    expect(namesIn(path)).not.toContain('b');
  });
  await live.remove('large');
  expect(await rowsOf(path)).toEqual(modelAfter(writes));
});

test('a full disk fails the write that does not fit, and loses nothing', async () => {
  const path = await writeIndex(START);
  const times = Array.from({ length: 200 }, (_, time) => time);
  const large = ['append', { series: [{ name: 'large', values: times, times }] }];
  const writes = [row('a', 4, 1), large, ['count', { pattern: [1] }], row('a', 5, 2)];
  const { output } = await runServer(path, -1, writes, ['prlimit', `--fsize=${statSync(path).size + 250}`]);
  expect([output, await rowsOf(path)]).toEqual(['200 507 200 200 ', modelAfter([writes[0], writes[3]])]);
});
