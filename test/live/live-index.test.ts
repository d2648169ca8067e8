import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';

import { LiveIndex, OrderIndex } from '../../lib/index.js';
import { Version, Versions } from '../../lib/live/versions.js';
import { withWriteLock } from '../../lib/store/write-lock.js';
import { eventually, temporaryFolder, writeIndex } from '../server/support.js';
import { rowsOf, serveWrites, START } from '../server/writes-support.js';
import { partsOfFormat3, payloadsOf } from '../store/index-file.js';
import { Model } from '../store/changes/append-model.js';
import { oneOf, randomValues } from '../random-queries.js';
import { randomFrom, seriesOf } from '../support.js';

const newPath = async () => join(await temporaryFolder(), 'data.smi');
const at = (time, value, series = 'a') => ({ series, time, value });

describe('rows', () => {
  test('come in any order, and as drivers give them', async () => {
    const path = await newPath();
    await using live = await LiveIndex.open(path, { create: true });
    const rows = [
      at(new Date(3), '2.50'),
      at('1970-01-01T00:00:00.001Z', 7n, 17),
      { ...at(1, null), id: 9 },
      at(2, -1),
    ];
    const appending = live.append(rows);
    rows.length = 0;
    expect(await appending).toEqual({ added: 4, skipped: 0, replaced: 0, version: live.version });
    await live.append(
      (async function* () {
        yield* [
          { series: 'plain', value: 2 },
          { series: 'plain', value: 1 },
        ];
      })(),
    );
    expect(await rowsOf(path)).toEqual({
      a: [
        [1, NaN],
        [2, -1],
        [3, 2.5],
      ],
      17: [[1, 7]],
      plain: [
        [NaN, 2],
        [NaN, 1],
      ],
    });
  });

  test('that come twice in a call count as they would in two', async () => {
    await using live = await LiveIndex.open(await writeIndex(START));
    await expect(live.append([at(4, 1), at(4, 1)])).rejects.toThrow(/two rows at .* existing: 'skip'/);
    await expect(live.append([at(4, 1), at(4, 2)], { existing: 'skip' })).rejects.toThrow(/existing: 'replace'/);
    expect(await live.append([at(4, 1), at(3, 2), at(4, 1)], { existing: 'skip' })).toMatchObject({
      added: 1,
      skipped: 2,
    });
    expect(await live.append([at(5, 1), at(5, 2)], { existing: 'replace' })).toMatchObject({ added: 1, replaced: 1 });
    using index = live.snapshot();
    expect([index.info.type, [...(await index.extract(3, 5))]]).toEqual(['int32', [1, 2]]);
  });

  test.each([
    [[at(4, 1), at(5, undefined)], /the value of row 1/],
    [[at(4, '')], /the value of row 0/],
    [[at(4, '1,5')], /the value of row 0/],
    [[at(1.7e18, 1)], /years 0 to 9999/],
    [[at(4, 1), at(undefined, 1)], /the time of row 1/],
    [[at(null, 1)], /the time of row 0/],
    [[at(4, 1, null)], /the series of row 0/],
    [[{ name: 'a', time: 4, value: 1 }], /the keys series, time and value/],
    [[at(4, 1), START[1]], /row 1/],
    [[{ name: 'c', values: [1], times: [1.7e18] }], /years 0 to 9999/],
    [
      [
        { name: 'c', values: [1] },
        { name: 'c', values: [2] },
      ],
      /a name not yet used/,
    ],
    ['text', /the input/],
  ])('that are wrong change nothing: %j', async (input, message) => {
    const path = await writeIndex(START);
    const before = readFileSync(path);
    await using live = await LiveIndex.open(path);
    await expect(live.append(input)).rejects.toThrow(message);
    expect(readFileSync(path)).toEqual(before);
  });
});

