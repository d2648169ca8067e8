import { afterAll, beforeAll, describe, expect, test } from 'vitest';

import { OrderIndex } from '../../../lib/index.js';
import { native } from '../../../lib/base/native/load.js';
import { randomFrom, seriesOf } from '../../support.js';
import { commonest, countsOf } from './oracle.js';
import { listed, randomSeries } from './support.js';

const values = seriesOf('walk', 300_000);
let index;
beforeAll(async () => (index = await OrderIndex.build(values, { threads: 1 })));
afterAll(() => index.close());

const CALLS = {
  'short shapes': (target, options) => target.shapes({ length: 5, ...options }),
  'long shapes': (target, options) => target.shapes({ length: 12, ...options }),
  entropy: (target, options) => target.entropy({ length: 9, ...options }),
  'frequent shapes': async (target, options) => listed(target.frequentShapes({ minCount: 500, ...options })),
};

describe.each(Object.entries(CALLS))('%s', (name, call) => {
  test('reports progress that ends at the size of the scope', async () => {
    const reports = [];
    await call(index, { start: 1000, onProgress: (progress) => reports.push(progress) });
    for (const stage of name === 'short shapes' ? ['count'] : ['read', 'count']) {
      const done = reports.filter((report) => report.stage === stage).map((report) => report.done);
      expect(done).toEqual(done.toSorted((a, b) => a - b));
      expect([done[0], done.at(-1)]).toEqual([0, 299_000]);
    }
    expect(reports.at(-1)).toEqual({ stage: 'count', done: 299_000, total: 299_000 });
  });

  test('stops when aborted, or when the index is closed', async () => {
    await expect(call(index, { signal: AbortSignal.abort() })).rejects.toMatchObject({ code: 'ERR_SMI_ABORTED' });
    const controller = new AbortController();
    const onProgress = ({ stage }) => stage === 'count' && controller.abort();
    await expect(call(index, { signal: controller.signal, onProgress })).rejects.toMatchObject({ name: 'AbortError' });

    const doomed = await OrderIndex.build(values.subarray(0, 5000));
    const closing = call(doomed, { onProgress: ({ stage }) => stage === 'count' && doomed.close() });
    await expect(closing).rejects.toMatchObject({ code: 'ERR_SMI_CLOSED' });
    await expect(call(doomed, {})).rejects.toMatchObject({ code: 'ERR_SMI_CLOSED' });
  });

  test('refuses what is no option of its own', async () => {
    for (const options of [{ lenght: 3 }, { ties: 1 }, { onProgress: true }, { memoryLimit: '1G' }, { overlap: false }])
      await expect(call(index, options)).rejects.toThrow(TypeError);
    for (const options of [{ ties: 'first' }, { memoryLimit: 0 }, { minRange: -1 }])
      await expect(call(index, options)).rejects.toThrow(RangeError);
    await expect(call(index, { series: 'other' })).rejects.toMatchObject({ code: 'ERR_SMI_NO_SERIES' });
    await expect(call(index, { from: 0 })).rejects.toMatchObject({ code: 'ERR_SMI_NO_TIMES' });
  });
});

test('lengths and counts out of range are refused by name', async () => {
  await expect(index.shapes()).rejects.toThrow(/length/);
  for (const length of [0, 2.5, 4097]) await expect(index.entropy({ length })).rejects.toThrow(/1 to 4096 for length/);
  expect(() => index.frequentShapes({})).toThrow(/minCount/);
  expect(() => index.frequentShapes({ minCount: 0 })).toThrow(RangeError);
  expect(() => index.frequentShapes({ minCount: 2, kind: 'all' })).toThrow(/"maximal" or "closed"/);
  expect(() => index.frequentShapes({ minCount: 2, maxLength: 65_537 })).toThrow(/maxLength/);
  expect(await listed(index.frequentShapes({ minCount: 2 ** 32 + 1 }))).toEqual([]);
  expect(await index.shapes({ length: 3, limit: 0 })).toEqual([]);
});

describe('the memory limit', () => {
  const refusal = (message) => ({ code: 'ERR_SMI_MEMORY_LIMIT', message: expect.stringMatching(message) });

  test('refuses too many values before any is read, and says what to change', async () => {
    const options = { memoryLimit: 4 << 20, onProgress: () => expect.unreachable() };
    await expect(CALLS.entropy(index, options)).rejects.toMatchObject(refusal(/5 MiB.*4 MiB.*scope.*at most 8/));
    await expect(CALLS['frequent shapes'](index, options)).rejects.toMatchObject(refusal(/300,000 values.*scope/));
    expect(await index.shapes({ length: 9, memoryLimit: 4 << 20, end: 200_000 })).toHaveLength(10);
    expect(await index.shapes({ length: 8, memoryLimit: 4 << 20 })).toHaveLength(10);
  });

  test('counts the results too', async () => {
    const memoryLimit = 5 << 20;
    for (const length of [8, 9]) {
      await expect(index.shapes({ length, limit: Infinity, memoryLimit })).rejects.toMatchObject(
        refusal(/lower limit/),
      );
    }
    const tooMany = listed(index.frequentShapes({ minCount: 2, memoryLimit }));
    await expect(tooMany).rejects.toMatchObject(refusal(/5 MiB.*higher minimum count/));
  });
});

test('an abort or a close between two frequent shapes ends them', async () => {
  const controller = new AbortController();
  const small = await OrderIndex.build(values.subarray(0, 1000));
  const [aborted, closed] = [{ signal: controller.signal }, {}].map((more) =>
    small.frequentShapes({ minCount: 5, ...more }),
  );
  await Promise.all([aborted.next(), closed.next()]);
  controller.abort();
  await expect(aborted.next()).rejects.toMatchObject({ code: 'ERR_SMI_ABORTED' });
  small.close();
  await expect(closed.next()).rejects.toMatchObject({ code: 'ERR_SMI_CLOSED' });
});

test('on one thread, light queries are answered while shapes are being refined', async () => {
  const periodic = Int32Array.from({ length: 100_000 }, (_, i) => (i * i) % 11);
  using busy = await OrderIndex.build(periodic, { threads: 1 });
  const controller = new AbortController();
  let onProgress;
  const refining = new Promise((resolve) => (onProgress = ({ stage }) => stage === 'count' && resolve()));
  // Billions of steps, unless it is aborted.
  const heavy = listed(busy.frequentShapes({ minCount: 2, maxLength: 65_536, signal: controller.signal, onProgress }));
  await refining;
  for (let i = 0; i < 20; i++) expect(await busy.count([1, 1, 1])).toBe(0);
  controller.abort();
  await expect(heavy).rejects.toMatchObject({ code: 'ERR_SMI_ABORTED' });
});

test('every kernel counts short shapes alike', async () => {
  const usual = native().kernel();
  try {
    for (let seed = 0; seed < 30; seed++) {
      const series = randomSeries(randomFrom(seed), 100);
      using small = await OrderIndex.build(series);
      const [length, ties] = [8 - (seed % 3), seed % 2 ? 'equal' : 'position'];
      const expected = commonest(countsOf(series, length, ties));
      for (const kernel of native().kernels()) {
        native().useKernel(kernel);
        expect(await small.shapes({ length, ties, limit: Infinity }), `${seed} ${kernel}`).toEqual(expected);
      }
    }
  } finally {
    native().useKernel(usual);
  }
});
