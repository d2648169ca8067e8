import { afterEach, describe, expect, test, vi } from 'vitest';

import { OrderIndex } from '../../../lib/index.js';
import { NearestQuery } from '../../../lib/engine/nearest/nearest-query.js';
import { matchesInScope, nearestInScope } from '../../query-oracle.js';
import {
  expectNearest,
  kernelSwitch,
  KINDS,
  oneOf,
  randomNearestOptions,
  randomPattern,
  randomScope,
  randomValues,
} from '../../random-queries.js';
import { expectSame, randomFrom, seriesOf } from '../../support.js';

// Short slices give a small index a pass of many chunks. Arrivals are counted in chunks, so that no test needs a clock.
const passes = vi.hoisted(() => ({ sliceSize: undefined, onChunk: undefined, holds: undefined }));
vi.mock('../../../lib/engine/nearest/efforts.js', async (original) => {
  const real = await original();
  return {
    ...real,
    shortestSlice: (longest) => passes.sliceSize ?? real.shortestSlice(longest),
    sliceSizeFor: (effort, longest) => passes.sliceSize ?? real.sliceSizeFor(effort, longest),
  };
});
vi.mock('../../../lib/engine/nearest/pass-chunk.js', async (original) => {
  const real = await original();
  function* whenFree(store, chunk) {
    while (passes.holds?.(chunk)) yield [];
    return yield* real.searchChunk(store, chunk);
  }
  return { searchChunk: (store, chunk) => (passes.onChunk?.(chunk), whenFree(store, chunk)) };
});
afterEach(() => {
  passes.sliceSize = passes.onChunk = passes.holds = undefined;
  vi.restoreAllMocks();
});

const eachKernel = kernelSwitch();
const MODES = [false, true, 'values'];
const alone = (values) => [{ name: 'values', values }];
const defined = (options) => Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
const outcomeOf = (promise) =>
  promise.then(
    (found) => ({ found }),
    (error) => ({ error }),
  );

/** Runs each action once that many chunks have begun, or else when the calls before it have all ended. */
async function inChunks(actions) {
  const waiting = actions.toSorted((a, b) => a.chunk - b.chunk);
  const running = [];
  let chunks = 0;
  const runDue = () => {
    while (waiting[0]?.chunk <= chunks) running.push(waiting.shift().run());
  };
  passes.onChunk = () => (chunks++, queueMicrotask(runDue));
  while (waiting.length > 0) {
    chunks = Math.max(chunks, waiting[0].chunk);
    runDue();
    while (running.length > 0) await running.shift();
  }
}

const HISTORIES = ['built', 'appended', 'replaced', 'trimmed'];

/** An index with that history, and the series that it then holds. */
async function indexWith(history, random, kind, options) {
  const series = Array.from({ length: 2 + random(3) }, (_, i) => {
    const [length, first] = [i === 0 ? 400 : 4 + random(260), random(50)];
    const times = i < 2 || random(2) ? Float64Array.from({ length }, (_, at) => first + at) : undefined;
    return { name: `s${i}`, values: randomValues(random, kind, length), times };
  });
  if (history === 'built') return [await OrderIndex.build(series, options), series];
  const part = ({ name, values, times }, from, to) => ({
    name,
    values: values.slice(from, to),
    times: times?.slice(from, to),
  });
  const cuts = series.map(({ values }) => values.length - 1 - random(values.length / 4));
  const heads = series.map((each, i) => part(each, 0, cuts[i]));
  const tails = series.map((each, i) => part(each, cuts[i]));
  using first = await OrderIndex.build(heads, options);
  const grown = await first.append(tails);
  if (history === 'appended') return [grown, series];
  using old = grown;
  if (history === 'trimmed') return [await old.trim({ keep: 330 }), series.map((each) => part(each, -330))];
  series[0].values.set(randomValues(random, kind, 20), 350);
  return [await old.append([part(series[0], 350, 370)], { existing: 'replace' }), series];
}

function randomOptions(random, series) {
  const start = random(600);
  const options = defined(randomNearestOptions(random, series));
  // Some series named may have no times, which is an error beside another option's scope by time.
  if (options.series !== undefined) options.series = [...new Set([options.series, 's1'].flat())];
  return random(4) === 0 ? { ...options, exclude: { start, end: start + 1 + random(200) } } : options;
}

