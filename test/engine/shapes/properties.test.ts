import { describe, expect, test } from 'vitest';

import { OrderIndex } from '../../../lib/index.js';
import { randomFrom, seriesOf } from '../../support.js';
import { commonest, countsOf, entropyBits, frequent, lineOf } from './oracle.js';
import { listed, pick, randomScope, randomSeries, runsOf } from './support.js';

const ROUNDS = Number(process.env.SMI_SHAPES_ROUNDS ?? 60);
const TIES = ['equal', 'position'];

async function expectCountsAgree(index, shapes, options) {
  const counts = await index.countMany(
    shapes.map(({ shape }) => shape),
    options,
  );
  expect(shapes.map(({ count }) => count)).toEqual(counts);
}

describe('against the oracle', () => {
  test('the shapes of one length, and their entropy', async () => {
    for (let seed = 1; seed <= ROUNDS; seed++) {
      const random = randomFrom(seed);
      const size = pick(random, [random(12), 200, 400]);
      const series = randomSeries(random, size);
      using index = await OrderIndex.build(series, { threads: 1 + random(3) });
      for (const length of [1 + random(8), 8, 9 + random(6), 15 + random(25)]) {
        const [ties, scope] = [pick(random, TIES), randomScope(random, series, size)];
        const limit = pick(random, [1, 3, 20, Infinity]);
        const counts = countsOf(series, length, ties, scope);
        const label = JSON.stringify({ seed, length, ties, limit, scope });
        const summary = await index.shapeSummary({ length, ties, limit, ...scope });
        expect(summary.shapes, label).toEqual(commonest(counts).slice(0, limit));
        expect(summary.distinct, label).toBe(counts.size);
        expect(summary.windows, label).toBe([...counts.values()].reduce((sum, count) => sum + count, 0));
        expect((await index.entropy({ length, ties, ...scope })).bits, label).toBeCloseTo(entropyBits(counts), 10);
        await expectCountsAgree(index, summary.shapes.slice(0, 20), { ties, ...scope });
      }
    }
  });

  test('maximal and closed shapes', async () => {
    for (let seed = 1; seed <= ROUNDS; seed++) {
      const random = randomFrom(1e6 + seed);
      const size = pick(random, [random(12), 120, 200]);
      const series = randomSeries(random, size);
      using index = await OrderIndex.build(series, { threads: 1 + random(3) });
      const rules = { ties: pick(random, TIES), ...randomScope(random, series, size) };
      // Runs are passed in another way under a least range, so it comes more often here.
      if (random(3) === 0) rules.minRange = pick(random, [1, 3, 8]);
      const options = {
        minCount: pick(random, [1, 2, 2, 3, 5, 12]),
        maxLength: pick(random, [1, 4, 14, 26, 36]),
        ...rules,
      };
      const expected = frequent(series, options);
      for (const kind of ['maximal', 'closed']) {
        const shapes = await listed(index.frequentShapes({ kind, ...options }));
        expect(shapes.map(lineOf).sort(), JSON.stringify({ seed, kind, options })).toEqual(expected[kind]);
        expect(shapes).toEqual(shapes.toSorted((a, b) => b.shape.length - a.shape.length || b.count - a.count));
        await expectCountsAgree(index, shapes, rules);
      }
    }
  });
});

describe('on more values than one step, portion or shard holds', () => {
  const random = randomFrom(5);
  const values = Float64Array.from(seriesOf('walk', 700_000));
  values.set(runsOf(random, 40_000), 110_000);
  for (let gaps = 0; gaps < 50; gaps++) values[random(values.length)] = NaN;
  const edges = [0, 5, 131_072, 131_075, 600_001, values.length];
  const series = edges.slice(1).map((end, i) => ({ name: `s${i}`, values: values.subarray(edges[i], end) }));

  test('no window is lost or counted twice', async () => {
    using index = await OrderIndex.build(series, { shardSize: 2 ** 17, threads: 1 });
    const unbroken = series.flatMap(({ values }) =>
      values
        .reduce((text, value) => text + (Number.isNaN(value) ? ' ' : 'v'), '')
        .split(' ')
        .map(({ length }) => length),
    );
    for (const length of [3, 8, 11]) {
      const { windows, shapes } = await index.shapeSummary({ length, limit: 3 });
      expect(windows).toBe(unbroken.reduce((sum, size) => sum + Math.max(0, size - length + 1), 0));
      await expectCountsAgree(index, shapes);
    }
  });

  test('no answer depends on threads or shards', async () => {
    const some = series.slice(0, 3);
    using plain = await OrderIndex.build(some, { threads: 1 });
    using split = await OrderIndex.build(some, { threads: 4, shardSize: 2 ** 16 });
    for (const kind of ['maximal', 'closed']) {
      const shapes = await listed(plain.frequentShapes({ minCount: 200, kind }));
      expect(shapes.length).toBeGreaterThan(100);
      expect((await listed(split.frequentShapes({ minCount: 200, kind }))).map(lineOf)).toEqual(shapes.map(lineOf));
      await expectCountsAgree(plain, shapes.slice(0, 30));
    }
    for (const length of [6, 12]) {
      expect(await split.shapeSummary({ length, limit: 50 })).toEqual(await plain.shapeSummary({ length, limit: 50 }));
    }
  });
});

test('an index that has grown counts as one built at once', async () => {
  const [a, b] = [seriesOf('plateaus', 3000), seriesOf('ties', 2000)];
  const part = (name, values, from, to) => ({ name, values: values.subarray(from, to) });
  using whole = await OrderIndex.build([part('a', a), part('b', b)]);
  using old = await OrderIndex.build([part('a', a, 0, 2900), part('b', b, 0, 1990)]);
  using grown = await old.append([part('a', a, 2900), part('b', b, 1990)]);
  expect(grown.info.segments).toBeGreaterThan(1);
  for (const length of [4, 70])
    expect(await grown.shapeSummary({ length })).toEqual(await whole.shapeSummary({ length }));
  const options = { minCount: 3, kind: 'closed' };
  expect(await listed(grown.frequentShapes(options))).toEqual(await listed(whole.frequentShapes(options)));
});
