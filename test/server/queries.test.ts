import { describe, expect, test } from 'vitest';
import type { NearestReply, SearchReply } from '../../lib/server/index.js';
import { DAY, post, rising, SAMPLE, serveInput } from './support.js';

const days = (count: number) => Float64Array.from({ length: count }, (_, day) => day * DAY);

/** The shape 1 3 2 is at positions 0, 3 and 9. */
const DATED = [
  { name: 'a', values: [10, 30, 20, 11, 13, 12, 6, 5], times: days(8) },
  { name: 'b', values: [9, 1, 3, 2, 4, 8], times: days(6) },
];
const PEAK = { pattern: [1, 3, 2] };

const positionsOf = ({ matches }: SearchReply | NearestReply) => matches.map(({ position }) => position);

describe('scope and like', () => {
  test.each([
    [PEAK, [0, 3, 9]],
    [{ ...PEAK, series: 'b' }, [9]],
    [{ ...PEAK, series: ['b', 'a'], start: 1 }, [3, 9]],
    [{ ...PEAK, end: 6 }, [0, 3]],
    [{ ...PEAK, from: '1970-01-02' }, [3, 9]],
    [{ ...PEAK, from: DAY, to: '1970-01-06T01:00:00+01:00' }, [9]],
    [{ ...PEAK, from: '1970-01', minRange: 3 }, [0]],
    [{ ...PEAK, minRelativeRange: 0.5 }, [0, 9]],
  ])('%j finds %j on every route', async (body, positions) => {
    const { app } = await serveInput(DATED);
    expect(positionsOf((await post(app, 'search', body)).json())).toEqual(positions);
    expect((await post(app, 'count', body)).json().count).toBe(positions.length);
    expect(positionsOf((await post(app, 'nearest', { ...body, minScore: 1 })).json())).toEqual(positions);
  });

  test.each([
    [{ series: 'b', offset: 1, length: 3 }, 9, 1],
    [{ series: 'b', time: '1970-01-01T12:00Z', length: 3 }, 9, 1],
    [{ series: 'b', length: 3 }, 11, 3],
  ])('like %j is the window at %i', async (like, position, offset) => {
    const { app } = await serveInput(DATED);
    for (const route of ['search', 'count', 'nearest']) {
      const window = { position, series: 'b', offset, time: offset * DAY, length: 3 };
      expect((await post(app, route, { like })).json().like).toStrictEqual(window);
    }
  });

  test('search keeps the liked window, nearest leaves it out, and past keeps what ended before it', async () => {
    const { app } = await serveInput(DATED);
    const like = { series: 'a', offset: 3, length: 3 };
    expect(positionsOf((await post(app, 'search', { like })).json())).toEqual([0, 3, 9]);
    expect(positionsOf((await post(app, 'nearest', { like, minScore: 1 })).json())).toEqual([0, 9]);
    expect(positionsOf((await post(app, 'nearest', { like, minScore: 1, exclude: 0 })).json())).toEqual([3, 9]);
    expect(positionsOf((await post(app, 'search', { like, past: true })).json())).toEqual([0]);
  });

  test.each([
    [{ ...PEAK, series: 'west' }, 404, '"west"'],
    [{ ...PEAK, series: ['north', 1] }, 400, 'series[1]'],
    [{ ...PEAK, series: 'south', from: 0 }, 400, 'times'],
    [{ ...PEAK, from: '01/02/2020' }, 400, 'ISO'],
    [{ ...PEAK, to: '2021-02-30' }, 400, 'ISO'],
    [{ ...PEAK, minRange: '1' }, 400, 'minRange'],
    [{ ...PEAK, start: null }, 400, 'start'],
    [{ ...PEAK, past: true }, 400, 'needs "like"'],
    [{ ...PEAK, version: 1 }, 400, 'version'],
    [{ ...PEAK, like: { series: 'north', length: 2 } }, 400, '"like"'],
    [{ like: { series: 'west', length: 2 } }, 404, '"west"'],
    [{ like: { series: 'north', length: 2 } }, 400, 'gap at offset 5'],
    [{ like: { series: 'south', offset: 3, length: 2 } }, 400, 'at most 1'],
    [{ like: { series: 'south', length: 5 } }, 400, 'at most 4'],
    [{ like: { series: 'north', time: '2000-01-01', length: 2 } }, 400, 'at most 0'],
    [{ like: { series: 'south', time: 0, length: 2 } }, 400, 'no times'],
    [{ like: { series: 'north', time: 0, offset: 0, length: 2 } }, 400, 'not both'],
  ])('%j is a %i that says %s', async (body, statusCode, cause) => {
    const { app } = await serveInput(SAMPLE);
    for (const route of ['search', 'count', 'nearest']) {
      expect((await post(app, route, body)).json()).toMatchObject({
        statusCode,
        message: expect.stringContaining(cause),
      });
    }
  });
});

