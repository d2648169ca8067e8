// What an open index holds, in each mode.
import { OrderIndex } from 'order-preserving-index';

import { table } from '../measure.mjs';

const MODES = { compressed: false, values: 'values', resident: true };

export async function run({ series }) {
  const rows = Object.keys(MODES).map((mode) => [mode]);
  for (const { values } of series) {
    for (const row of rows) {
      const index = await OrderIndex.build(values, { resident: MODES[row[0]] });
      row.push(index.info.memoryBytes / index.length);
      index.close();
    }
  }
  table('Bytes a value in memory', ['', ...series.map(({ name }) => name)], rows);
}
