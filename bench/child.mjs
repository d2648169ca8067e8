// Measurements that need a fresh process: node child.mjs TASK '[ARGUMENTS]'
import { OrderIndex } from 'order-preserving-index';

import { batchRate, contest, median, peakBytes, timed } from './measure.mjs';
import { patternsOf, synthetic } from './workload.mjs';

const tasks = {
  async build(length, path, options) {
    const values = synthetic('rwalk', length);
    const { ms, result: index } = await timed(() => OrderIndex.build(values, options));
    const peak = peakBytes();
    if (path) await index.save(path);
    const found = await index.search(values.subarray(length - 30));
    if (found.at(-1) !== length - 30) throw new Error('The last window was not found.');
    return {
      ms,
      peakBytes: peak,
      shards: index.info.shards,
      rate: await batchRate(index, patternsOf(values, 20, 100_000)),
    };
  },

  async open(path, resident) {
    // The addon and a thread are loaded first: they are not the index's memory.
    (await OrderIndex.build([1])).close();
    const before = process.memoryUsage.rss();
    const { ms, result: index } = await timed(() => OrderIndex.open(path, { resident }));
    return {
      ms,
      grownBytes: process.memoryUsage.rss() - before,
      memoryBytes: index.info.memoryBytes,
      bytes: index.info.bytes,
    };
  },

  async nearest(path, patterns) {
    const index = await OrderIndex.open(path, { threads: 1, resident: true });
    return (await contest([() => Promise.all(patterns.map((pattern) => index.nearest(pattern)))], 3))[0];
  },

  async batches(path, counts) {
    const index = await OrderIndex.open(path, { threads: 1 });
    const values = await index.extract(0, Math.min(index.length, 4_000_000));
    const times = [];
    for (const [length, count] of counts) {
      const patterns = patternsOf(values, length, count);
      const rounds = [];
      for (let round = 0; round < 5; round++) rounds.push((await timed(() => index.searchMany(patterns))).ms);
      times.push(median(rounds));
    }
    return times;
  },
};

console.log(JSON.stringify(await tasks[process.argv[2]](...JSON.parse(process.argv[3]))));
