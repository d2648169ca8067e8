// Where scanning is the rival: simd-oppm against our scan, and our scan against a resident index on short patterns.
import assert from 'node:assert/strict';

import { OrderIndex, scanSync } from 'order-preserving-index';

import { runBaseline } from '../baselines.mjs';
import { contest, digest, goal, median, sum, table, timed } from '../measure.mjs';
import { narrowed, patternsOf } from '../workload.mjs';

async function overSimd(values, narrow, folder, rounds) {
  const lists = [10, 15, 20].map((length) => patternsOf(values, length, 30));
  const ratios = [];
  for (let round = 0; round < rounds; round++) {
    const theirs = runBaseline(folder, 'simd-oppm', values, lists);
    const { ms, result } = await timed(() =>
      lists.map((patterns) => patterns.map((pattern) => scanSync(narrow, pattern))),
    );
    assert.deepEqual(
      result.map(digest),
      theirs.map(({ matches, positionSum }) => ({ matches, positionSum })),
    );
    ratios.push((30 * sum(theirs.map(({ msPerQuery }) => msPerQuery))) / ms);
  }
  return median(ratios);
}

async function residentOverScan(index, narrow, patterns, rounds) {
  const found = patterns.map((pattern) => scanSync(narrow, pattern));
  assert.deepEqual(digest(await index.searchMany(patterns)), digest(found));
  const each = (work) => async () => {
    for (const [i, pattern] of patterns.entries()) await work(pattern, i);
  };
  const [inBackground, blocking, scanning, writing] = await contest(
    [
      each((pattern) => index.search(pattern)),
      each((pattern) => index.searchSync(pattern)),
      each((pattern) => scanSync(narrow, pattern)),
      each((_, i) => found[i].slice()),
    ],
    rounds,
  );
  return Math.max(inBackground, blocking) / (scanning + writing);
}

export async function run({ series, folder, quick }) {
  const lengths = [3, 4, 5, 6, 7, 8];
  const rows = [];
  for (const { name, values } of series) {
    const narrow = narrowed(values);
    const row = [name, 8 * narrow.BYTES_PER_ELEMENT, await overSimd(values, narrow, folder, quick ? 1 : 3)];
    const index = await OrderIndex.build(values, { resident: true });
    for (const length of lengths) row.push(await residentOverScan(index, narrow, patternsOf(values, length, 4), 5));
    index.close();
    rows.push(row);
  }
  table(
    'Speed of scan over simd-oppm; then time of the slower of search and searchSync, resident, over that of scan plus writing its results',
    ['series', 'lane bits', 'scan', ...lengths.map((length) => `p=${length}`)],
    rows,
  );
  goal('scan over simd-oppm, worst series', Math.min(...rows.map((row) => row[2])), '≥', 1);
  goal(
    'resident time over scan and writing, 3 to 8 values, worst',
    Math.max(...rows.flatMap((row) => row.slice(3))),
    '≤',
    1.2,
  );
}
