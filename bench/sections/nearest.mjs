// Ranked search: threads, kernels, batches, memory modes, ties and scope. On prices if it is given, and else on rwalk.
import assert from 'node:assert/strict';
import { join } from 'node:path';

import { nearest, OrderIndex } from 'order-preserving-index';

import { contest, geomean, goal, inChildWithKernel, median, table } from '../measure.mjs';
import { patternsOf, shapedPatternsOf } from '../workload.mjs';

const LENGTHS = [16, 32, 64, 128];
const TICKERS = 8504;

async function oneByOne(index, patterns, options) {
  const results = [];
  for (const pattern of patterns) results.push(await index.nearest(pattern, options));
  return results;
}

function avx2OverAvx512(path, patterns) {
  const round = () => ['avx512', 'avx2'].map((kernel) => inChildWithKernel(kernel, 'nearest', path, patterns));
  return median([round(), round(), round()].map(([wide, narrow]) => wide / narrow));
}

async function byLength(values, path) {
  const open = (resident, threads) => OrderIndex.open(path, { resident, threads });
  const indexes = [await open(true, 1), await open(true, 2), await open('values', 1), await open(false, 1)];
  const [one, two, packed, compressed] = indexes;
  const rows = [];
  for (const length of LENGTHS) {
    const patterns = shapedPatternsOf(values, length, 32);
    const few = patterns.slice(0, 4);
    const expected = await oneByOne(one, patterns);
    assert.deepEqual(await packed.nearestMany(patterns), expected);
    assert.deepEqual(await compressed.nearest(few[0]), expected[0]);
    assert.deepEqual(await nearest(values, few[0]), expected[0]);
    const [single, double, inValues] = await contest(
      [one, two, packed].map((index) => () => oneByOne(index, few)),
      7,
    );
    const [apart, together] = await contest([() => oneByOne(one, patterns), () => one.nearestMany(patterns)], 1);
    const [decoding, extraction, resident] = await contest(
      [() => compressed.nearest(few[0]), () => compressed.extract(), () => one.nearest(few[0])],
      3,
    );
    const kernels = one.info.kernel === 'avx512' ? avx2OverAvx512(path, few) : undefined;
    rows.push([
      length,
      single / few.length,
      inValues / few.length,
      decoding,
      single / double,
      kernels,
      apart / together,
      decoding / (extraction + 1.3 * resident),
    ]);
  }
  indexes.forEach((index) => index.close());
  return rows;
}

/** The time of a query where millions of windows tie, over that of one on the ordinary series. */
async function tieHeavy(values) {
  const cases = { flat: () => 7, periodic: (i) => [3, 1, 4, 1, 5, 9, 2][i % 7], rising: (i) => i };
  const options = { resident: true, threads: 1 };
  const ordinary = await OrderIndex.build(values, options);
  const rows = [];
  for (const [name, valueAt] of Object.entries(cases)) {
    const index = await OrderIndex.build(
      values.map((_, i) => valueAt(i)),
      options,
    );
    const row = [name];
    for (const length of LENGTHS) {
      // Not cut from the tied series: exact matches would end the query at once.
      const patterns = shapedPatternsOf(values, length, 4);
      const [tied, usual] = await contest([() => oneByOne(index, patterns), () => oneByOne(ordinary, patterns)], 3);
      row.push(tied / usual);
    }
    rows.push(row);
    index.close();
  }
  ordinary.close();
  return rows;
}

async function oneTicker(values) {
  const size = Math.floor(values.length / TICKERS);
  const series = Array.from({ length: TICKERS }, (_, i) => ({
    name: `t${i}`,
    values: values.subarray(i * size, (i + 1) * size),
  }));
  const [pattern] = shapedPatternsOf(values, 30, 1);
  const names = patternsOf(Int32Array.from(series.keys()), 1, 200).map(([i]) => `t${i}`);
  const rows = [];
  for (const resident of [false, true]) {
    const index = await OrderIndex.build(series, { resident });
    const eachTicker = async () => {
      for (const name of names) await index.nearest(pattern, { series: name });
    };
    const [whole, scoped] = await contest([() => index.nearest(pattern), eachTicker], 5);
    rows.push([index.info.memoryMode, whole, scoped / names.length, (whole * names.length) / scoped]);
    index.close();
  }
  return rows;
}

