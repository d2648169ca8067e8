import { describe, expect, test } from 'vitest';

import { nearest, OrderIndex, Watcher } from '../../../lib/index.js';
import { ARRAY_KINDS } from '../../../lib/base/values.js';
import { RecentValues } from '../../../lib/engine/watch/recent-values.js';
import { expectSame, patternsFrom, randomFrom, seriesOf, SHAPES } from '../../support.js';
import { completed } from './oracle.js';

const TIES = ['equal', 'position'];
const lines = (matches) =>
  matches.map(({ pattern, series, offset, time, score }) =>
    [pattern, series, offset, time, score === 1 ? 'exact' : Math.round(score * 1e9) + 0].join(),
  );
const offsets = (matches) => matches.map(({ offset }) => offset);
const scorable = (patterns) => patterns.filter((pattern) => new Set(pattern).size > 1);

function withGaps(values, random) {
  return Array.from(values, (value) => (random(60) === 0 ? [null, NaN][random(2)] : value));
}

/** Pushes the series in turns and in pieces of any length, and checks each call. Gives the number of matches. */
function checkPushes(watcher, all, patterns, options, random) {
  let total = 0;
  for (let open = all.map((series) => ({ at: 0, ...series })); open.length > 0;) {
    const one = open[random(open.length)];
    const { name, values, times, at } = one;
    const to = Math.min(values.length, at + random([2, 2, 12, 700][random(4)]));
    const expected = completed(values, patterns, options, at, to);
    expectSame(
      lines(watcher.push(name, values.slice(at, to), times?.slice(at, to))),
      lines(expected.map((match) => ({ ...match, series: name, time: times?.[match.offset] }))),
    );
    total += expected.length;
    one.at = to;
    open = open.filter((series) => series.at < series.values.length);
  }
  return total;
}

function threeSeries(shape, length, random) {
  const [plain, gapped] = [seriesOf(shape, length, random(1e6)), withGaps(seriesOf(shape, length, 7), random)];
  return [
    { name: 'plain', values: plain, times: Float64Array.from(plain, (_, i) => 1000 * (i >> 1)) },
    { name: 'gapped', values: gapped },
    { name: '__proto__', values: Float64Array.from(plain.slice(0, 40)) },
  ];
}

describe.each(TIES)('with ties: %s', (ties) => {
  test.each(Object.keys(SHAPES))('exact matches in %s are those of the oracle', (shape) => {
    const random = randomFrom(shape.length + ties.length);
    const all = threeSeries(shape, 800, random);
    const patterns = all.flatMap(({ values }) => patternsFrom(values, random, 12, 9));
    expect(checkPushes(new Watcher(patterns, { ties }), all, patterns, { ties }, random)).toBeGreaterThan(30);
  });

  test('few patterns and many, of few different values, fail over to the right state', () => {
    const random = randomFrom(5);
    const digits = (length, bound) => Array.from({ length }, () => random(bound));
    for (let round = 0; round < 80; round++) {
      const bound = 2 + random(6);
      const patterns = Array.from({ length: 1 + random(round % 4 ? 4 : 120) }, () => digits(2 + random(5), bound));
      checkPushes(
        new Watcher(patterns, { ties }),
        [{ name: '', values: digits(150, bound) }],
        patterns,
        { ties },
        random,
      );
    }
  });

  test.each([
    ['walk', 0.7123],
    ['plateaus', -1],
    ['ties', 0.0123],
    ['periodic', 1],
    ['extreme', -0.4321],
  ])('near matches in %s from %d up are those of the oracle', (shape, minScore) => {
    const random = randomFrom(shape.length);
    const all = threeSeries(shape, 250, random);
    const patterns = scorable(patternsFrom(all[0].values, random, 8, 8));
    const options = { ties, minScore };
    expect(checkPushes(new Watcher(patterns, options), all, patterns, options, random)).toBeGreaterThan(10);
  });

  test.each([undefined, 0.8123])('resuming from an index continues its series, with minScore %s', async (minScore) => {
    const random = randomFrom(11);
    const whole = [0, 1, 3, 9, 40, 41, 42, 100].map((at) => ({
      name: `cut at ${at}`,
      values: Float64Array.from(withGaps(seriesOf('ties', 130, at), random), (value) => value ?? NaN),
      times: at % 2 ? undefined : Float64Array.from({ length: 130 }, (_, i) => 60_000 * i),
      at,
    }));
    const patterns = scorable([
      [0, 1],
      ...whole.map(({ values, at }) =>
        [...values.slice(Math.max(0, at - 11), at + 1)].filter((value) => value === value),
      ),
    ]);
    const index = await OrderIndex.build(
      whole.map(({ name, values, times, at }) => ({ name, values: values.slice(0, at), times: times?.slice(0, at) })),
    );
    const watcher = new Watcher(patterns, { ties, minScore });
    watcher.push('cut at 9', [5, 6, 7]);
    await watcher.resume(index);
    index.close();
    expect(() => watcher.push('cut at 40', [1], [0])).toThrow(/2340000 or later/);
    expect(checkPushes(watcher, whole, patterns, { ties, minScore }, random)).toBeGreaterThan(100);
  });
});

