// What decimals, many series and full-precision doubles cost beside one int32 array.
import { existsSync, readFileSync } from 'node:fs';

import { OrderIndex } from 'order-preserving-index';

import { contest, geomean, goal, sum, table } from '../measure.mjs';
import { patternsOf } from '../workload.mjs';

/** From NAME.lengths beside a real series' file, or else about eight years of days each. */
function seriesLengths({ path, values }) {
  const file = path?.replace(/\.i32(\.xz)?$/, '.lengths');
  const listed = file !== path && existsSync(file) ? readFileSync(file, 'utf8').trim().split(/\s+/).map(Number) : [];
  return sum(listed) === values.length ? listed : Array(Math.ceil(values.length / 2000)).fill(2000);
}

export async function run({ series, quick }) {
  const chosen = series.find(({ name }) => name === 'prices') ?? series[0];
  const { name, values } = chosen;
  const decimals = Float64Array.from(values, (value) => value / 100);
  let at = 0;
  const split = seriesLengths(chosen).map((length, i) => ({
    name: `series ${i}`,
    values: decimals.subarray(at, (at += length)),
  }));
  const inputs = [
    ['int32', values],
    [`hundredths as doubles, in ${split.length} series`, split],
    ['full-precision doubles', decimals.map((value) => value * (1 + Math.random() / 1000))],
  ];
  const indexes = [];
  for (const [, input] of inputs) indexes.push(await OrderIndex.build(input, { threads: 1 }));
  const rows = inputs.map(([label], i) => [label, indexes[i].info.bytes / values.length]);
  for (const length of [10, 15, 20]) {
    const count = length === 10 ? 200 : quick ? 2000 : 20_000;
    // Noise breaks the ties, so the last index gets windows of its own.
    const lists = [values, values, inputs[2][1]].map((source) => patternsOf(source, length, count));
    const times = await contest(
      indexes.map((index, i) => () => index.searchMany(lists[i])),
      9,
    );
    times.forEach((ms, i) => rows[i].push((1000 * ms) / count));
  }
  for (const index of indexes) index.close();
  table(
    `Kinds of value on ${name}: size, and microseconds a pattern in a batch`,
    ['', 'bytes a value', 'p=10', 'p=15', 'p=20'],
    rows,
  );
  goal('decimal series over int32, size', rows[1][1] / rows[0][1], '≤', 1.1);
  goal('decimal series over int32, time', geomean(rows[1].slice(2)) / geomean(rows[0].slice(2)), '≤', 1.2);
}
