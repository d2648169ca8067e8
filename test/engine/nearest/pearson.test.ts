import { describe, expect, test } from 'vitest';

import { nearest, OrderIndex, Watcher } from '../../../lib/index.js';
import { nearestInScope, pearson } from '../../query-oracle.js';
import { kernelSwitch, randomNearestOptions, randomTimes } from '../../random-queries.js';
import { randomFrom } from '../../support.js';

const eachKernel = kernelSwitch();
const PEARSON = { measure: 'pearson' };

function walk(random, length) {
  let level = 0;
  return Array.from({ length }, () => (level += random(2001) - 1000));
}

/** Each makes values from a random walk of whole numbers. */
const AWKWARD = {
  bytes: (steps) => Uint8Array.from(steps, (step) => step & 3),
  shorts: (steps) => Int16Array.from(steps, (step) => step * 23),
  'uint32 of both ends': (steps) => Uint32Array.from(steps),
  int32: (steps) => Int32Array.from(steps),
  cents: (steps) => Float64Array.from(steps, (step) => step / 100),
  'cents and strays': (steps) => Float64Array.from(steps, (step, i) => step / 100 + (i % 301 === 0 ? 1e-11 : 0)),
  'cents in float32': (steps) => Float32Array.from(steps, (step) => step / 100),
  float32: (steps) => Float32Array.from(steps, (step) => step / 7),
  'far from zero': (steps) => Float64Array.from(steps, (step) => 1e12 + step / 3000),
  tiny: (steps) => Float64Array.from(steps, (step) => step * 1e-300),
  denormal: (steps) => Float64Array.from(steps, (step) => step * 5e-324),
  huge: (steps) => Float64Array.from(steps, (step) => Math.sin(step) * 1.7e308),
  int64: (steps) => BigInt64Array.from(steps, (step) => 2n ** 62n + BigInt(step)),
  'int64 of both ends': (steps) =>
    BigInt64Array.from(steps, (step, i) => (i % 300 < 150 ? -1n : 1n) * (2n ** 63n - 10n ** 6n) + BigInt(step)),
  uint64: (steps) =>
    BigUint64Array.from(steps, (step, i) => (i % 211 === 0 ? 0n : 2n ** 64n - 10n ** 6n + BigInt(step))),
  spikes: (steps) =>
    Float64Array.from(steps, (step, i) => (i % 170 === 9 ? [1e9, -1e30, 1e300][i % 3] : 1 + step * 1e-12)),
  'loud, then quiet': (steps) => Float64Array.from(steps, (step, i) => step * (i % 400 < 300 ? 1e100 : 1e-100)),
  'holes and flats': (steps) =>
    Float64Array.from(steps, (step, i) =>
      i % 190 === 5 ? [NaN, Infinity, -Infinity][i % 3] : i % 190 < 60 ? 4 : step,
    ),
  'a move too small to square': (steps) =>
    Float64Array.from(steps, (step, i) => (i % 200 < 150 ? step : i % 200 === 175 ? 1e-25 : 0)),
  'holes first': (steps) => Float64Array.from(steps, (step, i) => (i < 20 ? -Infinity : 1e15 + step)),
  periodic: (steps) => Float64Array.from(steps, (_, i) => steps[i % 5] / 8),
  'periodic but for one value': (steps) =>
    Float64Array.from(steps, (_, i) => steps[i % 7] / 10 + (i % 30_000 === 800 ? 9 : 0)),
  'ramp of decimals': (steps) => Float64Array.from(steps, (_, i) => i / 100),
  ramp: (steps) => Int32Array.from(steps, (_, i) => 3 * i),
};

const isScorable = (pattern) => !Number.isNaN(pearson(pattern, pattern));

function patternFor(random, values, length) {
  const start = random(values.length - length);
  const cut = values.slice(start, start + length);
  return random(3) > 0 && isScorable(cut) ? cut : walk(random, length).map((step, i) => step + i / 4);
}

describe.each(Object.entries(AWKWARD))('on %s values', (name, make) => {
  test('every kernel and mode, and the search with no index, give what exact arithmetic gives', async () => {
    const random = randomFrom(name.length);
    const series = [900, 30, 400].map((length, i) => ({
      name: `s${i}`,
      values: make(walk(random, length)),
      times: randomTimes(random, length, 0),
    }));
    const lengths = [2 + random(3), ...Array(5).fill(5 + random(12)), 17 + random(40)];
    const items = lengths.map((length, i) => ({
      pattern: patternFor(random, series[0].values, length),
      ...(i % 2 ? randomNearestOptions(random, series) : {}),
      ...PEARSON,
    }));
    const expected = items.map(({ pattern, ...options }) => nearestInScope(series, pattern, options));
    for (const resident of [false, 'values', true]) {
      using index = await OrderIndex.build(series, { resident });
      for (const kernel of eachKernel())
        expect(await index.nearestMany(items), `${kernel} ${resident}`).toEqual(expected);
    }
    for (const [i, { pattern, ...options }] of items.entries())
      expect(await nearest(series, pattern, options)).toEqual(expected[i]);
  });

  test('a watcher gives the same scores', async () => {
    const random = randomFrom(7);
    const values = make(walk(random, 450));
    const pattern = patternFor(random, values, 11);
    const options = { ...PEARSON, minScore: 0.2 };
    const watcher = new Watcher([pattern], options);
    const found = [values.subarray(0, 7), values.subarray(7)].flatMap((part) => watcher.push('a', part));
    const ranked = await nearest(values, pattern, { ...options, overlap: true, limit: Infinity });
    expect(found.map(({ offset, score }) => ({ position: offset, score }))).toEqual(
      ranked.sort((a, b) => a.position - b.position),
    );
  });
});

