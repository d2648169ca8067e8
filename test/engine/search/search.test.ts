import { describe, expect, test, vi } from 'vitest';

import { OrderIndex, scan, scanSync } from '../../../lib/index.js';
import { whenDone } from '../../../lib/base/work/steps.js';
import { LONGEST_TURN_MS } from '../../../lib/base/work/turns.js';
import { matches, matchesInSeries } from '../../oracle.js';
import { drained, expectSame, patternsFrom, randomFrom, seriesOf } from '../../support.js';

const range = (length, step = 1, from = 0) => Array.from({ length }, (_, i) => from + i * step);

describe.each([false, true, 'values'])('with resident: %s', (resident) => {
  test('the planner verifies rare patterns, scans for frequent ones, and decodes nothing that is proven', async () => {
    const values = seriesOf('walk', 400_000);
    using index = await OrderIndex.build(values, { resident });
    expect((await index.explain([1, 9, 2, 8, 3, 7, 4, 6, 5, 0])).strategy).toBe('verify');
    expect((await index.explain([1, 2])).strategy).toBe('scan');
    using plateaus = await OrderIndex.build(seriesOf('ties', 400_000), { resident });
    expect((await plateaus.explain(Array(9).fill(1))).strategy).toBe('proven');
  });

  test('a Phase 2 that explodes is given up for a scan, and still counted', async () => {
    const values = seriesOf('wide', 100_000);
    using index = await OrderIndex.build(values, { window: 128, resident });
    const patterns = range(40).map((i) => values.subarray(i, i + 6));
    const expected = patterns.map((pattern) => matches(values, pattern));
    (await index.searchMany(patterns)).forEach((found, i) => expectSame(found, expected[i]));
    const explained = await index.explain(patterns[0]);
    expect(explained).toMatchObject({ strategy: 'scan', phase1: 100_000, matches: expected[0].length });
    expect(explained.phase2).toBeGreaterThan(50_000);
  });

  test('long patterns on flat and periodic series', async () => {
    using flat = await OrderIndex.build(new Int8Array(200_000), { resident });
    expectSame(await flat.search(new Int8Array(20_000)), range(180_001));
    expect(await flat.count(new Int8Array(65_536))).toBe(200_000 - 65_535);

    const values = Float64Array.from({ length: 200_000 }, (_, i) => [1, 5, 2, 9, 0, 7, 3, 8, 4][i % 9]);
    values[100_000] = NaN;
    using periodic = await OrderIndex.build(values, { resident });
    const pattern = values.slice(0, 20_000);
    const expected = range(20_001, 9).filter((start) => start + 20_000 <= 100_000 || start > 100_000);
    for (const ties of ['equal', 'position']) {
      expectSame(await periodic.search(pattern, { ties }), expected);
      expectSame(scanSync(values, pattern, { ties }), expected);
    }
  });

  test('the longest pattern is found from the last position of a shard', async () => {
    const values = seriesOf('walk', 200_000);
    using index = await OrderIndex.build(values, { shardSize: 65_536, resident });
    expect(index.info.shards).toBe(4);
    for (const start of [65_535, 65_536, 200_000 - 65_536]) {
      expect([...(await index.search(values.subarray(start, start + 65_536)))]).toEqual([start]);
    }
    using single = await OrderIndex.build(values);
    const pattern = [1, 2, 3, 4, 5, 6, 7];
    expect(await index.explain(pattern)).toMatchObject({ matches: single.countSync(pattern) });
  });

  test('a limit gives the first matches, also when they all come late', async () => {
    const values = Int32Array.from([...seriesOf('rising', 900_000).reverse(), ...seriesOf('ties', 100_000)]);
    using index = await OrderIndex.build(values, { resident });
    for (const pattern of [
      [1, 2, 1, 2],
      [1, 1, 1, 1],
    ]) {
      const expected = matches(values.subarray(899_990), pattern).map((start) => start + 899_990);
      for (const limit of [1, 5]) {
        expectSame(await index.search(pattern, { limit }), expected.slice(0, limit));
        expect(index.countSync(pattern, { limit })).toBe(limit);
      }
    }
  });
});

test("scan's automaton agrees with the oracle on repetitive series", () => {
  const random = randomFrom(11);
  for (let round = 0; round < 150; round++) {
    const values = Float64Array.from(seriesOf(['periodic', 'flat', 'rising'][round % 3], 700, round));
    for (let flaws = random(4); flaws > 0; flaws--) values[random(700)] = [NaN, 2, 7, 7.5][random(4)];
    const start = random(600);
    const pattern = values.slice(start, start + 33 + random(40)).map((value) => value || 0);
    const ties = round % 2 ? 'equal' : 'position';
    expectSame(scanSync(values, pattern, { ties }), matches(values, pattern, { ties }), `round ${round}`);
  }
});

