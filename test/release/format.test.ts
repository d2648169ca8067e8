// A file as format 1 first wrote it. It must open, whole, in every release: never regenerate it.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { expectSame } from '../support.js';

const fixture = join(import.meta.dirname, '..', 'fixtures', 'format-1');
const { series, searches } = JSON.parse(readFileSync(`${fixture}.json`, 'utf8'));

test.each([false, true])(
  'format 1 opens with its values, series, times and matches (resident: %s)',
  async (resident) => {
    using index = await OrderIndex.open(`${fixture}.smi`, { resident });
    await index.verify();
    expect(index.info).toMatchObject({ window: 5, blockSize: 8, type: 'float64', gaps: 3, length: 158 });
    expect(index.series.map(({ name }) => name)).toEqual(series.map(({ name }) => name));
    for (const { name, values, times } of series) {
      const { start, length } = index.findSeries(name);
      expectSame(
        await index.extract(start, start + length),
        values.map((value) => Number(value ?? NaN)),
        name,
      );
      for (let offset = 0; offset < length; offset++)
        expect(index.resolve(start + offset)).toEqual({ series: name, offset, time: times?.[offset] });
    }
    for (const { pattern, ties, matches } of searches) expectSame(await index.search(pattern, { ties }), matches);
  },
);
