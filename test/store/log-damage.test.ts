import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { LiveIndex, OrderIndex } from '../../lib/index.js';
import { oneOf } from '../random-queries.js';
import { modelAfter, row, rowsOf, START } from '../server/writes-support.js';
import { randomFrom, scratchFolder } from '../support.js';
import { payloadsOf, withRecord } from './index-file.js';

const WRITES = [
  row('a', 4, 7),
  ['append', { series: [...row('a', 2, 8)[1].series, ...row('c', 1, 6)[1].series], existing: 'replace' }],
  ['trim', { keep: 2 }],
  ['remove', { series: 'b' }],
];

/** The file, and its version, before the writes and after each. */
const states = [];
{
  const path = join(scratchFolder(), 'a.smi');
  await OrderIndex.buildFile(START, path);
  await using live = await LiveIndex.open(path);
  states.push([readFileSync(path), live.version]);
  for (const [kind, { series, ...options }] of WRITES) {
    await (kind === 'trim' ? live.trim(options) : live[kind](series, options));
    states.push([readFileSync(path), live.version]);
  }
}
const [[base, baseVersion], [whole]] = [states[0], states.at(-1)];
const outcomeOf = (bytes) => rowsOf(bytes).catch(({ code }) => code);

test('the log is as docs/format.md says', () => {
  const versions = payloadsOf(whole).map((payload, at) => withRecord(...states[at], payload)[1]);
  expect(versions).toEqual(states.slice(1).map(([, version]) => version));
  const rows = Buffer.concat([Int32Array.of(7), Float64Array.of(4)].map(({ buffer }) => Buffer.from(buffer)));
  const json = '{"type":"int32","gaps":0,"series":[{"name":"a","rows":1,"timed":true}]}\n';
  expect(payloadsOf(whole)[0]).toEqual(Buffer.concat([Buffer.from(json), rows]));
});

test('a cut is damage, unless it leaves a size that the file had, as a copy does that took the size first', async () => {
  for (let size = base.length; size <= whole.length; size++) {
    const count = states.findIndex(([{ length }]) => length === size);
    const expected = count < 0 ? 'ERR_SMI_CORRUPT' : modelAfter(WRITES.slice(0, count));
    expect(await outcomeOf(whole.subarray(0, size)), `${size} bytes`).toEqual(expected);
  }
});

test('any altered byte of what was acknowledged is damage', async () => {
  for (let at = base.length; at < whole.length; at++) {
    const altered = Buffer.from(whole);
    altered[at] ^= 1 << (at % 8);
    expect(await outcomeOf(altered), `byte ${at}`).toBe('ERR_SMI_CORRUPT');
  }
});

test('a record that was never acknowledged counts if it is whole, and is dropped if it is torn anywhere', async () => {
  const [earlier] = states.at(-2);
  const added = whole.subarray(earlier.length);
  const recordLength = payloadsOf(whole).at(-1).length + 13;
  for (let size = 0; size <= added.length; size++) {
    const rest = Buffer.alloc(size % 2 ? 0 : added.length - size);
    const found = await outcomeOf(Buffer.concat([earlier, added.subarray(0, size), rest]));
    expect(found, `${size} bytes`).toEqual(modelAfter(WRITES.slice(0, size >= recordLength ? 4 : 3)));
  }
});

test('a header that was read while its length was written loses nothing', async () => {
  expect(await outcomeOf(Buffer.from(whole).fill(9, 33, 36))).toEqual(modelAfter(WRITES));
});

test('records with sound checksums and random content are refused, or give an index that works', async () => {
  const random = randomFrom(4);
  const ODD = [
    0,
    1,
    2,
    3,
    4,
    -1,
    0.5,
    1e9,
    2 ** 53,
    null,
    true,
    'a',
    'b',
    'float64',
    'int8',
    [],
    [0, 3, 0],
    [2, 1, 1],
    {},
  ];
  const outcomes = new Set();
  for (let round = 0; round < 400; round++) {
    let [file, version] = [base, baseVersion];
    const target = random(WRITES.length);
    for (const [at, payload] of payloadsOf(whole).entries()) {
      const end = payload.indexOf(10);
      const [json, rows] = [JSON.parse(payload.subarray(0, end)), Buffer.from(payload.subarray(end))];
      if (at === target && random(4) === 0) rows[random(rows.length)] = random(256);
      else if (at === target && random(3) === 0)
        json[oneOf(random, ['type', 'gaps', 'reading', 'series'])] = oneOf(random, ODD);
      else if (at === target)
        oneOf(random, json.series)[oneOf(random, ['name', 'rows', 'timed', 'edits', 'dropped', 'goes'])] = oneOf(
          random,
          ODD,
        );
      [file, version] = withRecord(file, version, Buffer.concat([Buffer.from(JSON.stringify(json)), rows]));
    }
    const use = async () => {
      using index = await OrderIndex.open(file);
      await Promise.all([index.extract(), index.times(), index.search([1, 2]), index.nearest([1, 2])]);
      await index.verify();
      (await index.compact()).close();
      return 'sound';
    };
    outcomes.add(await use().catch((error) => error.code ?? error.stack));
  }
  expect([...outcomes].sort()).toEqual(['ERR_SMI_CORRUPT', 'sound']);
});
