// The paper's worked examples, and the places where following its text to the letter loses matches.
import { describe, expect, test } from 'vitest';

import { candidateSequences, OrderIndex, orderComponent, scanSync } from '../../../lib/index.js';
import { matches, orderOf } from '../../oracle.js';
import { expectSame, randomFrom, seriesOf, SHAPES } from '../../support.js';

async function search(values, pattern, options) {
  using index = await OrderIndex.build(values, options);
  return [...index.searchSync(pattern)];
}

/** Short series are cheapest to scan. Behind this much noise, a rare pattern goes through Phase 3. */
const padded = (values) => Int32Array.from([...values, ...seriesOf('noise', 20_000)]);

describe('worked examples', () => {
  test('the rising windows of the introduction', async () => {
    expect(await search([10, 20, 25, 30, 31, 50, 47, 49], [1, 2, 3, 4, 5])).toEqual([0, 1]);
  });

  test('order isomorphism', () => {
    expect([...scanSync([100, 200, 999, 101], [1, 3, 4, 2])]).toEqual([0]);
    expect([...scanSync([1, 3, 4, 5], [1, 3, 4, 2])]).toEqual([]);
  });

  test('the order components of the text and of the pattern', () => {
    expect([...orderComponent([3, 8, 3, 5, -2, 9, 6, 6], 4)]).toEqual([0.5, 1.5, 2, 1.5, 0.5, 2.5, 3.5, 1]);
    expect([...orderComponent([3, 5, 2, 6, 5, 1, 5], 4)]).toEqual([0.5, 1.5, 0.5, 2.5, 3, 0.5, 2]);
  });

  test.each(Object.keys(SHAPES))('the order component of a %s series is equation 2', (shape) => {
    const values = seriesOf(shape, 300);
    for (const q of [2, 5, 128]) expect([...orderComponent(values, q)]).toEqual(orderOf(values, q));
  });
});

describe('traps', () => {
  const pattern = [3, 5, 2, 6, 5, 1, 5];

  test('Corollary 1 allows 15 sequences where the paper lists 6', async () => {
    const expected = [0.5, 3, 3.5].flatMap((x3) => [1.5, 2, 2.5, 3, 3.5].map((x2) => [x2, x3, 2.5, 3, 0.5, 2]));
    expect([...candidateSequences(pattern, 4)].sort()).toEqual(expected.sort());
    expect([...orderComponent([5, ...pattern], 4)][2]).toBe(2);
    expect(await search(padded([5, ...pattern]), pattern, { window: 4 })).toContain(1);
  });

  test('there can be more than (q - 1)! sequences, and they come lazily', () => {
    expect([...candidateSequences([1, 2, 3, 4, 5, 6], 6)]).toHaveLength(9 * 7 * 5 * 3);
    const [first] = candidateSequences(seriesOf('rising', 200), 128);
    expect(first).toEqual(Array(199).fill(1.5));
  });

  test('among equal predecessors the nearest wins', () => {
    expect([...orderComponent([4, 4, 9, 4, 5], 5)]).toEqual([0.5, 1, 1.5, 2, 1.5]);
  });

  test('patterns no longer than the window', async () => {
    const values = seriesOf('walk', 3000);
    using index = await OrderIndex.build(values, { window: 9 });
    for (let length = 1; length <= 10; length++) {
      const short = values.subarray(100, 100 + length);
      expectSame(index.searchSync(short), matches(values, short));
    }
  });

  test('the row of the first value is no match', async () => {
    // Its symbols are those of a fall, but no value comes before it.
    const values = Int32Array.from({ length: 20_000 }, (_, i) => (i < 4 ? -i : i));
    for (const resident of [false, true, 'values']) {
      using index = await OrderIndex.build(values, { window: 2, resident });
      expect([...index.searchSync([5, 4, 3, 2, 1])]).toEqual([]);
      expect(index.countSync([4, 3, 2, 1])).toBe(1);
      expect(await index.explain([4, 3, 2, 1])).toEqual({ strategy: 'proven', phase1: 2, phase2: 2, matches: 1 });
    }
  });

  test('a window over many blocks, whose first values point before them', async () => {
    const values = seriesOf('walk', 20_000);
    for (let start = 40; start < 44; start++) {
      expect(await search(values, values.subarray(start, start + 90), { window: 12, blockSize: 4 })).toEqual([start]);
    }
  });

  test('differences of 33 and of 65 bits', async () => {
    const random = randomFrom(5);
    const picks = Array.from({ length: 20_000 }, () => random(4));
    for (const [Kind, levels] of [
      [Int32Array, [-(2 ** 31), -1, 0, 2 ** 31 - 1]],
      [BigInt64Array, [-(2n ** 63n), -1n, 0n, 2n ** 63n - 1n]],
    ]) {
      const values = Kind.from(picks, (pick) => levels[pick]);
      using index = await OrderIndex.build(values);
      expectSame(await index.extract(), values);
      expectSame(index.searchSync(picks.slice(7, 16)), matches(picks, picks.slice(7, 16)));
    }
  });

  test('the log-skewed code gives the smallest numbers the short words', async () => {
    // Each block has a floor, a ceiling and a value between them, whose bound is w. Only that value differs.
    const deltaBytes = async (w, residual) => {
      const values = Int32Array.from({ length: 4 * 8192 }, (_, i) => [0, w + 1, 1 + residual, 0][i % 4]);
      using index = await OrderIndex.build(values, { window: 4, blockSize: 4 });
      expectSame(await index.extract(), values);
      return index.info.deltaBytes;
    };
    const bitsMore = async (a, b) => (8 * ((await deltaBytes(...a)) - (await deltaBytes(...b)))) / 8192;
    // For w = 5 the three smallest take 2 bits and the rest 3. The offsets grow a little with the codes.
    expect(await bitsMore([5, 2], [5, 0])).toBe(0);
    expect(await bitsMore([5, 3], [5, 2])).toBeOneOf([1, 2]);
    expect(await bitsMore([5, 4], [5, 3])).toBe(0);
  });
});

test.each([[[]], [[5]], [[5, 5]], [[2, 1]]])('the series %j', async (values) => {
  for (const resident of [false, true, 'values']) {
    using index = await OrderIndex.build(Int32Array.from(values), { resident });
    expect(index.length).toBe(values.length);
    expect([...(await index.extract())]).toEqual(values);
    for (const pattern of [[1], [1, 1], [2, 1], [1, 2, 3]])
      expect([...(await index.search(pattern))]).toEqual(matches(values, pattern));
  }
});