describe('nearest', () => {
  test('matches come best first with their scores, alone and in a batch', async () => {
    const { app, index } = await serveInput([1, 2, 4, 3, 0, 5, 6, 7]);
    const body = { limit: 2, overlap: true };
    const { matches } = (await post(app, 'nearest', { ...body, pattern: [1, 2, 3, 4] })).json();
    const series = index.series[0].name;
    expect(matches).toEqual([
      { position: 4, series, offset: 4, score: 1 },
      { position: 0, series, offset: 0, score: expect.closeTo(0.8, 10) },
    ]);
    const { results } = (
      await post(app, 'nearest', {
        ...body,
        patterns: [
          [2, 1],
          [1, 9],
        ],
        stretch: 4,
      })
    ).json();
    expect([positionsOf(results[0]), results[1]]).toEqual([[1, 2], { count: 2, matches }]);
  });

  test('a stretched like leaves out its own window, and no more', async () => {
    const { app } = await serveInput(rising(12));
    const series = (await app.inject('/indexes/data')).json().series[0].name;
    const reply = await post(app, 'nearest', { like: { series, offset: 4, length: 2 }, stretch: 4, overlap: true });
    expect(positionsOf(reply.json())).toEqual([0, 6, 7, 8]);
  });

  test.each([
    [{ pattern: [1, 1] }, 'pattern'],
    [{ pattern: [...rising(4097)] }, '4,096'],
    [{ ...PEAK, stretch: 1 }, 'stretch'],
    [{ ...PEAK, ties: 'equal' }, '"ties"'],
    [{ ...PEAK, limit: 1001 }, 'at most 1000'],
    [{ patterns: Array(20).fill([1, 2]), limit: 501 }, 'at most 500'],
    [{ ...PEAK, limit: 101, values: { after: 997 } }, 'at most 100'],
    [{ ...PEAK, values: { after: 100_000 } }, 'at most 100000 values'],
    [{ ...PEAK, values: true }, 'an object for values'],
    [{ ...PEAK, outlook: { steps: 1001 } }, 'outlook.steps'],
    [{ patterns: Array(20).fill([1, 2]), outlook: { steps: 501 } }, 'at most 10000 steps'],
  ])('a body that is wrong or asks too much is a 400 (%#)', async (body, cause) => {
    const { app } = await serveInput(SAMPLE);
    expect((await post(app, 'nearest', body)).json()).toMatchObject({
      statusCode: 400,
      message: expect.stringContaining(cause),
    });
  });
});

describe.each([
  ['search', {}],
  ['nearest', { minScore: 1 }],
])('details on %s', (route, options) => {
  test('values reach around each match, and stop at its series', async () => {
    const { app } = await serveInput(SAMPLE);
    const like = { series: 'north', offset: 2, length: 3 };
    const reply = (
      await post(app, route, { ...PEAK, ...options, overlap: true, values: { before: 2, after: 1, times: true } })
    ).json();
    expect(reply.matches.map(({ values, times }: SearchReply['matches'][0]) => [values, times])).toEqual([
      [
        [null, null, 1, 5, 2, 7],
        [null, null, ...days(4)],
      ],
      [[1, 5, 2, 7, 3, null], [...days(6)]],
      [[null, 4, 4, 9, 6, null], undefined],
    ]);
    expect((await post(app, route, { like, values: {} })).json().like.values).toEqual([2, 7, 3]);
  });

  test('64-bit integers stay exact', async () => {
    const { app } = await serveInput(BigInt64Array.of(1n, 2n ** 60n + 2n, 2n ** 60n + 1n));
    const { matches } = (await post(app, route, { ...PEAK, values: { before: 1 } })).json();
    expect(matches[0].values).toEqual([null, 1, '1152921504606846978', '1152921504606846977']);
  });

  test('the outlook stands beside that of all windows in scope', async () => {
    const { app } = await serveInput(DATED);
    const body = { ...PEAK, ...options, series: 'b' };
    const { outlook, baseline } = (await post(app, route, { ...body, outlook: { steps: 3 } })).json();
    expect(outlook).toEqual([
      { step: 1, count: 1, rose: 1, fell: 0, quartiles: [2, 2, 2] },
      { step: 2, count: 1, rose: 1, fell: 0, quartiles: [6, 6, 6] },
      { step: 3, count: 0, rose: 0, fell: 0, quartiles: [null, null, null] },
    ]);
    expect(baseline[0]).toEqual({ step: 1, count: 3, rose: 2, fell: 1, quartiles: [0.5, 2, 3] });
    const relative = (
      await post(app, route, { ...body, outlook: { steps: 1, relative: true, baseline: false } })
    ).json();
    expect([relative.outlook[0].quartiles, relative.baseline]).toEqual([[1, 1, 1], undefined]);
  });
});

