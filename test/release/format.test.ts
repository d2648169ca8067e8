// A file as each format first wrote it. They must open, whole, in every release: never regenerate them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { expectSame } from '../support.js';

describe.each([
  [1, { window: 5, blockSize: 8, type: 'float64', gaps: 3, length: 158 }],
  [2, { window: 5, blockSize: 64, type: 'float64', gaps: 3, length: 9535, segments: 3 }],
])('format %i', (formatVersion, info) => {
  const fixture = join(import.meta.dirname, '..', 'fixtures', `format-${formatVersion}`);
  const { series, searches } = JSON.parse(readFileSync(`${fixture}.json`, 'utf8'));

  test.each([false, true])('opens with its values, series, times and matches (resident: %s)', async (resident) => {
    using index = await OrderIndex.open(`${fixture}.smi`, { resident });
    await index.verify();
    expect(index.info).toMatchObject({ formatVersion, ...info });
    expect(index.series.map(({ name }) => name)).toEqual(series.map(({ name }) => name));
    for (const { name, values, times, period, length: repeatedTo } of series) {
      const { start, length } = index.findSeries(name);
      const expected = values ?? Array.from({ length: repeatedTo }, (_, i) => period[i % period.length]);
      expectSame(
        await index.extract(start, start + length),
        expected.map((value) => Number(value ?? NaN)),
        name,
      );
      for (let offset = 0; offset < length; offset += period ? 97 : 1)
        expect(index.resolve(start + offset)).toEqual({ series: name, offset, time: times?.[offset] });
    }
    for (const { pattern, ties, matches } of searches) expectSame(await index.search(pattern, { ties }), matches);
  });
});
