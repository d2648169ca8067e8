// What an append costs against a rebuild, and what many of them cost the searches.
import assert from 'node:assert/strict';
import { join } from 'node:path';

import { OrderIndex } from 'order-preserving-index';

import { contest, digest, goal, median, sum, table, timed } from '../measure.mjs';
import { stocksIn, timeOf } from '../stocks.mjs';
import { patternsOf, synthesizer, synthetic } from '../workload.mjs';

const DAYS = 250;
const PIECE = 2 ** 22;
const LENGTHS = [10, 20, 50, 100];

/** The stocks' histories, which end on one day, and then a value a day for each, by its own earlier steps. */
function market(stocks) {
  const today = stocks.reduce((most, { length }) => Math.max(most, length), 0);
  const calendar = Float64Array.from({ length: today + DAYS }, (_, day) => timeOf(day));
  const whole = stocks.map((past, i) => {
    const values = new Int32Array(past.length + DAYS);
    values.set(past);
    for (let at = past.length, from = Math.max(0, at - DAYS - 1); at < values.length; at++, from++)
      values[at] = values[at - 1] + values[from + 1] - values[from];
    return { name: `stock-${i}`, values, times: calendar.subarray(today - past.length) };
  });
  return (from, to) =>
    whole.map(({ name, values, times }) => {
      const range = [from, to].map((day) => Math.max(0, values.length - DAYS + day));
      return { name, values: values.subarray(...range), times: times.subarray(...range) };
    });
}

const closed = async (index) => (await index).close();

async function daily({ series, quick, folder }) {
  const { name, values, stocks } = stocksIn(series, quick);
  const days = market(stocks);
  const rounds = quick ? 1 : 3;
  let index = await OrderIndex.build(days(-Infinity, 0));
  const [firstDay, joined] = [days(0, 1), days(-Infinity, 1)];
  const path = join(folder, 'daily.smi');
  await index.save(path);
  const opened = await OrderIndex.open(path);
  // The longest history, restated as after a split.
  const longest = days(-Infinity, 0).reduce((a, b) => (b.values.length > a.values.length ? b : a));
  const restated = [{ ...longest, values: longest.values.map((value) => value >> 1) }];
  const [firstMs, openedMs, replaceMs, rebuildMs] = await contest(
    [
      () => closed(index.append(firstDay)),
      () => closed(opened.append(firstDay)),
      () => closed(opened.append(restated, { existing: 'replace' })),
      () => closed(OrderIndex.build(joined)),
    ],
    rounds,
  );
  opened.close();
  const times = [];
  for (let day = 0; day < DAYS; day++) {
    const input = days(day, day + 1);
    const { ms, result } = await timed(() => index.append(input));
    index.close();
    index = result;
    times.push(ms);
  }
  const meanMs = sum(times) / DAYS;
  table(
    `One new value for each of the ${stocks.length} series of ${name}, in ms`,
    ['rebuild', 'first append', 'first after open', `median of ${DAYS}`, 'mean', 'slowest'],
    [[rebuildMs, firstMs, openedMs, median(times), meanMs, Math.max(...times)]],
  );
  goal(`A value for each series of ${name}, over a rebuild`, firstMs / rebuildMs, '≤', 0.1);
  goal('The same onto an index opened from a file', openedMs / rebuildMs, '≤', 0.1);
  goal(`The same, mean of ${DAYS} days`, meanMs / rebuildMs, '≤', 0.1);
  goal(`Replacing the ${longest.values.length} values of one series, over a rebuild`, replaceMs / rebuildMs, '≤', 0.05);

  const compact = await index.compact();
  const rows = [];
  for (const length of LENGTHS) {
    const patterns = patternsOf(values, length, quick ? 200 : 2000, 'append');
    const searches = [index, compact].map((each) => () => each.searchMany(patterns));
    assert.deepEqual(digest(await searches[0]()), digest(await searches[1]()));
    const [grownMs, compactMs] = await contest(searches, rounds);
    rows.push([length, patterns.length / grownMs, patterns.length / compactMs, compactMs / grownMs]);
  }
  const { segments, memoryBytes } = index.info;
  table(
    `Thousands of patterns a second in a batch, after ${DAYS} daily appends (${segments} segments)`,
    ['length', 'appended', 'compacted', 'ratio'],
    rows,
  );
  const memoryRatio = memoryBytes / compact.info.memoryBytes;
  table(
    'Memory in MB',
    ['appended', 'compacted', 'ratio'],
    [[memoryBytes / 1e6, compact.info.memoryBytes / 1e6, memoryRatio]],
  );
  const worst = Math.min(...rows.map((row) => row[3]));
  goal(`Batch rate after ${DAYS} appends over compacted, worst length`, worst, '≥', 0.5);
  goal(`Memory after ${DAYS} appends over compacted`, memoryRatio, '≤', 1.2);
  index.close();
  compact.close();
}

