import { expect, onTestFinished, test, vi } from 'vitest';
import { OrderIndex } from '../../../lib/index.js';
import { seededRandom } from '../../../lib/engine/outlook/seeded-random.js';
import { Store } from '../../../lib/store/store.js';

async function walkIndex(length: number, gaps: number[]) {
  const random = seededRandom(7);
  let value = 100;
  const values = Float64Array.from({ length }, () => (value += Math.floor(random() * 5) - 2));
  for (const at of gaps) values[at] = NaN;
  const index = await OrderIndex.build(values);
  onTestFinished(() => index.close());
  return { values, index };
}

test.each([[[]], [[0, 640, 1343, 2999]]])(
  'a sample has just the long windows that pass, with gaps at %j',
  async (gaps) => {
    const { values, index } = await walkIndex(3000, gaps);
    for (const length of [255, 256, 321, 640]) {
      for (const [minRange, minRelativeRange] of [
        [0, 0],
        [1, 0],
        [35, 0],
        [0, 0.05],
        [20, 0.3],
        [0, 1.5],
        [1e9, 0],
      ]) {
        const expected: number[] = [];
        for (let start = 0; start + length <= values.length; start++) {
          const window = values.subarray(start, start + length);
          const [low, high] = [Math.min(...window), Math.max(...window)];
          if (high - low >= Math.max(minRange, minRelativeRange * Math.max(-low, high))) expected.push(start);
        }
        expect([...(await index.sample({ length, minRange, minRelativeRange }))]).toEqual(expected);
      }
    }
  },
);

test.each([
  ['a least range', [], 1, 200_000],
  ['gaps', [1000], 0, 2_000_000],
])('with %s, a sample of long windows reads a small part of their values', async (_, gaps, minRange, most) => {
  const { index } = await walkIndex(300_000, gaps);
  const gather = vi.spyOn(Store.prototype, 'gather');
  onTestFinished(() => gather.mockRestore());
  expect(await index.sample({ length: 30_000, minRange })).toHaveLength(4096);
  const ends = gather.mock.calls.flatMap(([ranges]) => Array.from(ranges));
  expect(ends.reduce((sum, end, at) => (at % 2 ? sum + end : sum - end), 0)).toBeLessThan(most);
});
