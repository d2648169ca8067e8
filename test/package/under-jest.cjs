// A user's test, which package.test.ts runs with Jest in a project that has installed the tarball.
/* global describe, expect, jest, test */
const { OrderIndex } = require('order-preserving-index');
const { readSeries } = require('order-preserving-index/input');

describe.each(['useRealTimers', 'useFakeTimers'])('%s', (timers) => {
  test.each(['a.csv', 'a.parquet', 'a.arrow', 'a.xlsx'])('%s', async (file) => {
    // The zip library waits on the global setImmediate.
    jest[timers]({ doNotFake: file === 'a.xlsx' ? ['setImmediate'] : [] });
    const index = await OrderIndex.build(readSeries(file));
    expect(await index.count([1, 3, 2, 4])).toBe(2);
    expect(await index.countMany(Array(5000).fill([2, 1]))).toEqual(Array(5000).fill(2));
    expect((await index.ask('nearest', { pattern: [1, 3, 2, 4], outlook: { steps: 1 } })).matches[0].score).toBe(1);
    await index.save('a.smi');
    expect((await OrderIndex.open('a.smi')).length).toBe(6);
  });
});