function randomCall(random, series) {
  const shared = random(2) === 0 ? randomOptions(random, series) : {};
  const items = Array.from({ length: oneOf(random, [1, 1, 1, 2, 7]) }, () => {
    const length = oneOf(random, [2, 3, 5, 5, 12, 12, 12, 30, oneOf(random, [63, 64, 65, 127, 128, 129])]);
    const pattern = randomPattern(random, series, length);
    return random(3) === 0 ? pattern : { pattern, ...randomOptions(random, series) };
  });
  const expected = items.map((item) => {
    const { pattern = item, ...own } = Array.isArray(item) ? {} : item;
    return nearestInScope(series, pattern, { ...shared, ...own });
  });
  return { shared, items, expected, chunk: random(8), fate: oneOf(random, ['aborts', 'fails', ...Array(5)]) };
}

const ROUNDS = 3;

describe('calls that come and go', () => {
  test.each(HISTORIES)('each get what the oracle gives, on an index that was %s', async (history) => {
    for (let round = 0; round < ROUNDS; round++) {
      const random = randomFrom(1000 * HISTORIES.indexOf(history) + round);
      const options = { resident: MODES[round % MODES.length], threads: 1 + random(2) };
      const [built, series] = await indexWith(history, random, oneOf(random, Object.keys(KINDS)), options);
      using index = built;
      const calls = Array.from({ length: 8 }, () => randomCall(random, series));
      for (const kernel of eachKernel()) {
        passes.sliceSize = oneOf(random, [7, 20, 60, undefined]);
        const outcomes = [];
        const actions = calls.flatMap(({ shared, items, chunk, fate }, at) => {
          const stop = new AbortController();
          const given = fate === 'fails' ? [...items, { pattern: [1, 2], series: 'absent' }] : items;
          const run = async () =>
            (outcomes[at] = await outcomeOf(index.nearestMany(given, { ...shared, signal: stop.signal })));
          return [
            { chunk, run },
            ...(fate === 'aborts' ? [{ chunk: chunk + random(4), run: () => stop.abort() }] : []),
          ];
        });
        await inChunks(actions);
        for (const [at, { shared, expected, fate }] of calls.entries()) {
          const { found, error } = outcomes[at];
          const label = (i) => JSON.stringify({ round, kernel, at, i, shared });
          if (fate === 'fails') expect(error?.code, label()).toBe('ERR_SMI_NO_SERIES');
          else if (error) expect([fate, error.name], error.stack).toEqual(['aborts', 'AbortError']);
          else expected.forEach((each, i) => expectNearest(found[i], each, label(i)));
        }
      }
    }
  });

  test.each(['periodic', 'rising', 'walk'])('latecomers wrap round a pass over %s data', async (shape) => {
    const values = seriesOf(shape, 4000, 5);
    using index = await OrderIndex.build(values, { threads: 1 });
    const patterns = [9, 9, 30, 9].map((length, i) => values.slice(700 * i, 700 * i + length));
    const [found, starts] = [[], []];
    passes.sliceSize = 100;
    const running = inChunks(
      patterns.map((pattern, i) => ({ chunk: 5 * i, run: async () => (found[i] = await index.nearest(pattern)) })),
    );
    const count = passes.onChunk;
    passes.onChunk = (chunk) => (starts.push([chunk.firstEnd, chunk.handles().length]), count());
    await running;
    patterns.forEach((pattern, i) => expectNearest(found[i], nearestInScope(alone(values), pattern), `${i}`));
    if (shape !== 'walk') return;
    expect(starts.filter(([firstEnd]) => firstEnd === 0)).toEqual([
      [0, 1],
      [0, 3],
    ]);
  });

  test('a narrow query ends while a wide pass is under way', async () => {
    const values = seriesOf('walk', 40_000);
    using index = await OrderIndex.build(values);
    const ended = [];
    passes.sliceSize = 100;
    // The wide pass stands still halfway, so no thread's luck decides. A query that waited for it would never end.
    passes.holds = ({ firstEnd }) => ended.length === 0 && firstEnd > 20_000 && firstEnd < 30_000;
    await inChunks([
      { chunk: 0, run: async () => ended.push(['wide', await index.nearest([1, 3, 2, 4])]) },
      { chunk: 2, run: async () => ended.push(['narrow', await index.nearest([1, 3, 2, 4], { start: 39_800 })]) },
    ]);
    expect(ended.map(([name]) => name)).toEqual(['narrow', 'wide']);
    expectNearest(ended[0][1], nearestInScope(alone(values), [1, 3, 2, 4], { start: 39_800 }));
  });

  test.each(MODES)('close() fails every call under way, with resident %s', async (resident) => {
    for (const [length, chunk] of [300, 20_000].flatMap((length) => [0, 1, 3].map((chunk) => [length, chunk]))) {
      const index = await OrderIndex.build(seriesOf('walk', length), { resident, threads: 1 });
      const codes = [];
      const ask = (options) => async () =>
        codes.push((await outcomeOf(index.nearest(seriesOf('noise', 26), options))).error?.code);
      passes.sliceSize = 10;
      await inChunks([
        { chunk: 0, run: ask({}) },
        { chunk, run: ask({ start: 5 }) },
        { chunk, run: ask({ end: 30 }) },
        { chunk, run: () => index.close() },
      ]);
      expect(codes, `${length} ${chunk}`).toEqual(Array(3).fill('ERR_SMI_CLOSED'));
    }
  });
});