/** Each makes values that are hard for Pearson's measure, from the usual ones. */
const AWKWARD = {
  decimals: (values) => Float64Array.from(values, (value) => value / 100),
  'far from zero': (values) => Float64Array.from(values, (value) => 1e12 + value / 1024),
  tiny: (values) => Float64Array.from(values, (value) => value * 1e-300),
  '64-bit': (values) => BigInt64Array.from(values, (value) => 2n ** 62n + BigInt(value)),
  spikes: (values) => Float64Array.from(values, (value, i) => (i % 1000 === 0 ? 1e15 : value)),
  'spikes of 1e30': (values) => Float64Array.from(values, (value, i) => (i % 1000 === 0 ? 1e30 : value)),
  flat: (values) => values.map(() => 7),
  'period 5': (values) => values.map((_, i) => (i * i) % 5),
  'period 7, in decimals': (values) => Float64Array.from(values, (_, i) => ((i * i) % 7) / 10),
  ramp: (values) => values.map((_, i) => i),
  'ramp of decimals': (values) => Float64Array.from(values, (_, i) => i / 100),
  sine: (values) => Float64Array.from(values, (_, i) => Math.sin(i / 8)),
};

async function awkwardData(all) {
  const values = all.subarray(0, 4_000_000);
  const patterns = [16, 64].flatMap((length) => shapedPatternsOf(values, length, 2));
  const build = (each) => OrderIndex.build(each, { resident: true, threads: 1 });
  const usual = await build(values);
  const rows = [];
  for (const [name, make] of Object.entries(AWKWARD)) {
    const index = await build(make(values));
    const [usualMs, ms] = await contest(
      [usual, index].map((each) => () => oneByOne(each, patterns, { measure: 'pearson' })),
      3,
    );
    index.close();
    rows.push([name, (1e6 * ms) / patterns.length / values.length, ms / usualMs]);
  }
  usual.close();
  table(
    "Pearson's measure on awkward values, resident, on one thread",
    ['values', 'ns a value', 'over the usual'],
    rows,
  );
  goal("Pearson's measure: the slowest awkward values over the usual", Math.max(...rows.map((row) => row[2])), '≤', 3);
}

/** On one thread: ms for a pattern alone in each of two modes, and for one of a batch. */
async function byMeasure(values, path) {
  const open = (resident) => OrderIndex.open(path, { resident, threads: 1 });
  const [held, compressed] = [await open('values'), await open(false)];
  const rows = [];
  for (const length of [16, 128]) {
    const patterns = shapedPatternsOf(values, length, 64);
    const few = patterns.slice(0, 4);
    for (const measure of ['spearman', 'pearson']) {
      const expected = await oneByOne(compressed, few, { measure });
      assert.deepEqual((await held.nearestMany(patterns, { measure })).slice(0, few.length), expected);
      const [decoding, alone, together] = await contest(
        [
          () => oneByOne(compressed, few, { measure }),
          () => oneByOne(held, few, { measure }),
          () => held.nearestMany(patterns, { measure }),
        ],
        3,
      );
      rows.push([length, measure, decoding / few.length, alone / few.length, together / patterns.length]);
    }
  }
  [held, compressed].forEach((index) => index.close());
  table(
    'Each measure, in ms a pattern on one thread',
    ['p', 'measure', 'compressed', 'values', 'values, 64 at once'],
    rows,
  );
}

export async function run({ series, folder }) {
  const source = series.find(({ name }) => name === 'prices') ?? series.find(({ name }) => name === 'rwalk');
  const values = source.values.subarray(0, 20_000_000);
  const path = join(folder, 'nearest.smi');
  await OrderIndex.buildFile(values, path);

  await byMeasure(values, path);
  await awkwardData(values);
  const rows = await byLength(values, path);
  table(
    `The ten nearest windows in ${source.name}, on one thread`,
    [
      'p',
      'resident ms',
      'values ms',
      'compressed ms',
      'two threads over one',
      'avx2 over avx512',
      '32 at once over one by one',
      'compressed over (extraction + 1.3 resident)',
    ],
    rows,
  );
  const ties = await tieHeavy(values);
  table('Time on tied data over time on that series', ['', ...LENGTHS.map((length) => `p=${length}`)], ties);
  const tickers = await oneTicker(values);
  table(
    `30 values, in ${TICKERS} series of equal length, on all threads`,
    ['', 'all ms', 'one series ms', 'ratio'],
    tickers,
  );

  const column = (at) => rows.map((row) => row[at]);
  goal('nearest: two threads over one, geometric mean', geomean(column(4)), '≥', 1.8);
  if (rows[0][5]) goal('nearest: AVX2 over AVX-512, geometric mean', geomean(column(5)), '≥', 0.45);
  goal('nearest: 32 at once over one by one, worst', Math.min(...column(6)), '≥', 2.5);
  goal('nearest: compressed over an extraction and 1.3 resident, worst', Math.max(...column(7)), '≤', 1);
  goal('nearest: tied data over ordinary, worst', Math.max(...ties.flatMap((row) => row.slice(1))), '≤', 5);
  for (const [mode, , , ratio] of tickers) goal(`nearest: one series over all, ${mode}`, ratio, '≥', 200);
}
