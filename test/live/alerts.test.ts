import { join } from 'node:path';

import { expect, test } from 'vitest';

import { LiveIndex, OrderIndex } from '../../lib/index.js';
import { collect } from '../cli/harness.js';
import { matchesInScope } from '../query-oracle.js';
import { oneOf } from '../random-queries.js';
import { temporaryFolder } from '../server/support.js';
import { rowsOf } from '../server/writes-support.js';
import { randomFrom } from '../support.js';

const newPath = async () => join(await temporaryFolder(), 'live.smi');
const PATTERNS = [
  [1, 2],
  [1, 3, 2],
  [2, 1, 1, 3, 4],
];
const rising = (series, from, count) =>
  Array.from({ length: count }, (_, at) => ({ series, time: from + at, value: from + at }));
const spelled = (matches) =>
  matches
    .map(({ pattern, series, offset, time, endTime }) => `${series} ${pattern} ${offset} ${time} ${endTime}`)
    .sort();

/** The oracle's matches in a series' rows that hold one of those times. */
function matchesHolding(series, rows, times, options) {
  const list = [{ name: series, values: rows.map(([, value]) => value) }];
  return PATTERNS.flatMap((shape, pattern) =>
    matchesInScope(list, shape, options)
      .map((offset) => ({
        pattern,
        series,
        offset,
        time: rows[offset][0],
        endTime: rows[offset + shape.length - 1][0],
      }))
      .filter(({ time, endTime }) => times.some((each) => each >= time && each <= endTime)),
  );
}

test.each([true, false])(
  'gives each match that holds a new row, once, whoever wrote it (overlap: %s)',
  async (overlap) => {
    for (let seed = 0; seed < 2; seed++) {
      const [random, path] = [randomFrom(seed), await newPath()];
      const live = await LiveIndex.open(path, { create: true });
      await using other = await LiveIndex.open(path);
      const alerts = live.watch(PATTERNS, { overlap });
      // One caller takes them as they come, and one only at the end.
      const taking = seed % 2 ? collect(alerts) : undefined;
      const expected = [];
      for (let step = 0, clock = 0, held = {}; step < 60; step++) {
        const [writer, series, choice] = [oneOf(random, [live, live, other]), oneOf(random, ['a', 'b']), random(12)];
        const old = held[series] ?? [];
        let rows = Array.from({ length: oneOf(random, [1, 1, 3, 40]) }, () => ({
          series,
          time: (clock += 2),
          value: oneOf(random, [0, 1, 2, 3, 4, 5, 6, null]),
        }));
        if (choice < 4 && old.length > 0) rows = [];
        // Signals go on through a trim, which the oracle does not see.
        if (choice === 0 && old.length > 0) await writer.trim({ series, keep: overlap ? 9 : 2 });
        else if (choice === 1 && old.length > 0) await writer.remove(series);
        else if (choice < 4 && old.length > 0)
          rows = [{ series, time: oneOf(random, old)[0] - random(2), value: 100 + step }];
        const again = old.slice(-2).map(([time, value]) => ({ series, time, value }));
        if (rows.length > 0) await writer.append([...(choice > 8 ? again : []), ...rows], { existing: 'replace' });
        await live.refresh();
        held = await rowsOf(path);
        expected.push(
          ...matchesHolding(
            series,
            held[series] ?? [],
            rows.map(({ time }) => time),
            { overlap },
          ),
        );
      }
      await live.close();
      expect(spelled(await (taking ?? collect(alerts))), `seed ${seed}`).toEqual(spelled(expected));
    }
  },
);