test('calls that are not awaited keep their order, share a record, and each get their own counts', async () => {
  const path = await writeIndex(START);
  const live = await LiveIndex.open(path);
  const many = Array.from({ length: 5000 }, (_, time) => at(3 + time, time ? 0 : 2));
  const calls = [many, [at(6000, 1)], [at(6001, 1)]].map((rows) => live.append(rows, { existing: 'skip' }));
  const failing = expect(live.append([at(1, 1)])).rejects.toMatchObject({ code: 'ERR_SMI_EXISTING' });
  await Promise.all([live.close(), failing]);
  expect(await Promise.all(calls)).toMatchObject([
    { added: 4999, skipped: 1 },
    { added: 1, skipped: 0 },
    { added: 1, skipped: 0 },
  ]);
  expect([payloadsOf(readFileSync(path)).length, (await rowsOf(path)).a.length]).toEqual([1, 5004]);
  for (const call of [
    () => live.append([]),
    () => live.remove('a'),
    () => live.ask('count', { pattern: [1] }),
    () => live.refresh(),
  ])
    await expect(call()).rejects.toMatchObject({ code: 'ERR_SMI_CLOSED' });
});

test('only the rows that are new are written', async () => {
  const times = Array.from({ length: 3000 }, (_, time) => time);
  const path = await writeIndex([{ name: 'a', values: times.slice(0, -1), times: times.slice(0, -1) }]);
  await using live = await LiveIndex.open(path);
  await live.append([{ name: 'a', values: times, times }], { existing: 'skip' });
  expect(payloadsOf(readFileSync(path))[0].length).toBeLessThan(100);
});

test.each([1, 2, 3])(
  'replaying a log gives the model, and the version of the same changes in memory (seed %i)',
  async (seed) => {
    const [random, model, path] = [randomFrom(seed), new Model(), await newPath()];
    await using live = await LiveIndex.open(path, { create: true });
    let index = await OrderIndex.build(new Set());
    for (let step = 0, clock = 0; step < 50; step++) {
      const valuesOf = (length) =>
        randomValues(random, oneOf(random, step < 30 ? ['int16'] : ['int16', 'decimals']), length);
      const choice = model.series.length === 0 ? 9 : random(10);
      let call;
      if (choice === 0) {
        call = ['remove', model.series.splice(random(model.series.length), 1)[0].name];
      } else if (choice === 1) {
        model.trim((call = ['trim', model.randomTrim(random)])[1]);
      } else if (choice === 2) {
        model.replace((call = ['append', model.corrections(random, valuesOf), { existing: 'replace' }])[1]);
      } else if (choice === 3) {
        const since = clock - random(200);
        for (const series of model.series) {
          const count = series.times.filter((time) => time < since).length;
          Object.assign(series, { values: series.values.slice(0, count), times: series.times.slice(0, count) });
        }
        model.series = model.series.filter(({ values }) => values.length > 0);
        call = ['trim', { since }];
      } else {
        const length = oneOf(random, [1, 1, 70, 1500]);
        const times = Float64Array.from({ length }, () => (clock += 2));
        model.append(
          (call = ['append', [{ name: oneOf(random, ['a', 'b', 'c']), values: valuesOf(length), times }]])[1],
        );
      }
      const [[kind, ...given], old] = [call, index];
      index = await old[kind](...given);
      old.close();
      const { version } = await live[kind](...given);
      using opened = await OrderIndex.open(path);
      await opened.verify();
      expect([opened.version, index.version, opened.info.type], `step ${step}`).toEqual([
        version,
        version,
        index.info.type,
      ]);
      expect(opened.series.map(({ name }) => name)).toEqual(model.series.map(({ name }) => name));
      expect([Array.from(await opened.extract()), Array.from(await opened.times())].join()).toBe(
        ['values', 'times'].map((part) => model.series.flatMap((series) => Array.from(series[part]))).join(),
      );
    }
    index.close();
  },
);

