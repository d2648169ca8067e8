import { expect, test } from 'vitest';

import { nearest, OrderIndex, scan, scanSync } from '../../../lib/index.js';
import { matchesInScope } from '../../query-oracle.js';
import { inPieces, KINDS, oneOf, randomPattern, randomScope, randomSeries, randomTimes } from '../../random-queries.js';
import { drained, expectSame, randomFrom, seriesOf } from '../../support.js';

const MODES = [false, true, 'values'];

async function expectAllWays(index, series, pattern, options, label) {
  const expected = matchesInScope(series, pattern, options);
  expectSame(await index.search(pattern, options), expected, label);
  expectSame(index.searchSync(pattern, options), expected, label);
  expectSame((await index.searchMany([pattern, pattern], options))[1], expected, label);
  expectSame(await drained(index.stream(pattern, options)), expected, label);
  const counts = [
    await index.count(pattern, options),
    index.countSync(pattern, options),
    (await index.explain(pattern, options)).matches,
  ];
  expect(counts, label).toEqual(counts.map(() => expected.length));
  return expected;
}

const randomRules = (random) => ({
  limit: oneOf(random, [undefined, undefined, 1, 40]),
  overlap: random(3) > 0,
  ties: oneOf(random, ['equal', 'position']),
});

test.each(Object.keys(KINDS))('every search of %s keeps to its scope', async (kind) => {
  const random = randomFrom(100 + Object.keys(KINDS).indexOf(kind));
  let found = 0;
  for (let round = 0; round < 6; round++) {
    const series = randomSeries(random, kind, 900);
    using index = await OrderIndex.build(series, { resident: MODES[round % MODES.length] });
    for (let query = 0; query < 12; query++) {
      const pattern = randomPattern(random, series, 1 + random(query < 10 ? 6 : 70));
      const options = { ...randomScope(random, series), ...randomRules(random) };
      const label = JSON.stringify({ round, query, options });
      const expected = await expectAllWays(index, series, pattern, options, label);
      expectSame(scanSync(inPieces(random, series), pattern, options), expected, label);
      found += expected.length;
    }
  }
  expect(found).toBeGreaterThan(0);
});

test.each(MODES)('frequent and rare patterns keep to their scope across shards (resident: %s)', async (resident) => {
  const random = randomFrom(7);
  const series = ['walk', 'ties', 'rising', 'walk'].map((shape, i) => ({
    name: `s${i}`,
    values: seriesOf(shape, 40_000, i),
    times: randomTimes(random, 40_000),
  }));
  using index = await OrderIndex.build(series, { shardSize: 2 ** 16, resident });
  for (const length of [1, 2, 3, 5, 7, 8, 9, 12, 40]) {
    const options = { ...randomScope(random, series), ...randomRules(random), start: random(9) };
    await expectAllWays(index, series, randomPattern(random, series, length), options, JSON.stringify(options));
  }
});

test('from is inclusive, to is not, and either may be a Date', async () => {
  using index = await OrderIndex.build([
    { name: 'a', values: [1, 2, 3, 4, 5], times: Float64Array.of(10, 20, 30, 40, 50) },
  ]);
  expect([...(await index.search([1, 2], { from: new Date(20), to: 50 }))]).toEqual([1, 2]);
});

test('a scope that cannot apply is an error, with or without an index', async () => {
  const series = [
    { name: 'a', values: [1, 2, 3] },
    { name: 'b', values: [1, 2], times: Float64Array.of(1, 2) },
  ];
  using index = await OrderIndex.build(series);
  const queries = [
    (options) => index.search([1, 2], options),
    (options) => index.nearest([1, 2], options),
    (options) => scan(series, [1, 2], { ...options, limit: 1 }),
    (options) => nearest(series, [1, 2], options),
  ];
  for (const query of queries) {
    await expect(query({ series: ['a', 'c'] })).rejects.toMatchObject({ code: 'ERR_SMI_NO_SERIES' });
    await expect(query({ series: 'a', from: 0 })).rejects.toMatchObject({ code: 'ERR_SMI_NO_TIMES' });
    await expect(query({ from: true })).rejects.toThrow(TypeError);
    await expect(query({ from: '01/02/2020' })).rejects.toThrow(RangeError);
    await expect(query({ to: new Date(NaN) })).rejects.toThrow(RangeError);
    await expect(query({ start: -1 })).rejects.toThrow(RangeError);
    await expect(query({ minRange: NaN })).rejects.toThrow(RangeError);
    await expect(query({ series: [1] })).rejects.toThrow(TypeError);
  }
});
