import { describe, expect, test } from 'vitest';

import { NO_LIMITS } from '../../lib/question/limits.js';
import { ask, KINDS } from '../../lib/question/ask.js';
import { HeldValues } from '../../lib/engine/unindexed/held-values.js';
import { scanEngine } from '../../lib/engine/unindexed/scan-engine.js';
import { nearest, OrderIndex, scan, stretch, Watcher } from '../../lib/index.js';
import { chooseAmong, outlookAfter, placeOf, signalsInScope } from '../query-oracle.js';
import { expectOutlook, oneOf, randomScope, randomSeries } from '../random-queries.js';
import { randomFrom } from '../support.js';

const placesOf = (windows) => windows.map(({ position, length }) => `${position}+${length}`);
const withNaN = (outlook) => outlook.map((step) => ({ ...step, quartiles: step.quartiles.map((x) => x ?? NaN) }));
const byPosition = (windows) => windows.toSorted((a, b) => a.position - b.position || a.length - b.length);

function askUnindexed(series, question) {
  const values = new HeldValues();
  for (const each of series) values.add(each);
  return ask({ engine: scanEngine(values), limits: NO_LIMITS }, KINDS.nearest, question);
}

function alertsOf(series, pattern, options) {
  const watcher = new Watcher([pattern], options);
  let origin = 0;
  return series.flatMap(({ name, values }) => {
    const start = (origin += values.length) - values.length;
    const halves = [values.slice(0, values.length >> 1), values.slice(values.length >> 1)];
    return halves
      .flatMap((half) => watcher.push(name, half))
      .map((alert) => ({ ...alert, position: start + alert.offset }));
  });
}

function expectFollowed(reply, series, { listed, floor, followed }, label) {
  expect(placesOf(reply.matches), label).toEqual(placesOf(listed));
  expect(reply.signals.count, label).toBe(followed.length);
  expect(reply.signals.minScore, label).toBeCloseTo(floor, 8);
  const lasts = followed.map(({ position, length }) => position + length - 1);
  expectOutlook(withNaN(reply.outlook), outlookAfter(series, lasts, { length: 1, steps: 2 }), label);
}

function walk(random, length, spread) {
  let level = 1e6;
  return Int32Array.from({ length }, () => (level += random(2 * spread + 1) - spread));
}

describe.each(['spearman', 'pearson'])('by %s', (measure) => {
  test.each(['int8', 'decimals', 'int64'])('signals equal the oracle on %s', async (type) => {
    const random = randomFrom(type.length + measure.length);
    let [followed, unlisted] = [0, 0];
    for (let round = 0; round < 50; round++) {
      const series = randomSeries(random, type, 160);
      using index = await OrderIndex.build(series, { resident: oneOf(random, [false, 'values']) });
      // Pearson's scores are rounded, so a pattern in whole numbers would make near ties that the oracle tells apart.
      const pattern = Array.from({ length: 2 + random(4) }, (_, at) =>
        at === 0 ? -1 : measure === 'pearson' ? random(1e6) / 1e5 : random(3),
      );
      const lengths = oneOf(random, [[5], [9], [4, 5, 6, 7], [4, 17], [6, 8, 30]]);
      const scope = random(2) === 0 ? randomScope(random, series) : {};
      if (Math.max(scope.from ?? -1, scope.endsFrom ?? -1) >= scope.to) continue;
      const rules = {
        ...scope,
        measure,
        limit: oneOf(random, [1, 3, 10, 60, Infinity]),
        minScore: oneOf(random, [-1, 0.0001, 0.5001, 0.8001]),
        overlap: oneOf(random, ['first', 'first', false, true]),
      };
      const question = { pattern, stretch: lengths, ...rules };
      const label = JSON.stringify({ round, question });
      const expected = signalsInScope(
        series,
        lengths.map((length) => Array.from(stretch(pattern, length))),
        rules,
      );
      const withOutlook = { ...question, outlook: { steps: 2 } };
      const reply = await index.ask('nearest', withOutlook);
      expectFollowed(reply, series, expected, label);
      expect(await askUnindexed(series, withOutlook), label).toEqual({ ...reply, version: undefined });
      expect(placesOf((await index.ask('nearest', question)).matches), label).toEqual(placesOf(expected.listed));
      for (const { position, length, endTime, laterTime } of reply.matches) {
        const { times, offset } = placeOf(series, position);
        expect([endTime, laterTime], label).toEqual([times?.[offset + length - 1], times?.[offset + length + 1]]);
      }
      if (lengths.length === 1) {
        const [shape, positions] = [stretch(pattern, lengths[0]), expected.listed.map(({ position }) => position)];
        for (const found of [await index.nearest(shape, rules), await nearest(series, shape, rules)])
          expect(
            found.map(({ position }) => position),
            label,
          ).toEqual(positions);
      }
      followed += expected.followed.length;
      unlisted += Number(expected.followed.length > expected.listed.length);
    }
    expect(followed).toBeGreaterThan(200);
    expect(unlisted).toBeGreaterThan(2);
  });

  // Long enough for many slices, in shards and appended parts that windows cross.
  test.each([[[12]], [[5, 6, 7, 8]], [[10, 16, 40]]])(
    "signals of the lengths %j are a Watcher's alerts",
    async (lengths) => {
      const random = randomFrom(lengths[0]);
      const series = [110_000, 30, 30_000].map((length, at) => ({
        name: `s${at}`,
        values: walk(random, length, 2 + 40 * at),
      }));
      const cut = ({ name, values }, ...range) => ({ name, values: values.slice(...range) });
      using first = await OrderIndex.build(
        series.map((each) => cut(each, 0, -25)),
        { shardSize: 70_000 },
      );
      using index = await first.append(series.map((each) => cut(each, -25)));
      const [pattern, minScore] = [[9, 1, 5.5, 2, 8], 0.4];
      const windows = alertsOf(series, pattern, { stretch: lengths, measure, minScore });
      for (const [limit, overlap] of [
        [7, 'first'],
        [3000, false],
        [Infinity, 'first'],
        [Infinity, false],
        [50, true],
      ]) {
        const question = { pattern, stretch: lengths, measure, minScore, limit, overlap };
        const [expected, label] = [chooseAmong(windows, question), JSON.stringify(question)];
        const reply = await index.ask('nearest', { ...question, outlook: { steps: 2 } });
        expectFollowed(reply, series, expected, label);
        expect(placesOf((await askUnindexed(series, question)).matches), label).toEqual(placesOf(expected.listed));
        if (overlap !== 'first') continue;
        const alerts = alertsOf(series, pattern, {
          stretch: lengths,
          measure,
          minScore: reply.signals.minScore,
          overlap: false,
        });
        expect(placesOf(alerts), label).toEqual(placesOf(byPosition(expected.followed)));
      }
    },
  );
});

