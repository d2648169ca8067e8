// Counting shapes, beside building and extracting the same index. It takes ecg where that is given, and else rwalk.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

import { OrderIndex } from 'order-preserving-index';

import { contest, goal, median, table } from '../measure.mjs';
import { countFrequent } from '../shapes/count-frequent.mjs';

const KINDS = ['maximal', 'closed'];

function bytesInChild(path, kind) {
  const script = join(import.meta.dirname, '../shapes/peak-memory.mjs');
  return Number(execFileSync(process.execPath, [script, path, kind], { stdio: ['ignore', 'pipe', 'inherit'] }));
}

/** The time of each kind on all the values, over that on their first tenth. */
async function growth(values, rounds) {
  const indexes = [await OrderIndex.build(values.subarray(0, values.length / 10)), await OrderIndex.build(values)];
  const calls = KINDS.flatMap((kind) => indexes.map((index) => () => countFrequent(index, kind)));
  const times = await contest(calls, rounds);
  for (const index of indexes) index.close();
  return KINDS.map((_, i) => times[2 * i + 1] / times[2 * i]);
}

async function frequent(index, { name, values: all }, { quick, folder }) {
  const values = all.subarray(0, index.length);
  const path = join(folder, 'shapes.smi');
  await index.save(path);
  const build = async () => (await OrderIndex.build(values)).close();
  const [buildMs, ...times] = await contest(
    [build, ...KINDS.map((kind) => () => countFrequent(index, kind))],
    quick ? 1 : 5,
  );
  const larger = all.subarray(0, 4 * values.length);
  const growths = [await growth(values, quick ? 1 : 5), await growth(larger, quick ? 1 : 3)];
  const rows = [];
  for (const [i, kind] of KINDS.entries()) {
    const bytes = median(Array.from({ length: quick ? 1 : 3 }, () => bytesInChild(path, kind))) / values.length;
    const shapes = (await countFrequent(index, kind)).toLocaleString('en-US');
    rows.push([kind, shapes, times[i], times[i] / buildMs, bytes, growths[0][i], growths[1][i]]);
    goal(`${kind} shapes over a build, time`, times[i] / buildMs, '≤', 8);
    goal(`${kind} shapes, bytes a value`, bytes, '≤', 24);
    goal(`${kind} shapes, time for ten times the values`, Math.max(growths[0][i], growths[1][i]), '≤', 14);
  }
  const tenfold = ({ length }) => `${length / 1e6}M over ${length / 1e7}M`;
  table(
    `Shapes that occur 10 times or more in ${values.length / 1e6}M values of ${name} (memory counts the index)`,
    ['', 'shapes', 'ms', 'builds', 'bytes a value', tenfold(values), tenfold(larger)],
    rows,
  );
}

async function oneLength(index, { name }, { quick }) {
  const rows = [];
  for (const length of [3, 5, 8, 12]) {
    const calls = [() => index.extract(), () => index.shapes({ length }), () => index.entropy({ length })];
    const [extractMs, shapesMs, entropyMs] = await contest(calls, quick ? 1 : 15);
    rows.push([length, shapesMs, shapesMs / extractMs, entropyMs, entropyMs / extractMs]);
  }
  table(
    `Shapes of one length in ${index.length / 1e6}M values of ${name}`,
    ['length', 'shapes, ms', 'extractions', 'entropy, ms', 'extractions'],
    rows,
  );
  const ratios = rows.filter(([length]) => length <= 8).flatMap((row) => [row[2], row[4]]);
  goal('shapes and entropy up to length 8 over an extraction', Math.max(...ratios), '≤', 1.5);
}

export async function run(context) {
  const named = (wanted) => context.series.find(({ name }) => name === wanted);
  const chosen = named('ecg') ?? named('rwalk');
  const index = await OrderIndex.build(chosen.values.subarray(0, context.size / 10));
  await frequent(index, chosen, context);
  await oneLength(index, chosen, context);
  index.close();
}