test.each([4, 5, 9, 40])('%i patterns of one length are scored in blocks', async (count) => {
  const random = randomFrom(count);
  const shapes = ['walk', 'flat', 'periodic', 'ties', 'rising', 'plateaus', 'wide'];
  for (const length of count === 40 ? [3, 17] : [2, 7, 48, 49, oneOf(random, [64, 65, 91]), 128, 129]) {
    const series = shapes.map((name) => ({ name, values: seriesOf(name, length + 25, random(1000)) }));
    using index = await OrderIndex.build(series, { resident: oneOf(random, MODES) });
    const items = Array.from({ length: count }, () => ({
      pattern: randomPattern(random, series, length),
      limit: oneOf(random, [1, 3, 100]),
      minScore: oneOf(random, [-1, -0.3001, 0.5001, 1]),
      overlap: random(2) === 0,
    }));
    const expected = items.map(({ pattern, ...options }) => nearestInScope(series, pattern, options));
    for (const kernel of eachKernel()) {
      const found = await index.nearestMany(items);
      expected.forEach((each, i) => expectNearest(found[i], each, `${kernel} ${length} ${i}`));
    }
  }
});

test('where there is no window, there is no result', async () => {
  const pattern = [1, 3, 2];
  using empty = await OrderIndex.build(new Int32Array(0));
  expect(await Promise.all([empty.nearest(pattern), empty.nearestMany([])])).toEqual([[], []]);
  using flat = await OrderIndex.build(seriesOf('flat', 500));
  expect(await flat.nearestMany(Array(5).fill(pattern))).toEqual(Array(5).fill([]));
  using index = await OrderIndex.build([{ name: 'a', values: [1, 3, 2, 4], times: [1, 2, 3, 4] }]);
  const scopes = [{ series: [] }, { start: 9 }, { end: 0 }, { from: 9 }, { to: 0 }, { limit: 0 }, { minRange: 9 }];
  const items = [...scopes, { exclude: { start: 2, end: 3 } }, {}].map((scope) => ({ pattern, ...scope }));
  expect(await index.nearestMany(items)).toEqual([...Array(8).fill([]), [{ position: 0, score: 1 }]]);
});

test('a bad item is refused by name', async () => {
  using index = await OrderIndex.build([1, 3, 2, 4]);
  const pattern = [1, 2];
  await expect(index.nearestMany([pattern, { limit: 1 }])).rejects.toThrow('patterns[1]');
  await expect(index.nearestMany([{ pattern, limt: 1 }])).rejects.toThrow('limt');
  for (const bad of [{ limt: 1 }, { limit: -1 }, { minRange: 'x' }, { exclude: { start: 9, end: 2 } }])
    await expect(index.nearestMany([pattern, { pattern, ...bad }])).rejects.toThrow(/^In patterns\[1\]: Expected /);
  await expect(index.nearestMany([{ pattern }], { limit: -1 })).rejects.toThrow(/^Expected .* for limit /);
  await expect(index.nearest(pattern, { exclude: { start: 2, end: 2 } })).rejects.toThrow('exclude.end');
  await expect(index.nearest(pattern, { exclude: { end: 2 } })).rejects.toThrow('exclude.start');
});

