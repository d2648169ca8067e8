import { readFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';

import { OrderIndex } from '../../../lib/index.js';
import { matchesInScope } from '../../query-oracle.js';
import { inPieces, oneOf, randomTimes, randomValues } from '../../random-queries.js';
import { expectSame, randomFrom, scratchFolder, seriesOf } from '../../support.js';
import { expectSameAnswers, Model } from './append-model.js';
import { engineOf } from '../../../lib/order-index.js';

const folder = scratchFolder();
const MODES = [false, 'values', true];
const CHANGES = ['append', 'append', 'append', 'append', 'replace', 'replace', 'trim', 'reopen', 'reopen', 'remove'];

test.each([
  [['int32'], {}],
  [['decimals'], { blockSize: 7 }],
  [['int16', 'int16', 'int16', 'float32', 'uint8'], { window: 3 }],
  [['int64'], { window: 128 }],
  [['doubles', 'int32'], {}],
])('random changes to %j answer as the joined data does, %j', async (kinds, parameters) => {
  const random = randomFrom(kinds.join().length);
  const model = new Model();
  const randomPiece = (name, length, kind = oneOf(random, kinds)) => {
    const known = model.series.find((series) => series.name === name);
    const timed = known ? known.times !== undefined : random(3) > 0;
    return {
      name,
      values: randomValues(random, kind, length),
      times: timed ? randomTimes(random, length, (known?.times?.at(-1) ?? 0) + 1) : undefined,
    };
  };
  const first = ['a', 'b', 'c', 'd', 'e'].map((name) => randomPiece(name, name === 'e' ? 20 : 900, kinds[0]));
  model.append(first);
  let index = await OrderIndex.build(first, parameters);
  const seen = { segments: new Set() };
  for (let step = 0; step < 30; step++) {
    const old = index;
    const oldValues = await old.extract();
    const choice = step === 26 ? 'compact' : oneOf(random, CHANGES);
    if (choice === 'append') {
      const names = ['f', 'a', 'e', 'c', 'g', 'b', 'd'].filter(() => random(3) === 0);
      const input = names.map((name) =>
        randomPiece(name, oneOf(random, [0, 1, 1, 5, 40, 70, 300, random(8) === 0 ? 2200 : 2])),
      );
      index = await old.append(inPieces(random, input), { resident: oneOf(random, [undefined, undefined, ...MODES]) });
      model.append(input);
    } else if (choice === 'replace') {
      const input = model.corrections(random, (length) => randomValues(random, oneOf(random, kinds), length));
      index = await old.append(inPieces(random, input), { existing: 'replace' });
      model.replace(input);
    } else if (choice === 'trim') {
      const options = model.randomTrim(random);
      index = await old.trim(options);
      model.trim(options);
    } else if (choice === 'remove') {
      const names = model.series.splice(random(model.series.length), 1).map(({ name }) => name);
      index = await old.remove(names);
    } else if (choice === 'compact') {
      index = await old.compact();
      expect(index.info).toMatchObject({ segments: 1 });
    } else {
      const path = join(folder, 'model.smi');
      await old.save(path);
      index = await OrderIndex.open(path, { resident: oneOf(random, MODES) });
      expect([readFileSync(path).length, readFileSync(path).readUInt32LE(8)]).toEqual([index.info.bytes, 4]);
      expect(index.version).toBe(old.version);
    }
    expectSame(await old.extract(), oldValues);
    old.close();
    await index.verify();
    await expectSameAnswers(index, model, random, `step ${step}, ${choice}`);
    seen.segments.add(index.info.segments);
  }
  index.close();
  expect(Math.max(...seen.segments)).toBeGreaterThan(1);
});

test.each([2, 3])('long runs of corrections and trims keep every row and every window (seed %i)', async (seed) => {
  const random = randomFrom(seed);
  const model = new Model();
  const valuesOf = (length) => randomValues(random, 'doubles', length);
  const later = (name, length) => {
    const last = model.series.find((series) => series.name === name)?.times.at(-1) ?? 0;
    return { name, values: valuesOf(length), times: randomTimes(random, length, last + 1) };
  };
  const first = Array.from({ length: 12 }, (_, i) => later(`s${i}`, i === 0 ? 9000 : 900));
  model.append(first);
  let index = await OrderIndex.build(first);
  for (let step = 0; step < 50; step++) {
    using old = index;
    const choice = oneOf(random, ['append', 'replace', 'replace', 'trim', 'reopen']);
    if (choice === 'append') {
      const input = [later(`s${random(14)}`, 1 + random(200))];
      index = await old.append(input);
      model.append(input);
    } else if (choice === 'replace') {
      const input = model.corrections(random, valuesOf).slice(0, 1 + random(2));
      index = await old.append(input, { existing: 'replace' });
      model.replace(input);
    } else if (choice === 'trim') {
      const options = model.randomTrim(random);
      options.series = options.series.filter((name) => name !== 's0').slice(0, 1);
      index = await old.trim(options);
      model.trim(options);
    } else {
      await old.save(join(folder, 'long.smi'));
      index = await OrderIndex.open(join(folder, 'long.smi'));
      await index.verify();
    }
    const label = `step ${step}, ${choice}`;
    expectSame(
      await index.extract(),
      model.series.flatMap(({ values }) => [...values]),
      label,
    );
    expectSame(
      await index.times(0, index.length),
      model.series.flatMap(({ times }) => [...times]),
      label,
    );
    // Short patterns match all over, so they cross every cut.
    for (const pattern of [[1, 2], [2, 1, 3], model.nearEnd(random, 70)])
      expectSame(await index.search(pattern), matchesInScope(model.series, pattern, {}), label);
  }
  index.close();
});

test.each(['walk', 'rising'])('segments of several shards answer as one build does on a %s series', async (shape) => {
  const values = seriesOf(shape, 420_000);
  const cuts = [0, 330_000, 405_000, 419_990, 420_000];
  const piece = (i) => [
    { name: 'a', values: values.subarray(cuts[i], cuts[i + 1]) },
    { name: `b${i}`, values: values.subarray(0, 100) },
  ];
  let index = await OrderIndex.build(piece(0), { shardSize: 2 ** 16 });
  for (const i of [1, 2, 3]) index = await index.append(piece(i), { shardSize: 2 ** 16 });
  expect(index.info.segments).toBe(4);
  await index.verify();
  using whole = await OrderIndex.build([{ name: 'a', values }, ...[0, 1, 2, 3].map((i) => piece(i)[1])]);
  for (const [start, length] of [
    [9, 4],
    [329_995, 9],
    [329_900, 500],
    [354_464, 65_536],
  ]) {
    const pattern = values.subarray(start, start + length);
    expectSame(await index.search(pattern), await whole.search(pattern), `${length} values`);
    if (length < 4096) expect(await index.nearest(pattern)).toEqual(await whole.nearest(pattern));
  }
});

test.each(MODES)('a long pattern is found wherever it lies on the seams (resident: %s)', async (resident) => {
  const values = seriesOf('walk', 5300);
  // A twin differs long before its seam, and a stub is too short: both end as some patterns do, and must not match them.
  const twin = values.slice(4800).map((value, i) => (i === 120 ? value + 1000 : value));
  const series = [
    { name: 'a', values },
    { name: 'twin', values: twin },
    { name: 'stub', values: values.subarray(4920) },
  ];
  const cut = (from, to) => series.map(({ name, values }) => ({ name, values: values.slice(from, to) }));
  using base = await OrderIndex.build(cut(0, -300), { resident });
  using index = await base.append(cut(-300));
  expect(index.info.segments).toBe(2);
  for (const length of [65, 66, 100, 250]) {
    for (const before of [0, 1, 62, 63, 64, 65, 79, 80, 81, length - 1, length].filter((count) => count <= length)) {
      const pattern = values.subarray(5000 - before, 5000 - before + length);
      for (const options of [{}, { ties: 'position' }, { series: ['twin', 'stub'], limit: 1 }])
        expectSame(
          await index.search(pattern, options),
          matchesInScope(series, pattern, options),
          `${length}, ${before}`,
        );
    }
  }
});

test.each(MODES)('batches on many grown series answer as one build does (resident: %s)', async (resident) => {
  const random = randomFrom(5);
  const series = Array.from({ length: 150 }, (_, i) => ({
    name: `s${i}`,
    values: seriesOf(['walk', 'plateaus', 'ties'][i % 3], 400 + random(900), i % 99),
  }));
  const cut = (from, to) => series.map(({ name, values }) => ({ name, values: values.slice(from, to) }));
  using base = await OrderIndex.build(cut(0, -140), { resident });
  using grown = await base.append(cut(-140, -1).reverse());
  using index = await grown.append(cut(-1).filter((_, i) => i % 9 === 0));
  expect(index.info.segments).toBe(3);
  using whole = await OrderIndex.build(cut(0, -1).map((each, i) => (i % 9 === 0 ? series[i] : each)));
  const patterns = Array.from({ length: 150 }, () => {
    const length = oneOf(random, [5, 6, 8, 12, 32, 64, 65, 100, 200]);
    const { values } = oneOf(random, series);
    return values.slice(-length - random(200)).subarray(0, length);
  });
  for (const options of [{}, { overlap: false, limit: 2000 }, { start: 9000, minRange: 3, ties: 'position' }]) {
    const expected = await whole.searchMany(patterns, options);
    const merged = await Promise.all(patterns.map((pattern) => index.search(pattern, options)));
    for (const [i, found] of (await index.searchMany(patterns, options)).entries()) {
      expectSame(found, expected[i], `pattern ${i}`);
      expectSame(merged[i], expected[i], `pattern ${i}, merged`);
    }
  }
});

test('many small appends leave few segments, and share what did not change', async () => {
  const values = seriesOf('walk', 230_000);
  let index = await OrderIndex.build(values.subarray(0, 200_000));
  for (let at = 200_000; at < values.length; at += 300) {
    const read = [];
    index = await index.append(values.subarray(at, at + 300), { onProgress: (progress) => read.push(progress.read) });
    expect(Math.max(...read)).toBeLessThanOrEqual(at + 300 - 200_000 + 63);
    expect(index.info.segments).toBeLessThanOrEqual(4);
  }
  expectSame(await index.extract(), values);
  using built = await OrderIndex.build(values);
  using compact = await index.compact();
  expect([layoutOf(compact), compact.version]).toEqual([layoutOf(built), index.version]);
});

test('old and new times are joined wherever their pieces end', async () => {
  const values = seriesOf('walk', 400_000);
  const times = Float64Array.from(values, (_, i) => 3 * i + (i % 3));
  const piece = (from, to, continues) => ({
    name: 'a',
    values: values.subarray(from, to),
    times: times.subarray(from, to),
    continues,
  });
  using whole = await OrderIndex.build([piece(0, 400_000)]);
  for (const cuts of [
    [65_535, 65_536, 65_536, 65_538],
    [65_536, 131_072],
    [70_000, 70_000],
  ]) {
    using start = await OrderIndex.build([piece(0, cuts[0])]);
    using grown = await start.append(cuts.map((from, i) => piece(from, cuts[i + 1] ?? 400_000, i > 0)));
    expect(layoutOf(grown)).toEqual(layoutOf(whole));
  }
});

describe('rows that the index already has', () => {
  const rows = (...pairs) => [
    {
      name: 'a',
      values: pairs.map(([, value]) => value),
      times: Float64Array.from(pairs, ([day]) => day * 86_400_000),
    },
  ];
  const base = () => OrderIndex.build(rows([1, 10], [2, null], [4, 40], [4, 41]));

  test('are an error, unless skipped', async () => {
    using index = await base();
    await expect(index.append(rows([4, 41], [5, 50]))).rejects.toMatchObject({ code: 'ERR_SMI_EXISTING' });
    for (const again of [rows([2, null], [4, 40], [4, 41], [5, 50]), rows([4, 41], [5, 50]), rows([1, 10], [5, 50])]) {
      using longer = await index.append(again, { existing: 'skip' });
      expect([...(await longer.extract())]).toEqual([10, NaN, 40, 41, 50]);
      expect((await longer.append(again, { existing: 'skip' })).version).toBe(longer.version);
    }
  });

  test('may be followed by more at the last time, which a second run does not add again', async () => {
    using index = await base();
    const ticks = rows([4, 40], [4, 41], [4, 41]);
    using once = await index.append(ticks, { existing: 'skip' });
    using twice = await once.append(ticks, { existing: 'skip' });
    expect([...(await twice.extract())]).toEqual([10, NaN, 40, 41, 41]);
  });

  test('are replaced by time, and a late row is put in order', async () => {
    using index = await base();
    using mended = await index.append(rows([2, 20], [3, 30], [4, 44], [5, 50]), { existing: 'replace' });
    expect([[...(await mended.extract())], mended.info.gaps]).toEqual([[10, 20, 30, 44, 50], 0]);
  });

  test.each(['built', 'opened'])(
    "are those up to their own series' last time, in an index that was %s",
    async (how) => {
      const one = (name, time) => [{ name, values: [1], times: Float64Array.of(time) }];
      const long = { name: 'long', values: seriesOf('walk', 5000) };
      using built = await OrderIndex.build([...one('early', -5), ...one('late', 9), ...one('between', 2), long]);
      const path = join(folder, `${how}-ends.smi`);
      await built.save(path);
      using opened = await OrderIndex.open(path);
      const index = how === 'built' ? built : opened;
      using grown = await index.append(one('early', -4));
      expect(grown.info.segments).toBe(2);
      for (const [each, ends] of [
        [index, { early: -5, late: 9, between: 2 }],
        [grown, { early: -4, late: 9, between: 2 }],
      ]) {
        for (const [name, last] of Object.entries(ends)) {
          await expect(each.append(one(name, last))).rejects.toMatchObject({ code: 'ERR_SMI_EXISTING' });
          using longer = await each.append(one(name, last + 0.5));
          expect(longer.length).toBe(each.length + 1);
        }
      }
    },
  );

  test('are looked up without leaving the times unpacked', async () => {
    const values = seriesOf('walk', 20_000);
    const times = Float64Array.from(values, (_, i) => i * i);
    const from = (start, end) => [{ name: 'a', values: values.slice(start, end), times: times.slice(start, end) }];
    using index = await OrderIndex.build(from(0, -1));
    // The first extraction makes a table of its own.
    await index.extract();
    const { memoryBytes } = index.info;
    for (const start of [0, 1, 11_807, -3, -2]) {
      using longer = await index.append(from(start), { existing: 'skip' });
      expect([longer.length, index.info.memoryBytes]).toEqual([20_000, memoryBytes]);
    }
    (await index.compact({ blockSize: 8 })).close();
    expect(index.info.memoryBytes).toBe(memoryBytes);
  });

  test.each([
    [rows([1, 10], [2, 20], [4, 9]), 'has 20 at 1970-01-03, where the index has a gap'],
    [rows([3, 30]), 'has 30 at 1970-01-04, where the index has no row'],
    [rows([0, 10]), 'has 10 at 1970-01-01, where the index has no row'],
    [rows([4, 42]), "To add a further row at that time, give the index's own first"],
  ])('must agree with it', async (input, message) => {
    using index = await base();
    await expect(index.append(input, { existing: 'skip' })).rejects.toThrow(message);
  });
});

test('types widen exactly or are refused', async () => {
  using small = await OrderIndex.build(BigInt64Array.from({ length: 5000 }, (_, i) => BigInt(i)));
  using widened = await small.append([0.5]);
  expect(widened.info).toMatchObject({ type: 'float64', segments: 2 });
  expect([...(await widened.extract(4999))]).toEqual([4999, 0.5]);
  using large = await small.append(BigInt64Array.of(2n ** 53n + 1n));
  await expect(large.append([0.5])).rejects.toMatchObject({ code: 'ERR_SMI_MIXED_TYPES' });
  await expect(widened.append(BigInt64Array.of(2n ** 53n + 1n))).rejects.toMatchObject({ code: 'ERR_SMI_MIXED_TYPES' });
});

test('bad changes are refused by name', async () => {
  const index = await OrderIndex.build([
    { name: 'a', values: [1, 2], times: Float64Array.of(1, 2) },
    { name: 'b', values: [1] },
  ]);
  const refused = (promise, code) => expect(promise).rejects.toMatchObject({ code });
  await refused(index.append([{ name: 'a', values: [3] }]), 'ERR_SMI_MIXED_TIMES');
  await refused(index.append([{ name: 'b', values: [3], times: Float64Array.of(3) }]), 'ERR_SMI_MIXED_TIMES');
  await refused(index.append([{ name: 'a', values: [3, 4], times: Float64Array.of(9, 8) }]), 'ERR_SMI_OUT_OF_RANGE');
  await refused(
    index.append([
      { name: 'b', values: [3] },
      { name: 'b', values: [4] },
    ]),
    'ERR_SMI_OUT_OF_RANGE',
  );
  await refused(index.append([], { existing: 'overwrite' }), 'ERR_SMI_OUT_OF_RANGE');
  await refused(index.append([{ name: 'b', values: [3] }], { existing: 'replace' }), 'ERR_SMI_NO_TIMES');
  await refused(index.trim({ before: 2, series: 'b' }), 'ERR_SMI_NO_TIMES');
  await refused(index.trim({ keep: 1, series: 'c' }), 'ERR_SMI_NO_SERIES');
  await refused(index.trim({ keep: -1 }), 'ERR_SMI_OUT_OF_RANGE');
  await expect(index.trim({})).rejects.toThrow(/before.*keep/);
  await refused(index.append([{ name: 'b', values: [3] }], { signal: AbortSignal.abort() }), 'ERR_SMI_ABORTED');
  await refused(index.remove(['a', 'c']), 'ERR_SMI_NO_SERIES');
  await refused(index.remove(), 'ERR_SMI_INVALID_TYPE');
  expect((await index.remove(['a', 'b'])).length).toBe(0);
  index.close();
  await refused(index.compact(), 'ERR_SMI_CLOSED');
});

/** Equal for two indexes that are stored alike, whatever their histories. */
function layoutOf(index) {
  const { shards, contents } = engineOf(index).values;
  return [shards.facts, contents.segments.map(({ catalogue }) => catalogue.bytes)];
}