describe.each([undefined, 0.6123])('values, with minScore %s', (minScore) => {
  const patterns = [
    [1, 3, 2],
    [2, 2, 1],
    [4n, 2n ** 70n, 2n ** 70n + 1n, 3],
    [-Infinity, Infinity],
  ];
  const check = (values) =>
    checkPushes(new Watcher(patterns, { minScore }), [{ name: 'a', values }], patterns, { minScore }, randomFrom(2));

  test.each(Object.keys(ARRAY_KINDS))('of type %s', (type) => {
    const choices = {
      int64: [-(2n ** 63n), 1n - 2n ** 63n, 0n, 2n ** 53n - 1n, 2n ** 53n, 2n ** 53n + 1n],
      uint64: [0n, 1n, 2n ** 63n, 2n ** 64n - 2n, 2n ** 64n - 1n],
    }[type] ?? [-Infinity, -1, -0, 0, 5e-324, 0.5, 100, 2 ** 32 - 1, Infinity, NaN];
    const random = randomFrom(3);
    expect(check(ARRAY_KINDS[type].from({ length: 600 }, () => choices[random(choices.length)]))).toBeGreaterThan(50);
  });

  test('of different types in one series are compared exactly', () => {
    const watcher = new Watcher([[1, 4, 3, 3, 2]], { minScore });
    watcher.push('a', Int8Array.of(-5));
    watcher.push('a', BigInt64Array.of(2n ** 53n + 1n, 2n ** 53n));
    expect(watcher.push('a', [2 ** 53, 0.5])).toEqual([{ pattern: 0, series: 'a', offset: 0, score: 1 }]);
  });
});

test.each([5, 40, 300])('scores at length %d are those of nearest, to the bit', async (length) => {
  const values = seriesOf('plateaus', 1500);
  const pattern = seriesOf('ties', length);
  const ranked = await nearest(values, pattern, { limit: values.length, overlap: true });
  // A bound that some window meets exactly.
  const minScore = ranked[ranked.length >> 1].score;
  const watched = new Watcher([pattern], { minScore }).push('a', values);
  expect(watched.map(({ offset, score }) => ({ position: offset, score }))).toEqual(
    ranked.filter(({ score }) => score >= minScore).sort((a, b) => a.position - b.position),
  );
});

test('the longest pattern is found, a value at a time', () => {
  const values = seriesOf('walk', 140_000);
  const rising = Float64Array.from({ length: 65_536 }, (_, i) => i);
  const watcher = new Watcher([values.subarray(70_000, 135_536), rising]);
  expect(offsets([...values].flatMap((value) => watcher.push('walk', [value])))).toEqual([70_000]);
  expect(offsets(watcher.push('rising', [-2, -1, ...rising]))).toEqual([0, 1, 2]);
});

test('one swap in the longest scored pattern scores under 1', () => {
  const rising = Array.from({ length: 4096 }, (_, i) => i);
  const [swapped, exact] = [[1, 0, ...rising.slice(2)], rising].map(
    (values, name) => new Watcher([rising], { minScore: 0.5 }).push(String(name), values)[0].score,
  );
  expect(exact).toBe(1);
  expect(swapped).toBeCloseTo(1 - 12 / (4096 ** 3 - 4096), 14);
});

test('a match has the time of its first value, if that came with one', () => {
  const watcher = new Watcher([[1, 2]]);
  watcher.push('a', [1]);
  expect([...watcher.push('a', [2, 3], [10, 20]), ...watcher.push('a', [4, 5])]).toStrictEqual([
    { pattern: 0, series: 'a', offset: 0, score: 1 },
    { pattern: 0, series: 'a', offset: 1, time: 10, score: 1 },
    { pattern: 0, series: 'a', offset: 2, time: 20, score: 1 },
    { pattern: 0, series: 'a', offset: 3, score: 1 },
  ]);
});