test('it follows another writer by itself, catches up for a version, and tells once of a file that is bad', async () => {
  const [path, errors] = [await writeIndex(START), []];
  await using live = await LiveIndex.open(path, { readOnly: true, onError: (error) => errors.push(error.code) });
  await using writer = await LiveIndex.open(path);
  using before = live.snapshot();
  const first = await writer.append(at(4, 9));
  await eventually(() => expect(live.version).toBe(first.version));
  const { version } = await writer.append(at(5, 10));
  expect(await live.ask('count', { pattern: [1, 2], series: 'a', version })).toMatchObject({ count: 3, version });
  await expect(live.ask('count', { pattern: [1], version: first.version })).rejects.toMatchObject({
    code: 'ERR_SMI_STALE_VERSION',
  });
  await expect(live.append(at(6, 1))).rejects.toMatchObject({ code: 'ERR_SMI_READ_ONLY' });
  await writer.close();
  writeFileSync(path, 'no index');
  await eventually(() => expect(errors).toEqual(['ERR_SMI_NOT_INDEX']));
  expect([live.version, await before.count([1, 2], { series: 'a' })]).toEqual([version, 1]);
});

test('a question is answered though the index is changed and closed meanwhile', async () => {
  const live = await LiveIndex.open(await writeIndex(seriesOf('walk', 300_000)));
  const { version } = live;
  const asking = live.ask('nearest', { pattern: seriesOf('noise', 40), limit: 1 });
  await Promise.all([live.trim({ keep: 1 }), live.close()]);
  expect(await asking).toMatchObject({ count: 1, version });
});

test('a write that waits for the lock can be aborted alone', async () => {
  const path = await writeIndex(START);
  await using live = await LiveIndex.open(path);
  const { kept } = await withWriteLock(path, async () => {
    const waiting = { kept: live.append(at(5, 2)) };
    await expect(live.append(at(6, 1), { signal: AbortSignal.timeout(30) })).rejects.toMatchObject({
      name: 'AbortError',
    });
    return waiting;
  });
  await kept;
  expect((await rowsOf(path)).a.slice(3)).toEqual([[5, 2]]);
});

test('ranked questions that come during a pass over an earlier version start together on the latest', async () => {
  const [first, second, third] = ['1', '2', '3'].map((name) => new Version({ close() {} }, name));
  const versions = new Versions(first);
  let finish;
  const running = versions.sharing(() => new Promise((resolve) => (finish = resolve)), first);
  const ask = (arrival) => versions.sharing(async (engine) => engine, arrival);
  const joined = await ask(first);
  const waiting = [second, third].map((version) => (versions.publish(version), ask(version)));
  finish('1');
  expect([joined, await running, await Promise.all(waiting)]).toEqual(['1', '1', ['3', '3']]);
});

test('the plugin serves a LiveIndex, and leaves it open', async () => {
  await using live = await LiveIndex.open(await writeIndex(START));
  const { app, send } = await serveWrites({ data: live });
  const { version } = await live.append(at(4, 9));
  expect(await send(['count', { pattern: [1] }])).toMatchObject({ count: 7, version });
  expect(await send(['trim', { since: 3 }])).toEqual({ status: 200, version: live.version });
  await app.close();
  expect(await live.append(at(3, 1))).toMatchObject({ added: 1 });
});

test('save leaves no trace of a removed series, though a new one has its name, and keeps the version', async () => {
  const [path, kept] = [await newPath(), { name: 'kept', values: seriesOf('walk', 9000) }];
  using built = await OrderIndex.build([kept, { name: 'secret', values: Int32Array.of(1, 2, 3) }]);
  using less = await built.remove('secret');
  using again = await less.append([{ name: 'secret', values: Int32Array.of(7) }]);
  await again.save(path);
  using saved = await OrderIndex.open(path);
  expect([partsOfFormat3(readFileSync(path)).catalogues.map(({ list }) => list.lengths), saved.version]).toEqual([
    [[9000, 1]],
    again.version,
  ]);
});

test('rows from a stream keep their place among the calls, and close waits for them', async () => {
  const path = await writeIndex(START);
  const live = await LiveIndex.open(path);
  const slowly = async function* () {
    yield await new Promise((resolve) => setTimeout(resolve, 20, at(4, 1)));
  };
  const calls = [slowly(), at(4, 2)].map((rows) => live.append(rows, { existing: 'replace' }));
  await Promise.all([...calls, live.close()]);
  expect((await rowsOf(path)).a.at(-1)).toEqual([4, 2]);
});
