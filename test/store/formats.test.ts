// A file as each format first wrote it. They must open, whole, in every release: never regenerate them.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';

import { OrderIndex, scanSync } from '../../lib/index.js';
import { expectSame, scratchFolder } from '../support.js';

const folder = scratchFolder();

const untimed = ({ name, values }) => ({ name, values });

async function contentsOf(index) {
  const contents = [];
  for (const { name, start, length } of index.series) {
    const [values, times] = [await index.extract(start, start + length), await index.times(start, start + length)];
    contents.push({ name, values: [...values], times: [...times] });
  }
  return contents;
}

describe.each([
  [1, { window: 5, blockSize: 8, type: 'float64', gaps: 3, length: 158 }],
  [2, { window: 5, blockSize: 64, type: 'float64', gaps: 3, length: 9535, segments: 3 }],
  [3, { window: 5, blockSize: 64, type: 'float64', gaps: 1, length: 11_997, segments: 3 }],
  [4, { window: 5, blockSize: 64, type: 'float64', gaps: 3, zone: 'Europe/Berlin' }],
])('format %i', (formatVersion, info) => {
  const fixture = join(import.meta.dirname, '..', 'fixtures', `format-${formatVersion}`);
  const { series, searches, reading, version } = JSON.parse(readFileSync(`${fixture}.json`, 'utf8'));

  test.each([false, true])('opens with its values, series, times and matches (resident: %s)', async (resident) => {
    using index = await OrderIndex.open(`${fixture}.smi`, { resident });
    await index.verify();
    expect(index.info).toMatchObject({ formatVersion, ...info });
    expect([index.info.reading, version && index.version]).toEqual([reading, version]);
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

  test('is saved whole in the newest format', async () => {
    using old = await OrderIndex.open(`${fixture}.smi`);
    await old.save(join(folder, 'saved.smi'));
    using saved = await OrderIndex.open(join(folder, 'saved.smi'));
    await saved.verify();
    expect(saved.info.formatVersion).toBe(4);
    expect(await contentsOf(saved)).toEqual(await contentsOf(old));
  });

  test('grows, has a row replaced and is trimmed, and is saved after each', async () => {
    let index = await OrderIndex.open(`${fixture}.smi`);
    const expected = await contentsOf(index);
    const { name, values, times } = expected.find((each) => each.times[0] > 0);
    const change = async (make) => {
      using old = index;
      using changed = await make(old);
      await changed.save(join(folder, 'changed.smi'));
      index = await OrderIndex.open(join(folder, 'changed.smi'));
      await index.verify();
      expect(await contentsOf(index)).toEqual(expected);
      expect(index.info.reading).toEqual(reading);
      for (const { pattern, ties } of searches)
        expectSame(await index.search(pattern, { ties }), [...scanSync(expected.map(untimed), pattern, { ties })]);
    };

    values.push(12.5);
    times.push(times.at(-1) + 1000);
    await change((old) => old.append([{ name, values: [12.5], times: times.slice(-1) }]));
    expect(index.info.formatVersion).toBe(4);

    values[9] = -4;
    await change((old) => old.append([{ name, values: [-4], times: [times[9]] }], { existing: 'replace' }));

    values.splice(0, 4);
    times.splice(0, 4);
    await change((old) => old.trim({ before: times[0], series: name }));
    index.close();
  });
});

test('a version is the same whichever zlib packs the catalogue', () => {
  const code = `require(${JSON.stringify(join(import.meta.dirname, '../..'))}).OrderIndex.build(
    Array.from({ length: 300 }, (_, at) => ({ name: 'series ' + at * at, values: [at, 1], times: [at, 7 * at] })),
  ).then((index) => index.trim({ keep: 1 })).then(({ version }) => console.log(version))`;
  const stored = `const zlib = require('node:zlib'), { deflateRawSync } = zlib;
    Object.defineProperty(zlib, 'deflateRawSync', { value: (bytes) => deflateRawSync(bytes, { level: 0 }) });`;
  const [usual, other] = [code, stored + code].map((each) =>
    execFileSync(process.execPath, ['-e', each], { encoding: 'utf8' }),
  );
  expect([other, usual]).toEqual([usual, expect.stringMatching(/^[0-9a-f]{16}\n$/)]);
});