async function ontoLong({ size }) {
  const length = 10 * size;
  const [fill, piece] = [synthesizer('rwalk'), new Int32Array(PIECE)];
  let makingMs = 0;
  function* pieces() {
    for (let start = 0; start < length; start += PIECE) {
      const began = performance.now();
      const values = fill(piece.subarray(0, Math.min(PIECE, length - start)));
      makingMs += performance.now() - began;
      yield { name: 'rwalk', values, continues: start > 0 };
    }
  }
  const { ms, result: index } = await timed(() => OrderIndex.build(pieces()));
  const more = fill(new Int32Array(1000));
  const [appendMs] = await contest([() => closed(index.append(more))], 5);
  index.close();
  // Making up the values is no part of a rebuild.
  const rebuildMs = ms - makingMs;
  table(
    `1,000 values onto ${length / 1e6} million, in ms`,
    ['rebuild', 'append', 'ratio'],
    [[rebuildMs, appendMs, appendMs / rebuildMs]],
  );
  goal(`1,000 values onto ${length / 1e6} million, over a rebuild`, appendMs / rebuildMs, '≤', 0.005);
}

/** The result of some work, with the longest turn of the event loop while it ran. */
async function withLongestTurn(work) {
  let [last, turnMs, isRunning] = [performance.now(), 0, true];
  const note = () => {
    turnMs = Math.max(turnMs, performance.now() - last);
    last = performance.now();
    if (isRunning) setImmediate(note);
  };
  setImmediate(note);
  const result = await work();
  isRunning = false;
  note();
  return { result, turnMs };
}

async function amongSeries(count, folder) {
  const values = synthetic('rwalk', 8 * count);
  const times = Float64Array.from({ length: 8 }, (_, day) => timeOf(day));
  function* all() {
    for (let i = 0; i < count; i++) yield { name: `sensor-${i}`, values: values.subarray(8 * i, 8 * i + 8), times };
  }
  const path = join(folder, 'many.smi');
  await OrderIndex.buildFile(all(), path);
  globalThis.gc?.();
  const opening = await withLongestTurn(() => OrderIndex.open(path));
  let index = opening.result;
  const finding = await withLongestTurn(() => index.findSeries(`sensor-${count - 1}`));
  const appends = [];
  for (let day = 8; day < 29; day++) {
    const input = [{ name: `sensor-${(day * 7919) % count}`, values: [day], times: [timeOf(day)] }];
    const { result, turnMs } = await withLongestTurn(() => timed(() => index.append(input)));
    index.close();
    index = result.result;
    appends.push({ ms: result.ms, turnMs });
  }
  index.close();
  const turns = [opening.turnMs, finding.turnMs, Math.max(...appends.map(({ turnMs }) => turnMs))];
  return [count, median(appends.map(({ ms }) => ms)), appends[0].ms, ...turns];
}

async function amongMany({ quick, folder }) {
  const [few, many] = [await amongSeries(10_000, folder), await amongSeries(quick ? 50_000 : 1_000_000, folder)];
  table(
    'One value among many series, and the longest turns of the event loop, in ms',
    ['series', 'append', 'first append', 'turn in open', 'in finding', 'in append'],
    [few, many],
  );
  goal(`One value among ${many[0]} series, over ${few[0]}`, many[1] / few[1], '≤', 10);
  goal('The longest turn in opening, finding or appending, in ms', Math.max(...many.slice(3)), '≤', 50);
}

export async function run(context) {
  await amongMany(context);
  await daily(context);
  await ontoLong(context);
}