// With no floor, every window goes to the exact routine, which the tests above hold to the oracle.
describe.each(Object.entries(AWKWARD))('on long %s values', (_, make) => {
  test('the floats rule out no window that is among the best', async () => {
    const random = randomFrom(3);
    const values = make(walk(random, 40_000));
    using index = await OrderIndex.build(values, { resident: 'values' });
    for (const length of [6, 100, 257]) {
      const pattern = patternFor(random, values, length);
      const all = await index.nearest(pattern, { ...PEARSON, overlap: true, limit: Infinity });
      for (const kernel of eachKernel()) {
        const best = await index.nearest(pattern, { ...PEARSON, overlap: true, limit: 20 });
        expect(best, `${kernel} ${length}`).toEqual(all.slice(0, 20));
        const minScore = best.at(-1)?.score ?? 0;
        const above = await index.nearest(pattern, { ...PEARSON, overlap: true, limit: 20, minScore });
        expect(above, `${kernel} ${length}`).toEqual(best);
      }
      for (const { position, score } of all.slice(0, 3))
        expect(score).toBeCloseTo(pearson(values.subarray(position, position + length), pattern), 10);
    }
  });
});

// Each bit of a length takes its own step in finding the roots, and each size of run its own in the dots.
test('the floats rule out no window that is among the best, at any length', async () => {
  const random = randomFrom(4);
  const values = Int32Array.from(walk(random, 3000));
  const patterns = [...Array.from({ length: 140 }, (_, i) => i + 2), 255, 256, 257, 511, 1025].map((length) =>
    patternFor(random, values, length),
  );
  using index = await OrderIndex.build(values, { resident: true });
  const all = await index.nearestMany(patterns, { ...PEARSON, overlap: true, limit: Infinity });
  const best = all.map((found) => found.slice(0, 30));
  const items = patterns.map((pattern, i) => ({ pattern, minScore: best[i].at(-1).score }));
  for (const kernel of eachKernel())
    expect(await index.nearestMany(items, { ...PEARSON, overlap: true, limit: 30 }), kernel).toEqual(best);
});

test('both measures share a pass over a grown index, with patterns that cross its seams', async () => {
  const random = randomFrom(9);
  const values = Int32Array.from(walk(random, 2500));
  using base = await OrderIndex.build(values.subarray(0, 2300));
  using index = await base.append(values.subarray(2300));
  const items = [20, 90, 300].flatMap((length) =>
    ['spearman', 'pearson'].map((measure) => ({
      pattern: values.slice(2290 - length / 2, 2290 + length / 2),
      measure,
      limit: 3,
      start: 1800,
    })),
  );
  const found = await Promise.all(items.map(({ pattern, ...options }) => index.nearest(pattern, options)));
  for (const [i, { pattern, ...options }] of items.entries()) {
    const expected = nearestInScope([{ name: 'values', values }], pattern, options);
    expect(found[i]).toEqual(expected.map(({ position, score }) => ({ position, score: expect.closeTo(score, 10) })));
  }
});

test('the size of a move counts', async () => {
  const values = [0, 1, 2, 100, 0, 10, 21, 30];
  expect(await nearest(values, [1, 2, 3, 4], { limit: 1 })).toEqual([{ position: 0, score: 1 }]);
  expect(await nearest(values, [1, 2, 3, 4], { ...PEARSON, limit: 1 })).toMatchObject([{ position: 4 }]);
});

test.each(['spearman', 'pearson'])('large integers are stretched as their distances are (%s)', async (measure) => {
  using index = await OrderIndex.build(walk(randomFrom(1), 500));
  const ask = (pattern, stretch = 9) => index.ask('nearest', { pattern, stretch, measure });
  const steps = [0, 2, 10, 4, 18];
  expect(await ask(steps.map((step) => 2n ** 62n + BigInt(step)))).toEqual(await ask(steps));
  await expect(ask([1, 5, 1], 2)).rejects.toThrow('is flat once "stretch" has made it 2 values');
});

test('what has no score is refused by name', async () => {
  await expect(nearest([1, 2], [1, Infinity], PEARSON)).rejects.toThrow(RangeError);
  await expect(nearest([1, 2], [3, 3], PEARSON)).rejects.toThrow(/flat/);
  await expect(nearest([1, 2], [1, 2], { measure: 'kendall' })).rejects.toThrow(/"spearman" or "pearson"/);
  expect(() => new Watcher([[1, 2]], PEARSON)).toThrow(/minScore/);
  expect(() => new Watcher([[1, 2]], { ...PEARSON, minScore: 0, ties: 'position' })).toThrow(/ties/);
});