test('a series may come in pieces of any size, to build and to scan', async () => {
  const random = randomFrom(3);
  const lists = [seriesOf('ties', 900), seriesOf('ties', 700, 2)];
  async function* pieces() {
    for (const [i, values] of lists.entries()) {
      yield { name: `s${i}`, values: [] };
      for (let at = 0; at < values.length;)
        yield { name: `s${i}`, values: values.subarray(at, (at += random(9))), continues: true };
    }
  }
  using index = await OrderIndex.build(pieces());
  expect(index.series.map(({ length }) => length)).toEqual([900, 700]);
  for (const pattern of patternsFrom(lists[0], random, 25, 7)) {
    expectSame(await index.search(pattern), matchesInSeries(lists, pattern));
    expectSame(await scan(pieces(), pattern), matchesInSeries(lists, pattern));
  }
});

test('a stream comes in bounded, ascending chunks, and can be left early', async () => {
  using index = await OrderIndex.build(new Int8Array(3_000_000));
  let next = 0;
  for await (const chunk of index.stream([1, 1])) {
    expect(chunk.length).toBeLessThanOrEqual(2 ** 21);
    expect([chunk[0], chunk.at(-1)]).toEqual([next, (next += chunk.length) - 1]);
  }
  expect(next).toBe(2_999_999);
  for await (const chunk of index.stream([1, 1])) if (chunk.length > 0) break;
  expect(await drained(index.stream([1, 2]))).toEqual([]);
});

describe('concurrent calls', () => {
  const values = seriesOf('walk', 300_000);

  test('thousands of mixed weight each get their own answer', async () => {
    using index = await OrderIndex.build(values);
    const random = randomFrom(8);
    const calls = range(2500).map((i) => {
      const start = random(290_000);
      const length = i % 500 === 0 ? 4 : 8 + random(10);
      return [
        values.subarray(start, start + length),
        [undefined, { limit: 2 }, { overlap: false }][i % 3],
        i % 2 === 0,
      ];
    });
    const answers = await Promise.all(
      calls.map(([pattern, options, counting]) =>
        counting ? index.count(pattern, options) : index.search(pattern, options),
      ),
    );
    calls.forEach(([pattern, options, counting], i) => {
      const expected = scanSync(values, pattern, options);
      if (counting) expect(answers[i]).toBe(expected.length);
      else expectSame(answers[i], expected);
    });
  });

  test('a bad pattern or an abort fails that call alone', async () => {
    using index = await OrderIndex.build(values);
    const pattern = values.subarray(5, 25);
    const controller = new AbortController();
    const calls = [
      index.search(pattern),
      index.search([1, NaN]),
      index.search(pattern, { signal: controller.signal }),
      index.search(pattern),
    ];
    controller.abort('enough');
    const [first, bad, aborted, last] = await Promise.allSettled(calls);
    expect([[...first.value], [...last.value]]).toEqual([[5], [5]]);
    expect(bad.reason.code).toBe('ERR_SMI_OUT_OF_RANGE');
    expect(aborted.reason).toMatchObject({ name: 'AbortError', code: 'ERR_SMI_ABORTED', cause: 'enough' });
  });

  test('a pattern is read at the call, and no two results share memory', async () => {
    using index = await OrderIndex.build(values);
    const pattern = values.slice(5, 25);
    const calls = [index.search(pattern), index.search(pattern)];
    pattern.fill(0);
    const [a, b] = await Promise.all(calls);
    expect([[...a], a.buffer.byteLength, a.buffer === b.buffer]).toEqual([[5], 8, false]);
  });

  test('light work passes heavy queries, even on one thread', async () => {
    const long = seriesOf('walk', 4_000_000);
    using index = await OrderIndex.build(long, { threads: 1 });
    let heavyDone = 0;
    const heavy = range(3).map(() => index.count([1, 3, 2, 4]).then(() => heavyDone++));
    const rare = range(40).map((i) => long.subarray(i, i + 20));
    await index.search(rare[0]);
    await index.extract(0, 10);
    await index.search([1, 3, 2], { limit: 1 });
    await index.searchMany(rare);
    expect(heavyDone).toBe(0);
    await Promise.all(heavy);
  });

  test.each([
    ['one long list', (index, pattern, count) => index.countMany(Array(count).fill(pattern))],
    [
      'many callers',
      (index, pattern, count) =>
        Promise.all(
          range(1000).map(async () => {
            for (let call = 0; call < count / 1000; call++) await index.count(pattern);
          }),
        ),
    ],
  ])('the event loop keeps turning when the threads outrun it, with %s', async (_, ask) => {
    using index = await OrderIndex.build([1, 2], { threads: 8 });
    const count = 60_000;
    let [readThisTurn, mostInOneTurn] = [0, 0];
    const get = () => ((mostInOneTurn = Math.max(mostInOneTurn, ++readThisTurn)), 0);
    const turns = setInterval(() => (readThisTurn = 0), 0);
    await ask(index, Object.defineProperty(range(30), 0, { get }), count);
    clearInterval(turns);
    expect(mostInOneTurn).toBeGreaterThan(0);
    expect(mostInOneTurn).toBeLessThan(count / 6);
  });

  test('a wave of extracted slices is not copied in one turn of the event loop', async () => {
    const ready = [];
    // Each slice takes a millisecond of this clock.
    let taken = 0;
    const now = vi.spyOn(performance, 'now').mockImplementation(() => taken);
    const task = whenDone(
      (how) => ready.push(how.done),
      () => taken++,
    );
    await new Promise(setImmediate);
    const wave = range(32).map(() => new Promise((done) => task({ done })));
    for (const done of ready) done(null, undefined);
    const takenInFirstTurn = taken;
    await Promise.all(wave);
    now.mockRestore();
    expect([takenInFirstTurn, taken]).toEqual([LONGEST_TURN_MS, 32]);
  });

  test('a call far back in the queue rejects as soon as it is aborted', async () => {
    using index = await OrderIndex.build(values, { threads: 1 });
    let answered = 0;
    const controller = new AbortController();
    const calls = range(8000).map((i) =>
      index.search(values.subarray(i, i + 12), i === 5000 ? { signal: controller.signal } : {}),
    );
    const [aborted] = calls.splice(5000, 1);
    const others = Promise.all(calls.map((call) => call.then(() => answered++)));
    controller.abort();
    await expect(aborted).rejects.toMatchObject({ code: 'ERR_SMI_ABORTED' });
    expect(answered).toBe(0);
    await others;
  });

  test('an iterator of patterns may reuse one buffer', async () => {
    using index = await OrderIndex.build([1, 2, 3, 2]);
    function* patterns(buffer = [0, 0]) {
      for (const second of [1, -1, 0]) yield buffer.fill(second, 1);
    }
    expect(await index.countMany(patterns())).toEqual([2, 1, 0]);
  });
});

