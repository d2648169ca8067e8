// Threads, kernels and merged calls, on rwalk.
import assert from 'node:assert/strict';

import { OrderIndex } from 'order-preserving-index';

import { contest, digest, geomean, goal, inChildWithKernel, median, table } from '../measure.mjs';
import { patternsOf } from '../workload.mjs';

async function byCallers(index, patterns, callers) {
  const results = new Array(patterns.length);
  let next = 0;
  const caller = async () => {
    while (next < patterns.length) {
      const i = next++;
      results[i] = await index.search(patterns[i]);
    }
  };
  await Promise.all(Array.from({ length: callers }, caller));
  return results;
}

/** The speed of each slower kernel over the best one's, for each batch. */
function kernelRatios(path, batches, kernels) {
  const withKernel = (kernel) => inChildWithKernel(kernel, 'batches', path, batches);
  const rounds = [0, 1, 2].map(() => kernels.map(withKernel));
  return batches.map((_, batch) =>
    kernels.slice(1).map((_, k) => median(rounds.map((times) => times[0][batch] / times[k + 1][batch]))),
  );
}

export async function run({ walk, walkIndex, quick }) {
  const path = await walkIndex();
  const [one, two] = [await OrderIndex.open(path, { threads: 1 }), await OrderIndex.open(path, { threads: 2 })];
  const batches = [
    [10, 300],
    [15, quick ? 5000 : 40_000],
    [20, quick ? 5000 : 40_000],
  ];
  const all = ['avx512', 'avx2', 'portable'];
  const kernels = all.slice(all.indexOf(one.info.kernel));
  const ratios = kernelRatios(path, batches, kernels);
  const rows = [];
  for (const [i, [length, count]] of batches.entries()) {
    const patterns = patternsOf(walk, length, count);
    assert.deepEqual(digest(await byCallers(two, patterns, 256)), digest(await one.searchMany(patterns)));
    const [single, double, merged] = await contest(
      [() => one.searchMany(patterns), () => two.searchMany(patterns), () => byCallers(two, patterns, 256)],
      9,
    );
    rows.push([length, (1000 * count) / double, single / double, double / merged, ...ratios[i]]);
  }
  const kernelColumns = kernels.slice(1).map((kernel) => `${kernel} over ${kernels[0]}`);
  table(
    'Batches on rwalk',
    ['p', 'patterns a second, two threads', 'two threads over one', '256 callers over searchMany', ...kernelColumns],
    rows,
  );
  const column = (at) => rows.map((row) => row[at]);
  goal('two threads over one, geometric mean', geomean(column(2)), '≥', 1.7);
  goal('256 callers over searchMany, worst', Math.min(...column(3)), '≥', 0.5);
  if (kernels[0] === 'avx512') goal('AVX2 over AVX-512, geometric mean', geomean(column(4)), '≥', 0.7);
  one.close();
  two.close();
}
