import { describe, expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { matchesInSeries } from '../oracle.js';
import { expectSame, randomFrom, seriesOf } from '../support.js';

const DAY = 86_400_000;

async function bytesOf(input) {
  using index = await OrderIndex.build(input);
  return index.info.bytes;
}

// Decimals between two strays are made in vectors, and the others one by one.
test.each([
  ['no strays', (step) => step / 100],
  ['a few strays', (step, i) => step / 100 + (i % 997 === 0 ? 1e-11 : 0)],
  ['strays at both ends', (step, i) => (i % 5000 === 7 ? (i % 2 ? Infinity : -Infinity) : step / 100)],
  ['every fifth level a stray', (step) => step / 100 + (step % 5 === 0 ? 1e-11 : 0)],
  ['levels on no grid', (step) => (step % 50) * Math.PI],
  ['steps around 2^51', (step, i) => (i < 10_000 ? 1 : -1) * (2 ** 51 + (step % 9) - (i % 4000 < 2000 ? 9 : 0))],
])('decimals with %s come back as they were', async (_, make) => {
  const values = Float64Array.from(seriesOf('walk', 20_000), (step, i) => make(step, i) + 0);
  using index = await OrderIndex.build(values);
  expectSame(await index.extract(), values);
});

describe('space', () => {
  const cents = seriesOf('walk', 200_000);
  const decimals = Float64Array.from(cents, (value) => value / 100);

  test('decimals take the space of their scaled integers, a few strays or not', async () => {
    const strayed = decimals.map((value, i) => (i % 1000 === 0 ? value + 0.1 + 0.2 + 1e-9 : value));
    strayed.set([Infinity, -Infinity], 5000);
    const integers = await bytesOf(cents);
    expect(await bytesOf(decimals)).toBeLessThan(1.001 * integers);
    expect(await bytesOf(Float32Array.from(decimals))).toBeLessThan(1.001 * integers);
    expect(await bytesOf(strayed)).toBeLessThan(1.04 * integers);
  });

  test('a few levels with long tails take the space of their ranks', async () => {
    const levels = seriesOf('noise', 200_000);
    expect(await bytesOf(Float64Array.from(levels, (level) => level * Math.PI * 1e-3))).toBeLessThan(
      1.02 * (await bytesOf(levels)),
    );
  });

  test('regular times and trading days cost almost nothing', async () => {
    const random = randomFrom(1);
    const regular = Float64Array.from(cents, (_, i) => 1.6e12 + 8 * i);
    let day = 0;
    const trading = Float64Array.from(cents, () => {
      do day++;
      while (day % 7 > 4 || random(30) === 0);
      return day * DAY;
    });
    const untimed = await bytesOf(cents);
    expect(await bytesOf([{ name: 'a', values: cents, times: regular }])).toBeLessThan(untimed + 200);
    expect(await bytesOf([{ name: 'a', values: cents, times: trading }])).toBeLessThan(1.06 * untimed);
  });
});

describe('places', () => {
  test('resolve and positionAt give back every kind of time', async () => {
    const random = randomFrom(2);
    const timesOf = (length, first, step) => {
      let time = first;
      return Float64Array.from({ length }, () => (time += step()));
    };
    const input = [
      { name: 'daily', times: timesOf(70_000, -4e12, () => DAY * (random(5) === 0 ? 3 : 1)) },
      { name: 'empty', times: new Float64Array(0) },
      { name: 'untimed' },
      { name: 'ticks', times: timesOf(61_072, 1.7e12, () => random(2) * random(1e7)) },
      { name: 'fractions', times: timesOf(3000, 0, () => 1000 / 360) },
      { name: 'one', times: Float64Array.of(5) },
    ].map((series) => ({ ...series, values: new Int8Array(series.times?.length ?? 10) }));
    using index = await OrderIndex.build(input);
    for (const { name, values, times } of input) {
      const { start, length, hasTimes } = index.findSeries(name);
      expect([length, hasTimes]).toEqual([values.length, times !== undefined]);
      if (!times) continue;
      expectSame(
        times.map((_, offset) => index.resolve(start + offset).time),
        times,
        name,
      );
      for (const time of times.filter((_, offset) => offset % 997 === 0))
        expect(index.positionAt(name, time)).toBe(start + times.indexOf(time));
      expect(index.positionAt(name, 2.5e14)).toBeUndefined();
    }
    expect(index.resolve(70_000)).toStrictEqual({ series: 'untimed', offset: 0 });
    expect(index.findSeries('absent')).toBeUndefined();
    expect(() => index.positionAt('absent', 0)).toThrow(/no series named "absent"/);
    expect(() => index.positionAt('untimed', 0)).toThrow(/has no times/);
  });

  test.each([
    [[{ name: 'a', values: [1, 2], times: Float64Array.of(2, 1) }], /oldest first.*item 1 of the times of series "a"/],
    [[{ name: 'a', values: [1], times: Float64Array.of(NaN) }], /years 0 to 9999/],
    [[{ name: 'a', values: [1, 2], times: Float64Array.of(1) }], /one for each value/],
    [[{ name: 'a', values: [1], times: 'today' }], /times of series "a"/],
    [
      [
        { name: 'a', values: [1] },
        { name: 'a', values: [2] },
      ],
      /not yet used/,
    ],
    [[{ name: 'a', values: [1], continues: true }], /the series before it/],
    [[{ values: [1] }], /name/],
    [[[1, 2]], /an object with a name and values/],
    [[{ name: 'a', values: [1, '2'] }], /item 1 of series "a"/],
  ])('refuses series %#', async (input, message) => {
    await expect(OrderIndex.build(input)).rejects.toMatchObject({
      message: expect.stringMatching(message),
      code: expect.stringMatching(/^ERR_SMI_/),
    });
  });
});

describe('mixed types', () => {
  test('come back as doubles, across shards too', async () => {
    const lists = [
      BigInt64Array.from(seriesOf('walk', 140_000), BigInt),
      Float32Array.of(0.1, NaN, 3, 4),
      seriesOf('ties', 70_000),
    ];
    using index = await OrderIndex.build(
      lists.map((values, i) => ({ name: `s${i}`, values })),
      { shardSize: 65_536, window: 128 },
    );
    expect(index.info).toMatchObject({ type: 'float64', gaps: 1, window: 128, shards: 4 });
    expectSame(
      await index.extract(),
      lists.flatMap((values) => Array.from(values, Number)),
    );
    expectSame(await index.search([1, 2]), matchesInSeries(lists, [1, 2]));
  });

  test('are refused where a value would be rounded', async () => {
    const input = [
      { name: 'big', values: BigInt64Array.of(2n ** 53n + 1n) },
      { name: 'small', values: [0.5] },
    ];
    await expect(OrderIndex.build(input)).rejects.toMatchObject({
      code: 'ERR_SMI_MIXED_TYPES',
      message: expect.stringContaining('"big"'),
    });
  });
});