test.each([undefined, false, true])(
  'all that tie are followed, from the suffix array too (overlap: %s)',
  async (overlap) => {
    const values = walk(randomFrom(5), 400_000, 50);
    using index = await OrderIndex.build(values);
    const pattern = [5, 4, 3, 2, 1];
    const reply = await index.ask('nearest', { pattern, overlap, outlook: { steps: 5 } });
    const exact = await index.ask('count', { pattern, overlap: overlap ?? 'first', outlook: { steps: 5 } });
    expect(reply).toMatchObject({ count: 10, signals: { count: exact.count, minScore: 1 }, outlook: exact.outlook });
    expect(
      await askUnindexed([{ name: index.series[0].name, values }], { pattern, overlap, outlook: { steps: 5 } }),
    ).toEqual({ ...reply, version: undefined });
  },
);

test('no outlook depends on the order of the series', async () => {
  const random = randomFrom(2);
  const series = Array.from({ length: 9 }, (_, at) => ({
    name: `s${at}`,
    values: walk(random, 2000 + 300 * at, 9),
    times: Float64Array.from({ length: 2000 + 300 * at }, (_, step) => step * (at + 1)),
  }));
  using index = await OrderIndex.build(series);
  using reversed = await OrderIndex.build(series.toReversed());
  const summaryOf = ({ outlook, baseline, edge, signals, unfollowed }) => ({
    outlook,
    baseline,
    edge,
    signals,
    unfollowed,
  });
  for (const [kind, question] of [
    ['nearest', { pattern: [5, 4, 3, 2, 1] }],
    ['nearest', { pattern: [2, 1], stretch: [8, 9, 10], overlap: true }],
    ['search', { pattern: [1, 3, 2], limit: 10 }],
    ['count', { pattern: [1, 3, 2], limit: 10 }],
  ]) {
    const [one, other] = await Promise.all(
      [index, reversed].map((each) => each.ask(kind, { ...question, outlook: { steps: 5 } })),
    );
    expect(summaryOf(one)).toEqual(summaryOf(other));
    expect(one.outlook[4].count).toBeGreaterThan(10);
  }
});

test('slides whose series end are counted beside those that rose', async () => {
  const series = Array.from({ length: 100 }, (_, at) => ({
    name: `s${at}`,
    values: at % 2 ? [9, 8, 7, 6, 1] : [9, 8, 7, 6, 5, 7, 9],
  }));
  using index = await OrderIndex.build(series);
  for (const kind of ['nearest', 'count'])
    expect(await index.ask(kind, { pattern: [5, 4, 3, 2, 1], outlook: { steps: 2 } })).toMatchObject({
      outlook: [{ count: 50 }, { count: 50, rose: 50 }],
      unfollowed: 50,
    });
});

test.each([Float64Array, Float32Array])('a range that is met as written is met (%o)', async (Type) => {
  const values = Type.of(20.1, 20.2, 20.3, 20.4, 20.5, 20.6);
  using index = await OrderIndex.build(values);
  const countsAt = async (scope) => [
    await index.count([1, 2], scope),
    (await scan(values, [1, 2], scope)).length,
    (await index.nearest([1, 2], { ...scope, overlap: true })).length,
    (await nearest(values, [1, 2], { ...scope, overlap: true })).length,
    (await index.shapeSummary({ length: 2, ...scope })).windows,
    (await index.sample({ length: 2, ...scope })).length,
    new Watcher([[1, 2]], scope).push('a', values).length,
  ];
  expect(await countsAt({ minRange: 0.1 })).toEqual(Array(7).fill(5));
  expect(await countsAt({ minRange: 0.10001 })).toEqual(Array(7).fill(0));
});

test('whole values are allowed no rounding', async () => {
  expect(await scan([2 ** 53 - 4, 2 ** 53 - 2], [1, 2], { minRange: 3 })).toHaveLength(0);
  expect(await nearest([2 ** 53 - 4, 2 ** 53 - 2], [1, 2], { minRange: 3 })).toHaveLength(0);
});