test.each([
  [{}, 29],
  [{ overlap: false }, 15],
  [{ values: { after: 3 } }, 29],
])('the pages of %j hold all %i matches once', async (options, total) => {
  const { app } = await serveInput(rising(30), { limits: { maxResults: 4, maxMatchValues: 15 } });
  const found: number[] = [];
  for (let start: number | undefined = 0; start !== undefined;) {
    const page: SearchReply = (await post(app, 'search', { pattern: [1, 2], ...options, start })).json();
    expect(page.count).toBeLessThanOrEqual('values' in options ? 3 : 4);
    expect(page.truncated).toBe(page.next !== undefined);
    found.push(...positionsOf(page));
    start = page.next;
  }
  expect(found).toEqual(Array.from({ length: total }, (_, at) => at * ('overlap' in options ? 2 : 1)));
});

describe('values by series', () => {
  test.each([
    ['', { offset: 0, values: [9, 1, 3, 2], next: 4 }],
    ['offset=4', { offset: 4, values: [4, 8] }],
    ['offset=1&length=2', { offset: 1, values: [1, 3] }],
    ['offset=9', { offset: 6, values: [] }],
    ['last=3', { offset: 3, values: [2, 4, 8] }],
    [`from=1970-01-02&to=${3 * DAY}&times=true`, { offset: 1, values: [1, 3], times: [DAY, 2 * DAY] }],
    ['from=1970&length=1', { offset: 0, values: [9] }],
    ['from=1970.0&length=1', { offset: 1, values: [1] }],
    ['from=-5&length=1', { offset: 0, values: [9] }],
    ['from=1970-01-05&to=1970-01-02', { offset: 4, values: [] }],
  ])('%s', async (range, expected) => {
    const { app, index } = await serveInput(DATED, { limits: { maxValues: 4 } });
    const start = 8 + expected.offset;
    const common = { series: 'b', start, end: start + expected.values.length, version: index.version };
    expect((await app.inject(`/indexes/data/values?series=b&${range}`)).json()).toStrictEqual({
      ...common,
      ...expected,
    });
  });

  test.each([
    ['series=west', 404],
    ['series=south&from=0', 400],
    ['series=north&start=1', 400],
    ['series=north&last=1&offset=1', 400],
    ['series=north&length=1&to=5', 400],
    ['series=north&last=10001', 400],
    ['series=north&from=soon', 400],
    ['offset=1', 400],
  ])('%s is a %i', async (range, status) => {
    const { app } = await serveInput(SAMPLE);
    expect((await app.inject(`/indexes/data/values?${range}`)).statusCode).toBe(status);
  });
});

test('series are found by part of a name in any case, the closest first', async () => {
  const names = ['xAAP', 'aapl', 'MSFT', 'AAP', 'Straße.*', ...Array.from({ length: 3000 }, (_, at) => `n${at}`)];
  const { app } = await serveInput(names.map((name) => ({ name, values: [1, 2], times: days(2) })));
  const find = async (query: string) => {
    const { series, found } = (await app.inject(`/indexes/data?${query}`)).json();
    return [series.map(({ name }: { name: string }) => name), found];
  };
  expect(await find('find=aaP')).toEqual([['AAP', 'aapl', 'xAAP'], 3]);
  expect(await find('find=aap&skip=1&limit=1')).toEqual([['aapl'], 3]);
  expect(await find('find=SSE.*')).toEqual([['Straße.*'], 1]);
  expect(await find('find=N2999')).toEqual([['n2999'], 1]);
  expect(await find('find=none')).toEqual([[], 0]);
  expect((await app.inject('/indexes/data?limit=1&times=true')).json().series).toMatchObject([
    { firstTime: 0, lastTime: DAY },
  ]);
});

describe('shapes', () => {
  test('the commonest come with the totals and the entropy, within the scope', async () => {
    const { app, index } = await serveInput(SAMPLE);
    expect((await post(app, 'shapes', { length: 2, series: 'north', limit: 1 })).json()).toEqual({
      shapes: [{ shape: [1, 2], count: 2 }],
      windows: 4,
      distinct: 2,
      entropy: { bits: 1, normalized: 1 },
      version: index.version,
    });
    expect((await post(app, 'shapes', { length: 2, ties: 'position' })).json().shapes).toEqual([
      { shape: [1, 2], count: 4 },
      { shape: [2, 1], count: 3 },
    ]);
  });

  test.each([
    [{}, 'INVALID_TYPE'],
    [{ length: 4097 }, 'OUT_OF_RANGE'],
    [{ length: 2, limit: 1001 }, 'OUT_OF_RANGE'],
    [{ length: 1000, limit: 101 }, 'OUT_OF_RANGE'],
    [{ length: 2, memoryLimit: 1e9 }, 'INVALID_TYPE'],
    [{ length: 9 }, 'MEMORY_LIMIT'],
  ])('%j is a 400 of the kind %s', async (body, code) => {
    const { app } = await serveInput(rising(1000), { limits: { maxShapeMemory: 1000 } });
    expect((await post(app, 'shapes', body)).json()).toMatchObject({ statusCode: 400, code: `ERR_SMI_${code}` });
  });
});
