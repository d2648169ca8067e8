import { setImmediate } from 'node:timers/promises';

import { afterEach, expect, onTestFinished, test, vi } from 'vitest';

import { Meter } from '../../../lib/base/work/meter.js';
import { PAUSE, runSteps } from '../../../lib/base/work/steps.js';
import { OrderIndex } from '../../../lib/index.js';

afterEach(() => vi.restoreAllMocks());

test('long work shares one short part of each turn, takes turns, and stops on an abort', async () => {
  let clock = 0;
  vi.spyOn(performance, 'now').mockImplementation(() => clock);
  const done = Array(50).fill(0);
  function* endless(job) {
    for (; ; clock++, done[job]++) yield PAUSE;
  }
  const controller = new AbortController();
  const jobs = Promise.allSettled(done.map((_, job) => runSteps(endless(job), controller)));
  await setImmediate();
  for (let turn = 0; turn < 100; turn++) {
    const before = clock;
    await setImmediate();
    expect(clock - before).toBeLessThanOrEqual(3);
  }
  expect(Math.min(...done)).toBeGreaterThanOrEqual(3);
  controller.abort();
  expect((await jobs).map(({ status }) => status)).toEqual(Array(50).fill('rejected'));
});

test('steps stop for a lane however quickly they go', async () => {
  vi.spyOn(performance, 'now').mockReturnValue(0);
  let admit;
  const meter = new Meter(() => new Promise((resolve) => (admit = resolve)));
  meter.allowance = 3;
  function* steps() {
    for (; meter.spent < 20; meter.spent++) yield PAUSE;
  }
  const done = runSteps(steps(), { meter });
  for (let turn = 0; turn < 5; turn++) await setImmediate();
  expect(meter.spent).toBe(4);
  meter.allowance = Infinity;
  admit();
  await done;
  expect(meter.spent).toBe(20);
});

test("a test's fake timers stop no query", async () => {
  vi.useFakeTimers();
  onTestFinished(() => void vi.useRealTimers());
  using index = await OrderIndex.build(Int32Array.from({ length: 300_000 }, (_, i) => i % 7));
  expect(await index.count([6, 0])).toBe(42_857);
  expect(await index.countMany(Array(3000).fill([0, 6, 3]))).toEqual(Array(3000).fill(0));
  expect((await index.ask('nearest', { pattern: [1, 3, 2], outlook: { steps: 2 } })).count).toBeGreaterThan(0);
});
