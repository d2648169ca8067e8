// Files of format 3 whose checksums are sound, and whose cuts, leads, times or reading are not.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateRawSync } from 'node:zlib';

import { expect, test } from 'vitest';

import { OrderIndex, scanSync } from '../../lib/index.js';
import { fileOfFormat3, partsOfFormat3 } from './index-file.js';
import { oneOf } from '../random-queries.js';
import { expectSame, randomFrom, scratchFolder } from '../support.js';

const folder = scratchFolder();
const fixture = join(import.meta.dirname, '..', 'fixtures', 'format-3');
const sound = readFileSync(`${fixture}.smi`);
const { searches } = JSON.parse(readFileSync(`${fixture}.json`, 'utf8'));

// The fixture's segments, with each entry's [lead], length and (front, back) cut:
//   0: acme 120 (100, 0), gone 20 removed, bolt 100, cork 40 (40, 0), rising 9000, dune 90 (0, 10), empty 0
//   1: acme [63] 80, bolt [63] 50 (0, 20), cork [40] 60 (15, 0), falling 2600
//   2: bolt [63] 20, dune [63] 10, late 12
function damaged(change) {
  const parts = partsOfFormat3(sound);
  change(parts);
  return fileOfFormat3(parts);
}

const corrupt = (cause) => ({ code: 'ERR_SMI_CORRUPT', message: expect.stringContaining(cause) });

/** Not compressed, so that the limit on inflation is not what refuses it. */
const stored = (text) => deflateRawSync(text, { level: 0 });
const nested = (depth) => `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}`;
const withField = (json, field) => stored(`{${field},${JSON.stringify(json).slice(1)}`);
const cutBytes =
  (...bytes) =>
  (parts) =>
    (parts.cuts[2] = Buffer.from(bytes));
const readingText = (text) => (parts) => (parts.reading = stored(text));

test('a file that is taken apart and put together is sound', async () => {
  using index = await OrderIndex.open(damaged(() => undefined));
  await expect(index.verify()).resolves.toBeUndefined();
  expect(index.length).toBe(11_997);
});

