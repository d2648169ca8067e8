// Files of format 2 whose checksums are sound, and whose segments are not.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { fileOfFormat2, partsOfFormat2, partsOfFormat3 } from './index-file.js';
import { oneOf } from '../random-queries.js';
import { randomFrom, scratchFolder } from '../support.js';

const folder = scratchFolder();
const sound = readFileSync(join(import.meta.dirname, '..', 'fixtures', 'format-2.smi'));

function damaged(change) {
  const parts = partsOfFormat2(sound);
  change(parts);
  return fileOfFormat2(parts);
}

const corrupt = (cause) => ({ code: 'ERR_SMI_CORRUPT', message: expect.stringContaining(cause) });

test('a file that is taken apart and put together is sound', async () => {
  using index = await OrderIndex.open(damaged(() => undefined));
  await expect(index.verify()).resolves.toBeUndefined();
});

test.each([
  ['the version of format 1', (parts) => (parts.version = 1), 'not of its format'],
  ['no segment', ({ manifest }) => (manifest.segments = []), 'malformed'],
  ['a catalogue too few', ({ catalogues }) => catalogues.pop(), 'cut short'],
  ['a segment too few', ({ manifest, catalogues }) => [manifest.segments.pop(), catalogues.pop()], 'disagrees'],
  [
    'a shard in the wrong segment',
    ({ manifest: { segments } }) => [segments[0].shards++, segments[1].shards--],
    'belong',
  ],
  ['a type too narrow for a shard', ({ manifest }) => (manifest.type = 'int16'), 'disagrees'],
  ['a lead too few', ({ manifest }) => manifest.segments[1].leads.pop(), 'malformed'],
  ['leads of the wrong lengths', ({ manifest }) => manifest.segments[1].leads.reverse(), 'continue'],
  ['the removal of an entry that is not there', ({ manifest }) => manifest.segments[0].removed.push(4), 'malformed'],
  ["the removal of just a series' start", ({ manifest }) => manifest.segments[0].removed.push(0), 'continue'],
  ['two entries of one series in a segment', ({ catalogues }) => (catalogues[1].list.names[1] = 'acme'), ''],
  [
    'times for a part of a series',
    ({ catalogues }) => Object.assign(catalogues[1], { times: [] }).list.timed.fill(false),
    'continue',
  ],
])('opening refuses %s', async (_, change, cause) => {
  await expect(OrderIndex.open(damaged(change))).rejects.toMatchObject(corrupt(cause));
});

/** A series that ends in `last` at time `end`, extended by one row. */
async function extended(last, end) {
  const values = Array.from({ length: 2500 }, (_, i) => (i === 2499 ? last : i % 5));
  const times = Float64Array.from(values, (_, i) => end - 2499 + i);
  using base = await OrderIndex.build([{ name: 'a', values, times }]);
  using grown = await base.append([{ name: 'a', values: [1], times: Float64Array.of(end + 1) }]);
  await grown.save(join(folder, 'grown.smi'));
  return readFileSync(join(folder, 'grown.smi'));
}

async function withTailOf(other) {
  const { shardSections, catalogues } = partsOfFormat3(await other);
  const parts = partsOfFormat3(await extended(7, 5000));
  parts.shardSections.splice(3, 3, ...shardSections.slice(3));
  parts.catalogues[1] = catalogues[1];
  return fileOfFormat2(parts);
}

test.each([
  ['a lead that differs from its series', () => withTailOf(extended(8, 5000)), 'disagree where they overlap'],
  ['times that fall at a seam', () => withTailOf(extended(7, 4000)), 'out of order'],
  ['too few gaps', () => damaged(({ manifest }) => (manifest.gaps = 0)), 'miscounts its gaps'],
  ['too many gaps', () => damaged(({ manifest }) => manifest.gaps++), 'miscounts its gaps'],
  [
    'a removed entry that takes in a value of the next',
    () => damaged(({ catalogues: [{ list }] }) => [list.lengths[1]++, list.lengths[3]--]),
    'where series start',
  ],
])('verify finds %s', async (_, make, cause) => {
  using index = await OrderIndex.open(await make());
  await expect(index.verify()).rejects.toMatchObject(corrupt(cause));
});

/** Every place in some JSON, as its holder and its key. */
function placesIn(json) {
  if (typeof json !== 'object' || json === null) return [];
  return Object.keys(json).flatMap((key) => [[json, key], ...placesIn(json[key])]);
}

test('any damage to the manifest or the entries is a coded error, or harmless', async () => {
  const random = randomFrom(2);
  const strays = [
    0,
    1,
    2,
    63,
    64,
    -1,
    0.5,
    2 ** 32,
    2 ** 53 - 1,
    null,
    true,
    false,
    'acme',
    'int64',
    [],
    [0],
    [1, 1],
    {},
  ];
  const outcomes = { refused: 0, opened: 0 };
  for (let round = 0; round < 300; round++) {
    const file = damaged(({ manifest, catalogues }) => {
      const [holder, key] = oneOf(random, placesIn(random(3) > 0 ? manifest : oneOf(random, catalogues).list));
      holder[key] = oneOf(random, strays);
    });
    const refused = (error) => void expect(error, `round ${round}`).toMatchObject({ code: 'ERR_SMI_CORRUPT' });
    using index = await OrderIndex.open(file, { resident: round % 2 === 0 }).catch(refused);
    outcomes[index ? 'opened' : 'refused']++;
    if (!index) continue;
    const values = await index.extract();
    expect(values.length).toBe(index.length);
    for (const pattern of [[1, 2, 3], values.subarray(0, 70).map((value) => value || 0)])
      for (const position of (await index.search(pattern)).slice(-3)) index.resolve(position);
    await index.nearest([1, 3, 2, 4]);
    await index.verify().catch(refused);
    (await index.compact().catch(refused))?.close();
  }
  expect(Math.min(outcomes.refused, outcomes.opened)).toBeGreaterThan(10);
});
