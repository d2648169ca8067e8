import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';

import { OrderIndex, scan, scanSync } from '../../../lib/index.js';
import { native } from '../../../lib/base/native/load.js';
import { matches, matchesInSeries, rowsSatisfyingCorollary } from '../../oracle.js';
import { drained, expectSame, patternsFrom, randomFrom, seriesOf, SHAPES } from '../../support.js';

const seed = fc.nat();
const shape = fc.constantFrom(...Object.keys(SHAPES));
const parameters = fc.record({
  window: fc.oneof(fc.integer({ min: 2, max: 12 }), fc.constantFrom(33, 127, 128)),
  blockSize: fc.oneof(fc.integer({ min: 4, max: 70 }), fc.constantFrom(32, 255, 1024)),
  resident: fc.constantFrom(false, true, 'values'),
  threads: fc.integer({ min: 1, max: 3 }),
});
const options = fc.record(
  { ties: fc.constantFrom('equal', 'position'), overlap: fc.boolean(), limit: fc.constantFrom(0, 1, 3, 50, Infinity) },
  { requiredKeys: [] },
);
const check = (numRuns, ...args) =>
  fc.assert(fc.asyncProperty(...args), { seed: 20170404, numRuns, endOnFailure: true });

async function expectEveryWayToFind(index, input, patterns, given, expected) {
  const many = await index.searchMany(patterns, given);
  const merged = await Promise.all(patterns.map((pattern) => index.search(pattern, given)));
  for (const [i, pattern] of patterns.entries()) {
    const label = `pattern ${pattern}`;
    expectSame(many[i], expected[i], label);
    expectSame(merged[i], expected[i], label);
    expectSame(index.searchSync(pattern, given), expected[i], label);
    expectSame(scanSync(input, pattern, given), expected[i], label);
    expect(index.countSync(pattern, given), label).toBe(expected[i].length);
  }
  expect(await index.countMany(patterns, given)).toEqual(expected.map((list) => list.length));
  expect(await index.count(patterns[0], given)).toBe(expected[0].length);
  expectSame(await drained(index.stream(patterns[0], given)), expected[0]);
  expectSame(await scan(input, patterns[0], given), expected[0]);
}

const spiced = (plain, specials) => (value, random) =>
  random(12) === 0 ? specials[random(specials.length)] : plain(value);
const ULP = Number.EPSILON;

/** Ways to turn a whole number into a value of each type. */
const VALUE_KINDS = {
  int8: [Int8Array, (value) => value],
  uint8: [Uint8Array, (value) => value],
  uint8clamped: [Uint8ClampedArray, (value) => value],
  int16: [Int16Array, (value) => value * 1000],
  uint16: [Uint16Array, (value) => value],
  uint32: [Uint32Array, (value) => value],
  int64: [BigInt64Array, spiced((value) => 2n ** 60n + BigInt(value), [-(2n ** 63n), 2n ** 63n - 1n, 0n])],
  'small int64': [BigInt64Array, (value) => BigInt(value)],
  uint64: [BigUint64Array, spiced((value) => 2n ** 63n + BigInt(value), [0n, 2n ** 64n - 1n])],
  'float32 decimals': [Float32Array, spiced((value) => value / 10, [NaN, -0, Infinity, 1e-40])],
  'float32 noise': [Float32Array, (value, random) => value * Math.PI + random(1e6) / 7e5],
  'widened float32': [Float64Array, (value) => Math.fround(value / 100)],
  cents: [
    Float64Array,
    spiced((value) => value / 100, [NaN, 0.1 + 0.2, 0.3, -0, 0, Infinity, -Infinity, 1e300, 5e-324]),
  ],
  'rounded products': [Float64Array, (value) => value * 0.1],
  ulps: [Float64Array, spiced((value) => 1 + value * ULP, [NaN, -0, -Number.MAX_VALUE])],
  'full precision': [Float64Array, spiced((value) => Math.sinh(value / 1e9) * Math.E, [NaN, -Infinity])],
  'mostly gaps': [Float64Array, (value, random) => (random(3) === 0 ? value : NaN)],
  plain: [Array, spiced((value) => value / 4, [null, NaN, -0])],
};

