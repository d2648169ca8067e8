// What an open index holds, in either mode.
import { OrderIndex } from 'order-preserving-index';

import { table } from '../measure.mjs';

export async function run({ series }) {
  const rows = [['compressed'], ['resident']];
  for (const { values } of series) {
    for (const row of rows) {
      const index = await OrderIndex.build(values, { resident: row[0] === 'resident' });
      row.push(index.info.memoryBytes / index.length);
      index.close();
    }
  }
  table('Bytes a value in memory', ['', ...series.map(({ name }) => name)], rows);
}
