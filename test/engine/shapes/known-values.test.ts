import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';

import { describe, expect, test } from 'vitest';

import { OrderIndex } from '../../../lib/index.js';
import { lineOf } from './oracle.js';
import { listed } from './support.js';

test("Bandt and Pompe's example has the entropy that ordpy gives", async () => {
  using index = await OrderIndex.build([4, 7, 9, 10, 6, 11, 3]);
  expect(await index.entropy({ length: 3 })).toEqual({
    bits: 1.5219280948873621,
    normalized: 1.5219280948873621 / Math.log2(6),
  });
  expect(await index.shapes({ length: 3 })).toEqual([
    { shape: [1, 2, 3], count: 2 },
    { shape: [2, 3, 1], count: 2 },
    { shape: [2, 1, 3], count: 1 },
  ]);
});

test("OPST's example has its maximal and closed shapes", async () => {
  using index = await OrderIndex.build([1, 2, 4, 4, 2, 5, 5, 1]);
  const maximal = [
    { shape: [1, 2, 2], count: 2 },
    { shape: [2, 2, 1], count: 2 },
  ];
  expect(await listed(index.frequentShapes({ minCount: 2 }))).toStrictEqual(maximal);
  expect(await listed(index.frequentShapes({ minCount: 2, kind: 'closed' }))).toStrictEqual([
    ...maximal,
    { shape: [1, 2], count: 3 },
    { shape: [1], count: 8 },
  ]);
});

test('entropy is normalized by the number of possible shapes', async () => {
  using index = await OrderIndex.build(Array.from({ length: 60 }, (_, i) => (i * i) % 7));
  // The ordered Bell numbers, OEIS A000670.
  const orderings = {
    2: 3,
    3: 13,
    8: 545835,
    16: 5315654681981355,
    17: 130370767029135901n,
    20: 2677687796244384203115n,
  };
  for (const [length, possible] of Object.entries(orderings).map((pair) => pair.map(Number))) {
    const factorial = Array.from({ length }, (_, i) => i + 1).reduce((a, b) => a * b);
    const [equal, position] = [await index.entropy({ length, ties: 'equal' }), await index.entropy({ length })];
    expect(equal.bits / equal.normalized).toBeCloseTo(Math.log2(possible), 11);
    expect(position.bits / position.normalized).toBeCloseTo(Math.log2(factorial), 11);
  }
  for (const length of [1, 60, 61]) expect(await index.entropy({ length })).toEqual({ bits: 0, normalized: 0 });
});

// Visiting each window at each length would take these minutes.
describe.each([
  ['flat', () => 0, () => 1],
  ['rising', (i) => i, (i) => i + 1],
  ['falling', (i) => -i, (i, length) => length - i],
])('a long %s run', (name, valueAt, rankAt) => {
  const size = 300_000;
  const values = Int32Array.from({ length: size }, (_, i) => valueAt(i));
  const run = (length, at = rankAt) => ({
    shape: Array.from({ length }, (_, i) => at(i, length)),
    count: size - length + 1,
  });

  test('has one shape at each length', async () => {
    using index = await OrderIndex.build(values);
    const longest = await listed(index.frequentShapes({ minCount: 2, maxLength: 65_536 }));
    expect(longest.map(lineOf)).toEqual([lineOf({ ...run(65_536), cut: true })]);
    const wide = await listed(index.frequentShapes({ minCount: 2, maxLength: 65_536, minRange: 20 }));
    expect(wide.map(lineOf)).toEqual(name === 'flat' ? [] : longest.map(lineOf));
    const closed = await listed(index.frequentShapes({ minCount: 2, kind: 'closed' }));
    expect(closed.map(lineOf)).toEqual(
      Array.from({ length: 256 }, (_, i) => lineOf({ ...run(256 - i), cut: i === 0 })),
    );
    const byPosition = await index.shapes({ length: 4096, ties: 'position' });
    expect(byPosition).toEqual([run(4096, name === 'flat' ? (i) => i + 1 : rankAt)]);
  });
});

const ECG = resolve(__dirname, '../../../../shared/data/ecg.i32.xz');

describe.skipIf(!existsSync(ECG))('the MIT-BIH records, if they are at hand', () => {
  function ecgIndex(length) {
    const { stdout } = spawnSync('sh', ['-c', `xz -dc "$0" | head -c ${4 * length}`, ECG], { maxBuffer: 2 ** 26 });
    return OrderIndex.build(new Int32Array(new Uint8Array(stdout).buffer));
  }

  async function numbersOfShapes(index, minCount) {
    const numbers = { maximal: 0, closed: 0 };
    for (const kind of ['maximal', 'closed']) {
      for await (const { cut } of index.frequentShapes({ minCount, kind })) numbers[kind] += cut ? NaN : 1;
    }
    return numbers;
  }

  test("a million values give OPST's numbers of shapes, and a stable sort's entropy", async () => {
    using index = await ecgIndex(1e6);
    expect(await numbersOfShapes(index, 10)).toEqual({ maximal: 32_510, closed: 64_263 });
    expect(await numbersOfShapes(index, 100)).toEqual({ maximal: 3251, closed: 6259 });
    expect((await index.entropy({ length: 3 })).normalized).toBeCloseTo(0.905143, 6);
    expect((await index.entropy({ length: 4 })).normalized).toBeCloseTo(0.861395, 6);
  });

  test("five million give OPST's numbers", async () => {
    using index = await ecgIndex(5e6);
    expect(await numbersOfShapes(index, 10)).toEqual({ maximal: 141_801, closed: 340_617 });
  });
});
