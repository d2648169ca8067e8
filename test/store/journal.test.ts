// The journals that release 1 kept beside a file. The fixtures are as it wrote them: never regenerate them.
import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { LiveIndex, OrderIndex } from '../../lib/index.js';
import { temporaryFolder } from '../server/support.js';
import { modelAfter, row, rowsOf } from '../server/writes-support.js';

const fixture = (name) => join(import.meta.dirname, '../fixtures', name);
const lineOf = (json) => `${createHash('sha256').update(json).digest('hex').slice(0, 16)} ${json}\n`;

/** Those of journal-1.smi. */
const WRITES = [
  ['append', { series: [...row('a', 2, 8)[1].series, ...row('c', 1, 6)[1].series], existing: 'replace' }],
  ['trim', { keep: 2 }],
  ['remove', { series: 'b' }],
];

async function copyOf(name) {
  const path = join(await temporaryFolder(), 'data.smi');
  for (const ending of ['', '.journal']) copyFileSync(fixture(name + ending), path + ending);
  return path;
}

test('a file of format 3 opens with all of its journal, and becomes one file at its first write', async () => {
  const path = await copyOf('format-3-journal.smi');
  const json = JSON.parse(readFileSync(fixture('format-3-journal.json'), 'utf8'));
  const rows = Object.fromEntries(
    Object.entries(json).map(([name, each]) => [name, each.map((pair) => pair.map((item) => item ?? NaN))]),
  );
  expect([readFileSync(path).readUInt32LE(8), await rowsOf(path)]).toEqual([3, rows]);
  await using live = await LiveIndex.open(path);
  await using follower = await LiveIndex.open(path, { readOnly: true });
  expect(existsSync(`${path}.journal`)).toBe(true);
  const { version } = await live.append([{ series: 'new', time: 5, value: 1 }]);
  expect([readFileSync(path).readUInt32LE(8), existsSync(`${path}.journal`)]).toEqual([4, false]);
  expect([await rowsOf(readFileSync(path)), await follower.refresh()]).toEqual([{ ...rows, new: [[5, 1]] }, version]);
});

test('a journal that is torn at any byte gives the writes before it', async () => {
  const path = await copyOf('journal-1.smi');
  const whole = readFileSync(`${path}.journal`);
  for (let size = 0; size <= whole.length; size++) {
    const kept = whole.subarray(0, size);
    writeFileSync(`${path}.journal`, size % 2 ? kept : Buffer.concat([kept, Buffer.alloc(9)]));
    const count = Math.max(0, kept.toString().split('\n').length - 2);
    expect(await rowsOf(path), `${size} bytes`).toEqual(modelAfter(WRITES.slice(0, count)));
  }
});

test.each([
  ['a changed byte before its last line', (text) => text.replace('trim', 'tram'), 'ERR_SMI_CORRUPT'],
  [
    'a change that does not fit',
    (text) => text + lineOf('{"changes":[{"kind":"remove","series":["z"]}]}'),
    'ERR_SMI_CORRUPT',
  ],
  ['a change of no known kind', (text) => text + lineOf('{"changes":[{"kind":"x","series":[]}]}'), 'ERR_SMI_CORRUPT'],
  ['nonsense with the right checksum', (text) => text + lineOf('{"changes":[null]}'), 'ERR_SMI_CORRUPT'],
  ['a later version', () => lineOf('{"journal":2}'), 'ERR_SMI_VERSION'],
])('a journal with %s is refused by name', async (_, damage, code) => {
  const path = await copyOf('journal-1.smi');
  writeFileSync(`${path}.journal`, damage(readFileSync(`${path}.journal`, 'utf8')));
  await expect(OrderIndex.open(path)).rejects.toMatchObject({
    code,
    message: expect.stringContaining('data.smi.journal'),
  });
});

test('a journal goes with the content that it extends, also behind a link', async () => {
  const path = await copyOf('journal-1.smi');
  symlinkSync(path, `${path}.link`);
  expect(await rowsOf(`${path}.link`)).toEqual(modelAfter(WRITES));
  copyFileSync(fixture('format-1.smi'), path);
  expect(await rowsOf(path)).toEqual(await rowsOf(fixture('format-1.smi')));
});

test.each(['2024-01-01 Groceries\n  expenses  5\n', readFileSync(fixture('journal-1.smi.journal'), 'utf8')])(
  'a file of that name beside no old index is neither read nor deleted',
  async (text) => {
    const path = join(await temporaryFolder(), 'data.smi');
    writeFileSync(`${path}.journal`, text);
    for (const values of [[1], [2]]) await OrderIndex.buildFile(values, path);
    expect([await rowsOf(path), readFileSync(`${path}.journal`, 'utf8')]).toEqual([{ values: [[NaN, 2]] }, text]);
  },
);
