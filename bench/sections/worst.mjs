// Queries that defeat the paper's algorithm, in units of one extraction of the whole series.
import assert from 'node:assert/strict';

import { OrderIndex, scanSync } from 'order-preserving-index';

import { contest, digest, goal, table } from '../measure.mjs';

export async function run({ walk }) {
  const { length } = walk;
  const periodic = () => new Int32Array(length).map((_, i) => [1, 5, 2, 9, 0, 7, 3, 8, 4][i % 9]);
  const cases = [
    ['flat series, flat pattern', () => new Int32Array(length), 6, [20_000, 2]],
    ['periodic series', periodic, 6, [20_000, 30]],
    ['rwalk, q=128', () => walk, 128, [6]],
    ['rwalk', () => walk, 6, [1, 2, 4, 6]],
  ];
  const rows = [];
  for (const [name, make, window, patternLengths] of cases) {
    const values = make();
    const index = await OrderIndex.build(values, { window });
    for (const patternLength of patternLengths) {
      const pattern = values.slice(100, 100 + patternLength);
      const found = digest([await index.search(pattern)]);
      assert.deepEqual(found, digest([scanSync(values, pattern)]));
      const [searching, extracting] = await contest([() => index.search(pattern), () => index.extract()], 3);
      rows.push([name, patternLength, found.matches, searching, extracting, searching / extracting]);
    }
    index.close();
  }
  table('Worst cases on the compressed index', ['case', 'p', 'matches', 'search ms', 'extraction ms', 'ratio'], rows);
  goal('slowest query in whole extractions', Math.max(...rows.map((row) => row[5])), '≤', 5);
}