describe('an abort', () => {
  const values = seriesOf('walk', 3_000_000);
  const abortedSoon = (start) => {
    const controller = new AbortController();
    const running = start({ signal: controller.signal });
    setImmediate(() => controller.abort());
    return expect(running).rejects.toMatchObject({ name: 'AbortError', code: 'ERR_SMI_ABORTED' });
  };

  test('stops each kind of query, and leaves the index working', async () => {
    using index = await OrderIndex.build(values);
    await abortedSoon((options) => index.search([1, 3, 2], options));
    await abortedSoon((options) => index.countMany(Array(50).fill([1, 3, 2]), options));
    await abortedSoon((options) => drained(index.stream([1, 3, 2], options)));
    await abortedSoon((options) => index.explain([1, 3, 2], options));
    await abortedSoon((options) => index.extract(0, index.length, options));
    await abortedSoon((options) => index.verify(options));
    await abortedSoon((options) => scan(new Int8Array(2 ** 26), new Int8Array(100), options));
    expect(() => index.searchSync([1, 2], { signal: AbortSignal.abort() })).toThrow(/aborted/);
    expect([...(await index.search(values.subarray(9, 39)))]).toEqual([9]);
  });

  test.each(['read', 'encode', 'sort', 'assemble'])('stops a build after its %s stage', async (at) => {
    const controller = new AbortController();
    const stages = [];
    const onProgress = ({ stage }) => stages.push(stage) && stage === at && controller.abort();
    await expect(
      OrderIndex.build(values.subarray(0, 50_000), { signal: controller.signal, onProgress }),
    ).rejects.toMatchObject({ code: 'ERR_SMI_ABORTED' });
    expect(stages.at(-1)).toBe(at);
  });

  test('stops a build whose input never answers', () =>
    abortedSoon((options) =>
      OrderIndex.build({ [Symbol.asyncIterator]: () => ({ next: () => new Promise(() => {}) }) }, options),
    ));
});
