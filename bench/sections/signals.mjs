// What signals cost beside the plain ranking. On prices if it is given, and else on rwalk.
import { OrderIndex, stretch } from 'order-preserving-index';

import { contest, goal, table } from '../measure.mjs';

const PATTERN = [9, 1, 5, 1, 9];
const LENGTHS = Array.from({ length: 41 }, (_, at) => 20 + at);

export async function run(context) {
  const values = context.series.find(({ name }) => name === 'prices')?.values ?? context.walk;
  const index = await OrderIndex.build(values, { resident: 'values' });
  const asking = (question) => () => index.ask('nearest', question);
  const [one, patterns] = [{ pattern: PATTERN, stretch: 30 }, LENGTHS.map((length) => stretch(PATTERN, length))];
  const rows = [
    ['one length, the best ten', ...(await contest([asking({ ...one, overlap: 'first' }), asking(one)], 7))],
  ];
  for (const limit of [10, Infinity]) {
    const rules = { minScore: 0.8, limit };
    const together = asking({ pattern: PATTERN, stretch: LENGTHS, overlap: 'first', ...rules });
    const [signals, batch] = await contest([together, asking({ patterns, ...rules })], 3);
    rows.push([`41 lengths from 0.8, limit ${limit}`, signals, batch]);
    goal(`signals: 41 lengths over their batch, limit ${limit}`, signals / batch, '≤', 1);
  }
  index.close();
  table('Milliseconds on all threads', ['', 'signals', 'plain ranking of each length'], rows);
}