test('a forgotten series starts anew, and no pattern means no match', () => {
  const watcher = new Watcher(new Set([[1, 2]]));
  watcher.push('a', [1, 2, 3], [7, 8, 9]);
  expect([watcher.forget('a'), watcher.forget('a')]).toEqual([true, false]);
  expect(offsets(watcher.push('a', [4, 5], [1, 2]))).toEqual([0]);
  expect(new Watcher([]).push('a', [1, null, 2])).toEqual([]);
});

test("a watcher keeps no reference to the caller's arrays", () => {
  const [pattern, values] = [Float64Array.of(1, 3, 2), Float64Array.of(10, 30)];
  const watcher = new Watcher([pattern]);
  watcher.push('a', values);
  pattern.fill(0);
  values.fill(0);
  expect(offsets(watcher.push('a', [20]))).toEqual([0]);
});

test.each([1, 7, 512])('the buffer of a series stays bounded under pieces of %d', (count) => {
  const recent = new RecentValues(20, 0);
  for (let round = 0; round < 3000; round++) recent.append(new Float64Array(count), new Float64Array(count));
  expect(recent.origin + recent.length).toBe(3000 * count);
  expect(recent.samples.length).toBeLessThanOrEqual(40 + count);
});

describe('misuse', () => {
  test.each([
    [[5], TypeError, /iterable of patterns/],
    [[[1, 2, 3]], TypeError, /array of numbers for pattern 0/],
    [[[[1], []]], RangeError, /length of pattern 1/],
    [[[[1, NaN]]], RangeError, /not a gap, for item 1 of pattern 0/],
    [[[[1, 2]], { minscore: 1 }], TypeError, /one of minScore, measure/],
    [[[[1, 2]], { ties: 'loose' }], RangeError, /ties/],
    [[[[1, 2]], { minScore: '0.9' }], TypeError, /minScore/],
    [[[[1, 2]], { minScore: 90 }], RangeError, /minScore/],
    [[[[1, 2]], { minScore: NaN }], RangeError, /minScore/],
    [[[[1]], { minScore: 0.5 }], RangeError, /length of pattern 0/],
    [
      [
        [
          [1, 2],
          [3, 3],
        ],
        { minScore: 1 },
      ],
      RangeError,
      /pattern 1/,
    ],
  ])('new Watcher(...%j)', (args, kind, message) => {
    expect(() => new Watcher(...args)).toThrow(kind);
    expect(() => new Watcher(...args)).toThrow(message);
  });

  test.each([
    [[[9]], TypeError, /a name for series/],
    [['a', 9], TypeError, /array/],
    [['a', [9, '9']], TypeError, /item 1 of the values/],
    [['a', [9], 30], TypeError, /times of series "a"/],
    [['a', [9], ['30']], TypeError, /milliseconds/],
    [['a', [9], [new Date(19)]], RangeError, /20 or later/],
    [['a', [9, 9], [30]], RangeError, /one for each value/],
    [['a', [9], [19]], RangeError, /20 or later/],
    [['a', [9, 9], [40, 39]], RangeError, /40 or later/],
    [['a', [9], [NaN]], RangeError, /years 0 to 9999/],
  ])('push(...%j) is refused and takes nothing', (args, kind, message) => {
    const watcher = new Watcher([[1, 3, 2]]);
    watcher.push('a', [1, 3], [10, 20]);
    expect(() => watcher.push(...args)).toThrow(kind);
    expect(() => watcher.push(...args)).toThrow(message);
    expect(watcher.push('a', [2], [20])).toEqual([{ pattern: 0, series: 'a', offset: 0, time: 10, score: 1 }]);
  });

  test('a resume that fails changes nothing', async () => {
    const watcher = new Watcher([[1, 2]]);
    const index = await OrderIndex.build([{ name: 'a', values: [1, 2, 3] }]);
    await expect(watcher.resume('a.smi')).rejects.toThrow(TypeError);
    await expect(watcher.resume(index, { signal: AbortSignal.abort() })).rejects.toThrow(/aborted/);
    index.close();
    await expect(watcher.resume(index)).rejects.toMatchObject({ code: 'ERR_SMI_CLOSED' });
    expect(offsets(watcher.push('a', [4, 5]))).toEqual([0]);
  });
});
