import { expect, test } from 'vitest';
import { OrderIndex } from '../../lib/index.js';
import { readSeries } from '../../lib/input/index.js';
import { dayOf, linesOf, scratchFolder, streamOf } from './helpers.js';

const write = scratchFolder();
const COUNT = 9000;
const nameOf = (series: number): string => `é ${series}`;

test('thousands of series keep their names, lengths and times', async () => {
  const text = linesOf(COUNT, (series) =>
    linesOf(1 + (series % 3), (day) => `${nameOf(series)},${dayOf(day)},${series + day}`).trim(),
  );
  const path = write('many.smi', '');
  const info = await OrderIndex.buildFile(readSeries(streamOf(`id,date,v\n${text}`), { by: 'id' }), path);
  const index = await OrderIndex.open(path);
  const expected = Array.from({ length: COUNT }, (_, series) => `${nameOf(series)}: ${1 + (series % 3)}`);
  expect(index.series.map(({ name, length }) => `${name}: ${length}`)).toEqual(expected);
  expect([info.series, info.length]).toEqual([index.series, 2 * COUNT]);
  expect(index.resolve(2 * COUNT - 1)).toEqual({ series: nameOf(COUNT - 1), offset: 2, time: Date.parse(dayOf(2)) });
  index.close();
});

test('a name that comes again after thousands is found', async () => {
  const series = Array.from({ length: COUNT + 1 }, (_, at) => ({ name: nameOf(at % COUNT), values: [at] }));
  await expect(OrderIndex.build(series)).rejects.toThrow(/a name not yet used/);
});