describe.each(native().kernels())('the %s kernel', (kernel) => {
  beforeAll(() => native().useKernel(kernel));

  test('agrees with the oracle on integer series', () =>
    check(
      80,
      shape,
      fc.oneof(fc.nat(5), fc.nat(300), fc.nat(4000)),
      seed,
      parameters,
      options,
      async (shape, length, seed, parameters, options) => {
        const values = seriesOf(shape, length, seed);
        using index = await OrderIndex.build(values, parameters);
        expect(index.info.kernel).toBe(kernel);
        const patterns = patternsFrom(values, randomFrom(seed), 8);
        await expectEveryWayToFind(
          index,
          values,
          patterns,
          options,
          patterns.map((pattern) => matches(values, pattern, options)),
        );
        expectSame(await index.extract(), values);
        const start = seed % (length + 1);
        expectSame(await index.extract(start, Math.min(length, start + 50)), values.subarray(start, start + 50));
        await index.verify();
      },
    ));

  test.each(Object.keys(VALUE_KINDS))('agrees with the oracle on several series of %s values', (kind) =>
    check(
      8,
      fc.array(fc.tuple(shape, fc.oneof(fc.nat(3), fc.nat(900))), { minLength: 1, maxLength: 5 }),
      seed,
      parameters,
      options,
      async (parts, seed, parameters, options) => {
        const [Kind, convert] = VALUE_KINDS[kind];
        const random = randomFrom(seed);
        const lists = parts.map(([shape, length], i) =>
          Kind.from([...seriesOf(shape, length, seed + i)], (value) => convert(value, random)),
        );
        const input = lists.map((values, i) => ({ name: `s${i}`, values }));
        using index = await OrderIndex.build(input, parameters);
        const joined = lists.flatMap((values) => [...values]);
        const patterns = patternsFrom(joined, random, 6, 9);
        await expectEveryWayToFind(
          index,
          input,
          patterns,
          options,
          patterns.map((pattern) => matchesInSeries(lists, pattern, options)),
        );
        const extracted = await index.extract();
        expect(extracted).toBeInstanceOf(Kind === Array ? Float64Array : Kind);
        expectSame(
          extracted,
          joined.map((value) => value ?? NaN),
        );
        await index.verify();
      },
    ),
  );

  // More than fill the lanes of Phase 1, some longer than a lane's path and some with symbols that the series lacks.
  test('agrees with the oracle on large batches', () =>
    check(10, shape, seed, parameters, options, async (shape, seed, parameters, options) => {
      const values = seriesOf(shape, 800, seed);
      using index = await OrderIndex.build(values, parameters);
      const patterns = patternsFrom(values, randomFrom(seed), 300, 30);
      for (const [i, found] of (await index.searchMany(patterns, options)).entries())
        expectSame(found, matches(values, patterns[i], options), `pattern ${patterns[i]}`);
    }));

  test("explain gives the paper's Phase 1 and Phase 2 counts", () =>
    check(25, shape, seed, parameters, async (shape, seed, parameters) => {
      const values = seriesOf(shape, 400, seed);
      using index = await OrderIndex.build(values, parameters);
      for (const pattern of patternsFrom(values, randomFrom(seed), 3)) {
        expect(await index.explain(pattern)).toMatchObject({
          phase1: rowsSatisfyingCorollary(values, pattern, parameters.window, parameters.window),
          phase2: rowsSatisfyingCorollary(values, pattern, parameters.window, 2),
          matches: matches(values, pattern).length,
        });
      }
    }));
});

// Long enough for the skip table, sliced verification, scans in waves and several shards.
test.each([
  ['walk', { shardSize: 65536 }],
  ['plateaus', { shardSize: 70001, resident: true }],
  ['jumps', { window: 3, blockSize: 8 }],
  ['noise', { window: 14 }],
  ['jumps', { resident: 'values' }],
  ['climb', { resident: 'values', window: 3 }],
  ['ties', { resident: true, threads: 1 }],
])('every kernel agrees with the oracle on a long %s series, %j', async (shape, parameters) => {
  const values = seriesOf(shape, 150_000);
  const patterns = [2, 4, 6, 7, 9, 12, 40].map((length, i) => [...values.subarray(65530 + i, 65530 + i + length)]);
  const cases = [{}, { ties: 'position', limit: 700 }, { overlap: false }].map((given) => [
    given,
    patterns.map((pattern) => matches(values, pattern, given)),
  ]);
  for (const kernel of native().kernels()) {
    native().useKernel(kernel);
    using index = await OrderIndex.build(values, parameters);
    for (const [given, expected] of cases) await expectEveryWayToFind(index, values, patterns, given, expected);
    expectSame(await index.extract(), values);
    await index.verify();
  }
});
