import { expect, test } from 'vitest';

import { OrderIndex, Watcher } from '../../../lib/index.js';
import { randomFrom } from '../../support.js';
import { completed, kept } from './oracle.js';

const PATTERNS = [
  [1, 2],
  [1, 2],
  [1, 3, 2],
  [3, 2, 1],
  [1, 2, 1, 2],
];
const places = (matches) => matches.map(({ pattern, offset }) => `${pattern}@${offset}`);
const offsets = (matches) => matches.map(({ offset }) => offset);

test.each([
  { overlap: false },
  { minRange: 4 },
  { minRelativeRange: 0.5 },
  { overlap: false, minRange: 3, ties: 'position' },
  { overlap: false, minRange: 3, minRelativeRange: 0.4, minScore: 0.45 },
])('%j keeps what the oracle keeps, however two series are cut', (options) => {
  const random = randomFrom(11);
  const watcher = new Watcher(PATTERNS, options);
  const all = ['a', 'b'].map((name) => {
    const values = Array.from({ length: 1200 }, () => (random(50) === 0 ? NaN : random(9) - 1));
    return { name, values, at: 0, found: [] };
  });
  while (all.some(({ at, values }) => at < values.length)) {
    const one = all[random(2)];
    one.found.push(...watcher.push(one.name, one.values.slice(one.at, (one.at += random([3, 3, 9, 700][random(4)])))));
  }
  for (const { values, found } of all) {
    expect(places(found)).toEqual(places(kept(values, PATTERNS, options)));
    expect(found.length).toBeGreaterThan(100);
    expect(found.length).toBeLessThan(completed(values, PATTERNS, options).length);
  }
});

test('a range is exact between 64-bit integers and doubles', () => {
  const rises = (minRange, first) => {
    const watcher = new Watcher([[1, 2]], { minRange });
    watcher.push('a', [first]);
    return watcher.push('a', BigInt64Array.of(2n ** 53n + 1n)).length;
  };
  expect([rises(2, 2 ** 53 - 1), rises(3, 2 ** 53 - 1), rises(3, 0.5), rises(3, -Infinity)]).toEqual([1, 0, 1, 1]);
});

test('a fall from 100 to 93 is one of 7%', () => {
  expect(offsets(new Watcher([[2, 1]], { minRelativeRange: 0.07 }).push('a', [100, 93, 92]))).toEqual([0]);
});

test('forget and resume start a series with no match to overlap', async () => {
  const watcher = new Watcher([[1, 2]], { overlap: false });
  expect(offsets(watcher.push('a', [1, 2, 3, 4]))).toEqual([0, 2]);
  watcher.forget('a');
  expect(offsets(watcher.push('a', [1, 2, 3, 4]))).toEqual([0, 2]);
  const index = await OrderIndex.build([{ name: 'a', values: [1, 2] }]);
  await watcher.resume(index);
  index.close();
  expect(offsets(watcher.push('a', [3, 4, 5]))).toEqual([1, 3]);
});

test.each([{ overlap: 'no' }, { minRange: -1 }, { minRange: '1' }, { minRelativeRange: NaN }])(
  'refuses %j',
  (options) => {
    expect(() => new Watcher(PATTERNS, options)).toThrow(Object.keys(options)[0]);
  },
);