test.each([
  ['the version of format 1', (parts) => (parts.version = 1), 'not of its format'],
  ['the version of format 2', (parts) => (parts.version = 2), 'not of its format'],
  ['a list of cuts too few', ({ cuts }) => cuts.pop(), 'cut short'],
  ['a list of cuts too many', ({ cuts }) => cuts.push([]), 'cut short'],
  ['an empty frame of cuts', cutBytes(), 'cut short'],
  ['fewer cuts than are counted', cutBytes(2, 0, 0, 1, 128, 128, 1), 'malformed'],
  ['bytes after the last cut', cutBytes(0, 0), 'malformed'],
  ['a count of 2^49 cuts', cutBytes(...Array(7).fill(128), 1), 'malformed'],
  ['an endless varint', cutBytes(1, ...Array(200).fill(128), 0, 0, 0), 'malformed'],
  ['a cut of an entry that is not there', ({ cuts }) => cuts[2].push({ entry: 3, front: 0, back: 0 }), 'malformed'],
  ['a cut of entry 2^32', ({ cuts }) => cuts[2].push({ entry: 2 ** 32, front: 0, back: 1 }), 'malformed'],
  ['a cut longer than its entry', ({ cuts }) => (cuts[0][0].front = 121), 'malformed'],
  ['cuts that cross', ({ cuts }) => (cuts[0][0].back = 21), 'malformed'],
  ['a cut of 2^53 values', ({ cuts }) => (cuts[0][0].back = 2 ** 53), 'malformed'],
  ['a cut between a lead and its values', ({ cuts }) => (cuts[1][0].front = 1), 'continue'],
  ['values before an entry whose front is cut', ({ cuts }) => cuts[0][1].front--, 'continue'],
  ['a lead shorter than is due', ({ manifest }) => (manifest.segments[2].leads = [62, 63, 1]), 'continue'],
  ['a lead in the first segment', ({ manifest }) => (manifest.segments[0].leads = [1, 0, 0, 0, 0, 0, 0]), 'continue'],
  ['a lead that the shards lack', ({ manifest }) => manifest.segments[1].leads[2]++, 'disagrees'],
  ['a reading that is not deflated', (parts) => (parts.reading = Buffer.from('{}')), 'unpacked'],
  ['a reading that is not JSON', readingText('{"zone":'), 'unpacked'],
  ['a reading that is a list', readingText('[]'), 'malformed'],
  ['a reading that is a number', readingText('0'), 'malformed'],
  ['a reading that inflates too far', (parts) => (parts.reading = { zone: 'a'.repeat(1e6) }), 'unpacked'],
  ['a reading of over 4 MB', readingText(`{"zone":"${'a'.repeat(2 ** 22)}"}`), 'malformed'],
  ['a reading of over 4 MB when written again', readingText(`{"a":[${'1e20,'.repeat(2e5)}0]}`), 'malformed'],
  ['a reading 65 deep', readingText(nested(65)), 'malformed'],
  ['a reading too deep to write again', readingText(nested(1e5)), 'malformed'],
  [
    'a list that passes for a list of another kind',
    ({ catalogues }) => (catalogues[2].list.timed = { sink: 1 }),
    'malformed',
  ],
  [
    'a list with an object in it',
    (parts) => (parts.manifest = withField(parts.manifest, `"leads":[${nested(1e5)}]`)),
    'malformed',
  ],
  [
    'a manifest of very many lists',
    (parts) => (parts.manifest = withField(parts.manifest, Array(1e4).fill('"leads":[]').join())),
    'malformed',
  ],
  [
    'a catalogue of very many objects',
    ({ catalogues: [first] }) => (first.list = withField(first.list, `"more":[${'{},'.repeat(1e5)}0]`)),
    'malformed',
  ],
])('opening refuses %s', async (_, change, cause) => {
  await expect(OrderIndex.open(damaged(change))).rejects.toMatchObject(corrupt(cause));
});

/** Changes the times of the last segment, which are 20 of bolt, 10 of dune and 12 of late. */
function withTimes(change) {
  const days = (from, length) => Array.from({ length }, (_, i) => Date.UTC(2024, 0, 1 + from + i));
  const times = Float64Array.from([...days(130, 20), ...days(80, 10), ...days(7, 12)]);
  change(times);
  return ({ catalogues }) =>
    (catalogues[2].times = [deflateRawSync(Buffer.concat([Buffer.of(1), Buffer.from(times.buffer)]))]);
}

test('times may repeat, and may fall from one entry to that of another series', async () => {
  using index = await OrderIndex.open(damaged(withTimes((times) => (times[5] = times[4]))));
  await expect(index.verify()).resolves.toBeUndefined();
});

test.each([
  ['a back that is cut too far', ({ cuts }) => cuts[0][2].back++, 'disagree where they overlap'],
  ['a back that is not cut', ({ cuts }) => cuts[0].pop(), 'out of order'],
  [
    'a wrong value under a lead that is longer than due',
    ({ cuts }) => cuts[0][0].back++,
    'disagree where they overlap',
  ],
  ['a gap that is no longer cut off', ({ cuts }) => (cuts[0][0].front = 0), 'miscounts its gaps'],
  ['a count of gaps that takes in those cut off', ({ manifest }) => (manifest.gaps = 3), 'miscounts its gaps'],
  [
    'a lead that takes in a value of the next entry',
    ({ manifest, catalogues }) => [manifest.segments[1].leads[2]++, catalogues[1].list.lengths[3]--],
    'where series start',
  ],
  ['times that fall within an entry', withTimes((times) => (times[5] = times[3])), 'out of order'],
  ['a time that is no number', withTimes((times) => (times[30] = NaN)), 'out of order'],
  ['an endless time', withTimes((times) => (times[41] = Infinity)), 'out of order'],
])('verify finds %s', async (_, change, cause) => {
  using index = await OrderIndex.open(damaged(change));
  await expect(index.verify()).rejects.toMatchObject(corrupt(cause));
});