test.each([
  [{}, 1],
  [{ overlap: false }, 2],
  [{ minScore: 0.5, overlap: 'first', stretch: [4, 9] }, 3],
  [{ minScore: 0.8, measure: 'pearson', overlap: false, minRange: 3 }, 4],
])(
  'with endsFrom, a service that restarts gets what one that never stopped gets, in time order: %j',
  async (options, seed) => {
    const [random, path] = [randomFrom(seed), await newPath()];
    const rows = Array.from({ length: 900 }, (_, time) => ({
      series: 'abc'[time % 3],
      time,
      value: time % 3 ? random(9) : time,
    }));
    const live = await LiveIndex.open(path, { create: true });
    const all = collect(live.watch(PATTERNS, options));
    for (let at = 0; at < rows.length; at += 100) await live.append(rows.slice(at, at + 100));
    await live.close();
    for (const endsFrom of [0, 451, 899]) {
      const restarted = await LiveIndex.open(path);
      const alerts = collect(restarted.watch(PATTERNS, { ...options, endsFrom }));
      await restarted.close();
      const key = ({ endTime, pattern }) => endTime * 10 + pattern;
      const expected = (await all).filter(({ endTime }) => endTime >= endsFrom).sort((a, b) => key(a) - key(b));
      expect(await alerts).toEqual(expected);
    }
    expect((await all).length).toBeGreaterThan(100);
  },
);

test('rows that came with a new file give their matches, with times or without, and though the front was trimmed', async () => {
  const path = await newPath();
  const values = Array.from({ length: 200 }, (_, at) => 1000 - at);
  await OrderIndex.buildFile(
    [
      { name: 'timed', values: [5, 6], times: [1, 2] },
      { name: 'plain', values: [0, ...values] },
    ],
    path,
  );
  const live = await LiveIndex.open(path);
  const alerts = collect(live.watch([[1, 2]]));
  await OrderIndex.buildFile(
    [
      { name: 'timed', values: [5, 6, 7], times: [1, 2, 2] },
      { name: 'plain', values: [...values.slice(50), 2000] },
    ],
    path,
  );
  await live.refresh();
  await live.close();
  expect(await alerts).toEqual([
    { pattern: 0, series: 'plain', offset: 149, score: 1 },
    { pattern: 0, series: 'timed', offset: 1, time: 2, endTime: 2, score: 1 },
  ]);
});

test('a correction that another process folded away before this one looked still gives its match', async () => {
  const path = await newPath();
  await OrderIndex.buildFile(
    [
      { name: 'a', values: [3, 2, 1], times: [1, 2, 3] },
      { name: 'b', values: [1] },
    ],
    path,
  );
  const live = await LiveIndex.open(path, { readOnly: true });
  const alerts = collect(live.watch([[1, 2]]));
  const other = await LiveIndex.open(path);
  await Promise.all([
    other.append({ series: 'a', time: 1, value: 0 }, { existing: 'replace' }),
    other.remove('b'),
    other.close(),
  ]);
  await live.refresh();
  await live.close();
  expect(await alerts).toMatchObject([{ series: 'a', offset: 0 }]);
});

test('an abort throws, a break ends it, and wrong arguments throw at once', async () => {
  await using live = await LiveIndex.open(await newPath(), { create: true });
  const stop = new AbortController();
  const [aborted, left] = [collect(live.watch([[1, 2]], { signal: stop.signal })), live.watch([[1, 2]])];
  await live.append(rising('a', 0, 5));
  for await (const match of left) if (match.offset === 1) break;
  expect(await left.next()).toEqual({ done: true, value: undefined });
  const waiting = live.watch([[1, 2]]);
  expect(await Promise.all([waiting.next(), waiting.return()])).toMatchObject([{ done: true }, { done: true }]);
  stop.abort();
  await expect(aborted).rejects.toMatchObject({ name: 'AbortError' });
  await expect(live.watch([[1, 2]], { signal: stop.signal }).next()).rejects.toMatchObject({ name: 'AbortError' });
  expect(() => live.watch([[1, 2]], { from: 0 })).toThrow(TypeError);
  expect(() => live.watch([[1, NaN]])).toThrow(/pattern 0/);
});

test('signals go on through a trim as they were', async () => {
  const live = await LiveIndex.open(await newPath(), { create: true });
  const alerts = collect(live.watch([[1, 2, 3]], { overlap: false }));
  await live.append(rising('a', 0, 6));
  await live.trim({ keep: 5 });
  await live.append(rising('a', 6, 3));
  await live.close();
  expect((await alerts).map(({ offset, endTime }) => [offset, endTime]).join(' ')).toBe('0,2 3,5 5,8');
});
