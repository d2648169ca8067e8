import { execFileSync } from 'node:child_process';
import { resolve } from 'node:path';
import { expect, test } from 'vitest';

import { OrderIndex, scanSync, Watcher } from '../../lib/index.js';
import { Reservoir } from '../../lib/engine/outlook/reservoir.js';
import { post, serveInput } from '../server/support.js';
import { seriesOf } from '../support.js';

const day = (number) => new Date(Date.UTC(2020, 0, number));
const SERIES = [
  { name: 'on', values: [1, 3, 2, 4], times: [1, 2, 3, 4].map(day) },
  { name: 'off', values: [5, 6], times: [+day(1), +day(2)] },
  { name: 'bare', values: [1, 2, null] },
];

test('a Date serves wherever a time is taken, and times gives them back', async () => {
  using index = await OrderIndex.build(SERIES);
  expect([...(await index.times(3, 7))]).toEqual([+day(4), +day(1), +day(2), NaN]);
  expect(index.positionAt('on', day(3))).toBe(2);
  expect(
    (await index.ask('search', { like: { series: 'on', time: day(3), length: 2 }, endsFrom: day(3) })).matches,
  ).toEqual([{ position: 2, series: 'on', offset: 2, time: +day(3) }]);
  using grown = await index.append([{ name: 'on', values: [9], times: [day(6)] }]);
  expect([...(await grown.times(3, 6))]).toEqual([4, 6, 1].map((each) => +day(each)));
  expect([...scanSync(SERIES, [1, 2], { from: day(2) })]).toEqual([2]);
  expect(new Watcher([[1, 2]]).push('a', [1, 2], [day(1), day(2)])[0].time).toBe(+day(1));
  await expect(OrderIndex.build([{ name: 'a', values: [1], times: ['2020'] }])).rejects.toThrow(/item 0 of the times/);
  await expect(OrderIndex.build([{ name: 'a', values: [1], times: [new Date(NaN)] }])).rejects.toThrow(
    /years 0 to 9999/,
  );
  await expect(index.times(5, 4)).rejects.toThrow(RangeError);
});

test('latest says how many series have stopped', async () => {
  using index = await OrderIndex.build(SERIES);
  const ask = (more) => index.ask('count', { pattern: [1, 2], latest: true, ...more });
  expect(await ask()).toMatchObject({ count: 2, stopped: { count: 1, before: +day(4) } });
  expect(await ask({ endsFrom: day(4) })).toMatchObject({ count: 1, stopped: { count: 0 } });
  expect(await ask({ series: 'off' })).toMatchObject({ count: 1, stopped: { count: 1 } });
  expect(await ask({ to: day(3) })).toMatchObject({ count: 2, stopped: { count: 0, before: +day(2) } });
  expect(() => index.frequentShapes({ minCount: 1, latest: true })).toThrow(/shapes of one length/);
});

test('misuse, an abort, another version and a closed index each reject', async () => {
  const index = await OrderIndex.build(SERIES);
  const codeOf = (...args) => index.ask(...args).catch(({ code }) => code.slice(8));
  const pattern = [1, 2];
  expect(await codeOf('toString', { pattern })).toBe('OUT_OF_RANGE');
  expect(await codeOf('search')).toBe('INVALID_TYPE');
  expect(await codeOf('search', { pattern, likes: [] })).toBe('INVALID_TYPE');
  expect(await codeOf('search', { pattern: [1, NaN] })).toBe('OUT_OF_RANGE');
  expect(await codeOf('search', { likes: [{ series: 'x*', length: 1 }] })).toBe('NO_SERIES');
  expect(await codeOf('search', { pattern, version: 'old' })).toBe('STALE_VERSION');
  expect(await codeOf('search', { pattern }, { signl: 1 })).toBe('INVALID_TYPE');
  const controller = new AbortController();
  const running = codeOf(
    'nearest',
    { likes: [{ series: 'o*', length: 2 }], outlook: { steps: 2 } },
    { signal: controller.signal },
  );
  controller.abort();
  expect(await running).toBe('ABORTED');
  index.close();
  expect(await codeOf('count', { pattern })).toBe('CLOSED');
});

test('a reply that the heap cannot hold is refused, and the process lives', () => {
  const script = `require(${JSON.stringify(resolve(__dirname, '../../dist'))}).OrderIndex.build(new Int8Array(2e6))
    .then((index) => index.ask('search', { pattern: [1] })).catch((error) => console.log(error.code))`;
  expect(String(execFileSync(process.execPath, ['--max-old-space-size=64', '-e', script]))).toBe(
    'ERR_SMI_OUT_OF_MEMORY\n',
  );
});

test('a sample of matches is even, and the same in any chunks', () => {
  const all = Float64Array.from({ length: 100_000 }, (_, at) => at);
  const sampled = (chunk) => {
    const reservoir = new Reservoir(4000);
    for (let at = 0; at < all.length; at += chunk) reservoir.add(all.subarray(at, at + chunk));
    return reservoir.positions();
  };
  const sample = sampled(all.length);
  expect(sampled(777)).toEqual(sample);
  expect(new Set(sample).size).toBe(4000);
  for (let tenth = 0; tenth < 10; tenth++)
    expect(Math.abs(sample.filter((at) => Math.floor(at / 10_000) === tenth).length - 400)).toBeLessThan(70);
});

test('past its limit a server follows a sample of all matches, and says so', async () => {
  // The first half rises far more often than the second.
  const values = seriesOf('walk', 20_000).map((value, at) => value + 12 * Math.min(at, 20_000 - at));
  const { app, index } = await serveInput(values, { limits: { maxResults: 5, maxOutlookMatches: 2000 } });
  const question = { pattern: [1], outlook: { steps: 1 } };
  const [served, whole] = [(await post(app, 'search', question)).json(), await index.ask('search', question)];
  expect([served.sampled, whole.sampled]).toEqual([true, undefined]);
  expect(served.matches).toEqual(whole.matches.slice(0, 5));
  expect(served.outlook[0].rose / 2000).toBeCloseTo(whole.outlook[0].rose / 20_000, 1);
});

test('a name with * counts against the batch limit as all that it fits', async () => {
  const { app } = await serveInput(SERIES, { limits: { maxBatch: 2 } });
  const reply = (series) => post(app, 'count', { likes: [{ series, length: 2 }] });
  expect((await reply('o*')).json().counts).toEqual([4, 4]);
  expect((await reply('*')).json()).toMatchObject({ statusCode: 400, message: expect.stringContaining('at most 2') });
});

test('every entropy breaks ties by position, unless ties is given', async () => {
  using index = await OrderIndex.build([1, 1, 1, 2, 2, 1]);
  for (const [ties, bits] of [
    [undefined, 0.722],
    ['position', 0.722],
    ['equal', 1.371],
  ]) {
    const options = { length: 2, ties };
    for (const entropy of [
      await index.entropy(options),
      await index.shapeSummary(options),
      (await index.ask('shapes', options)).entropy,
    ])
      expect(entropy.bits).toBeCloseTo(bits, 3);
  }
});