test('an index that counts too few gaps is not saved as a file that would not open', async () => {
  using index = await OrderIndex.open(damaged(({ cuts }) => (cuts[0][0].front = 0)));
  using removed = await index.remove('acme');
  await expect(removed.save(join(folder, 'miscounted.smi'))).rejects.toMatchObject(corrupt('miscounts its gaps'));
});

test('a reading is kept up to 64 deep, and cannot be altered from outside', async () => {
  const reading = JSON.parse(nested(64));
  await OrderIndex.buildFile([1, 2], join(folder, 'deep.smi'), { reading });
  using index = await OrderIndex.open(join(folder, 'deep.smi'));
  index.info.reading.a.a = 2;
  expect(index.info.reading).toEqual(reading);
  await expect(OrderIndex.build([1, 2], { reading: { reading } })).rejects.toMatchObject({
    code: 'ERR_SMI_OUT_OF_RANGE',
    message: expect.stringContaining('depth of reading'),
  });
});

function damageAtRandom(random, { manifest, catalogues, cuts }) {
  const number = random(3);
  const [{ leads, removed }, { lengths }] = [manifest.segments[number], catalogues[number].list];
  const entry = random(lengths.length);
  const amount = () => oneOf(random, [0, 0, 1, 20, 63, lengths[entry] - 1, lengths[entry], random(lengths[entry] + 1)]);
  const kind = random(8);
  if (kind === 0) removed.push(entry);
  else if (kind === 1) removed.pop();
  else if (kind === 2 && leads.length > 0) {
    const shift = oneOf(random, [-1, 1, 23]);
    leads[entry] += shift;
    lengths[entry] -= shift;
  } else {
    const cut = { entry, front: Math.max(0, amount()), back: Math.max(0, amount()) };
    cuts[number] = [...cuts[number].filter((each) => each.entry !== entry), cut].sort((a, b) => a.entry - b.entry);
  }
}

async function expectAnswersOfItsValues(index) {
  const values = await index.extract();
  const series = index.series.map(({ name, start, length }) => ({
    name,
    values: values.subarray(start, start + length),
  }));
  for (const { pattern, ties } of searches)
    expectSame(await index.search(pattern, { ties }), [...scanSync(series, pattern, { ties })]);
}

test('any damage to cuts and leads is a coded error, or leaves an index that agrees with its own values', async () => {
  const random = randomFrom(3);
  const outcomes = { refused: 0, found: 0, sound: 0 };
  for (let round = 0; round < 200; round++) {
    const file = damaged((parts) => {
      for (let left = 1 + random(2); left > 0; left--) damageAtRandom(random, parts);
    });
    const refused = (error) => void expect(error, `round ${round}`).toMatchObject({ code: 'ERR_SMI_CORRUPT' });
    using index = await OrderIndex.open(file, { resident: round % 2 === 0 }).catch(refused);
    const isSound = await index?.verify().then(() => true, refused);
    outcomes[isSound ? 'sound' : index ? 'found' : 'refused']++;
    if (!index) continue;
    expect((await index.times()).length).toBe(index.length);
    for (const { pattern } of searches)
      for (const position of (await index.search(pattern)).slice(-3)) index.resolve(position);
    await index.nearest([1, 3, 2, 4]);
    using trimmed = await index.trim({ keep: oneOf(random, [30, 8990]) }).catch(refused);
    const isSaved = await trimmed?.save(join(folder, 'trimmed.smi')).then(() => true, refused);
    using reopened = isSaved && (await OrderIndex.open(join(folder, 'trimmed.smi')));
    if (!isSound) continue;
    await reopened.verify();
    await expectAnswersOfItsValues(index);
    await expectAnswersOfItsValues(reopened);
  }
  expect(Math.min(...Object.values(outcomes))).toBeGreaterThan(10);
});