test('in ask, a flat like among many fails alone', async () => {
  const series = ['walk', 'flat', 'noise'].map((name) => ({ name, values: seriesOf(name, 200) }));
  using index = await OrderIndex.build(series);
  const { results } = await index.ask('nearest', { likes: series.map(({ name }) => ({ series: name, length: 8 })) });
  expect(results.map(({ error }) => error !== undefined)).toEqual([false, true, false]);
  for (const at of [0, 2]) {
    const expected = nearestInScope(series, series[at].values.slice(-8), { exclude: 200 * at + 192 });
    expectNearest(results[at].matches, expected);
  }
});

describe('memory', () => {
  test.each(['walk', 'periodic', 'ties', 'rising'])('thinning drops no result on %s data', async (shape) => {
    const values = seriesOf(shape, 3000, 2);
    using index = await OrderIndex.build(values);
    const items = [4, 20, 20, 20, 20].map((length, i) => ({
      pattern: randomPattern(randomFrom(i), alone(values), length),
      exclude: 500 * i,
    }));
    const expected = items.map(({ pattern, exclude }) =>
      nearestInScope(alone(values), pattern, { exclude, limit: Infinity }),
    );
    for (const kernel of eachKernel()) {
      for (passes.sliceSize of [undefined, 50]) {
        const found = await index.nearestMany(items, { limit: Infinity });
        expected.forEach((each, i) => expectNearest(found[i], each, `${kernel} ${i}`));
      }
    }
  });

  test('patterns that are put off ride again, and get the same answer', async () => {
    // Every window of a rising series ties, and a floor needs more windows far apart than there are.
    using index = await OrderIndex.build(seriesOf('rising', 70_000), { resident: 'values' });
    const rides = vi.spyOn(NearestQuery.prototype, 'release');
    // Slices this short leave nothing to thin.
    passes.sliceSize = 300;
    const pattern = Array.from({ length: 1000 }, (_, i) => (i === 1 ? -1 : i));
    const found = await index.nearestMany(Array(48).fill(pattern), { limit: 100 });
    expect(rides.mock.calls.length).toBeGreaterThan(1);
    const [{ score }] = nearestInScope(alone(seriesOf('rising', 1000)), pattern);
    const expected = Array.from({ length: 70 }, (_, i) => ({ position: 1000 * i, score }));
    for (const each of found) expectNearest(each, expected);
  });
});

test.each(HISTORIES)('searchPacked equals searchMany and the oracle, on an index that was %s', async (history) => {
  for (let round = 0; round < ROUNDS; round++) {
    const random = randomFrom(77 + 1000 * HISTORIES.indexOf(history) + round);
    const kind = oneOf(random, Object.keys(KINDS));
    const [built, changed] = await indexWith(history, random, kind, { resident: MODES[round % MODES.length] });
    using index = built;
    for (const count of [0, 1, 12, 12, 40]) {
      const patterns = Array.from({ length: count }, () =>
        randomPattern(random, changed, oneOf(random, [1, 2, 3, 4, 5, 9, 20, 70])),
      );
      const options = {
        ...(random(3) === 0 && randomScope(random, changed)),
        ties: oneOf(random, [undefined, 'equal', 'position']),
        overlap: oneOf(random, [undefined, undefined, false]),
        limit: oneOf(random, [undefined, undefined, 0, 1, 3, 64, 65]),
      };
      const label = JSON.stringify({ round, count, options });
      const { positions, ends } = await index.searchPacked(patterns, options);
      const separate = await index.searchMany(patterns, options);
      expect([ends.length, ends.at(-1) ?? 0], label).toEqual([count, positions.length]);
      for (const [i, pattern] of patterns.entries()) {
        const own = positions.subarray(ends[i - 1] ?? 0, ends[i]);
        expectSame(own, separate[i], label);
        expectSame(own, matchesInScope(changed, pattern, options), label);
      }
    }
  }
});

test('searchPacked holds more short answers than fit one pool, beside long ones', async () => {
  const values = seriesOf('noise', 300_000);
  using index = await OrderIndex.build(values, { resident: true });
  const patterns = Array.from({ length: 3000 }, (_, i) => values.subarray(i, i + (i % 1500 === 7 ? 1 : 7)));
  const { positions, ends } = await index.searchPacked(patterns);
  const separate = await index.searchMany(patterns);
  separate.forEach((each, i) => expectSame(positions.subarray(ends[i - 1] ?? 0, ends[i]), each, `${i}`));
});
