import { expect, test } from 'vitest';

import { OrderIndex } from '../../../lib/index.js';
import { outlookAfter, windowsAround, windowsInScope } from '../../query-oracle.js';
import { expectOutlook, KINDS, randomScope, randomSeries } from '../../random-queries.js';
import { expectSame, randomFrom, seriesOf } from '../../support.js';

test.each(Object.keys(KINDS))('outlook, windows and sample of %s agree with the oracle', async (kind) => {
  const random = randomFrom(200 + Object.keys(KINDS).indexOf(kind));
  for (let round = 0; round < 6; round++) {
    const series = randomSeries(random, kind);
    using index = await OrderIndex.build(series, {
      resident: [false, true, 'values'][round % 3],
      blockSize: 4 + random(60),
    });
    const positions = Array.from({ length: index.length > 0 ? random(80) : 0 }, () => random(index.length));
    if (round < 3) positions.sort((a, b) => a - b);
    const length = 1 + random(20);
    const ahead = { length, steps: 1 + random(40), relative: random(2) === 0 };
    expectOutlook(await index.outlook(positions, ahead), outlookAfter(series, positions, ahead), `round ${round}`);
    const around = { length, before: random(30), after: random(30) };
    expect(await index.windows(positions, around)).toEqual(windowsAround(series, positions, around));

    const scope = randomScope(random, series);
    const all = windowsInScope(series, length, scope).map(({ position }) => position);
    expectSame(await index.sample({ length, ...scope }), all, JSON.stringify(scope));
    const few = await index.sample({ length, count: 9, ...scope });
    expectSame(
      few,
      all.filter((position) => few.includes(position)),
    );
    expect(few).toHaveLength(Math.min(9, all.length));
  }
});

test('an outlook too large to hold at once is the same', async () => {
  const values = seriesOf('walk', 70_000);
  using index = await OrderIndex.build(values, { shardSize: 2 ** 16 });
  const positions = Float64Array.from(values.keys());
  const outlook = await index.outlook(positions, { length: 3, steps: 62 });
  for (const step of [1, 59, 60, 62]) {
    const changes = values
      .slice(2 + step)
      .map((later, i) => later - values[2 + i])
      .sort();
    const quartiles = [1, 2, 3].map((quarter) => changes[Math.round(((changes.length - 1) * quarter) / 4)]);
    expect(outlook[step - 1]).toMatchObject({
      step,
      count: changes.length,
      rose: changes.filter((x) => x > 0).length,
      quartiles,
    });
  }
});

test('a sample depends on its seed alone, and is spread evenly', async () => {
  const values = seriesOf('walk', 100_000);
  using index = await OrderIndex.build(values);
  using other = await OrderIndex.build(values, { shardSize: 2 ** 16, resident: true });
  const sample = await index.sample({ length: 5 });
  expect(await other.sample({ length: 5 })).toEqual(sample);
  expect(await index.sample({ length: 5, seed: 2 })).not.toEqual(sample);
  for (const quarter of [1, 2, 3]) expect(Math.abs(sample[1024 * quarter] - 25_000 * quarter)).toBeLessThan(3000);
});

test('bad positions and options are refused by name', async () => {
  using index = await OrderIndex.build([1, 2, 3]);
  await expect(index.outlook([3], { length: 1, steps: 1 })).rejects.toThrow(/positions\[0\]/);
  await expect(index.outlook([0], { length: 1 })).rejects.toThrow(/steps/);
  await expect(index.windows(0, { length: 1 })).rejects.toThrow(TypeError);
  await expect(index.windows([0, 1], { length: 1, after: 2 ** 26 })).rejects.toMatchObject({
    code: 'ERR_SMI_OUT_OF_MEMORY',
  });
  await expect(index.sample({ length: 1, signal: AbortSignal.abort() })).rejects.toMatchObject({
    code: 'ERR_SMI_ABORTED',
  });
});
