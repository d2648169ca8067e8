import { runInNewContext } from 'node:vm';

import { describe, expect, test } from 'vitest';

import { candidateSequences, OrderIndex, orderComponent, scan, scanSync } from '../lib/index.js';
import { fileError } from '../lib/base/system/file-error.js';
import { drained, seriesOf } from './support.js';

const index = await OrderIndex.build([1, 3, 2, 4]);
const failure = (call) =>
  Promise.resolve()
    .then(call)
    .then(
      () => expect.unreachable(),
      (error) => error,
    );

test.each([
  [() => OrderIndex.build('1 2 3'), TypeError, 'the input'],
  [() => OrderIndex.build([1, undefined]), TypeError, 'item 1'],
  [() => OrderIndex.build([1n]), TypeError, 'BigInt64Array'],
  [() => OrderIndex.build(new Set([1, 2])), TypeError, 'a series'],
  [() => OrderIndex.build([1], { window: 1 }), RangeError, 'window'],
  [() => OrderIndex.build([1], { window: 129 }), RangeError, 'window'],
  [() => OrderIndex.build([1], { blockSize: 4.5 }), RangeError, 'blockSize'],
  [() => OrderIndex.build([1], { blockSize: '32' }), TypeError, 'blockSize'],
  [() => OrderIndex.build([1], { blocksize: 32 }), TypeError, 'blocksize'],
  [() => OrderIndex.build([1], { threads: 0 }), RangeError, 'threads'],
  [() => OrderIndex.build([1], { onProgress: true }), TypeError, 'onProgress'],
  [() => OrderIndex.open(7), TypeError, 'a path or a Uint8Array'],
  [() => new OrderIndex(), TypeError, 'OrderIndex.build()'],
  [() => index.search([]), RangeError, '1 to 65,536'],
  [() => index.searchSync(new Int8Array(65_537)), RangeError, '1 to 65,536'],
  [() => index.searchSync([1, null]), RangeError, 'not a gap'],
  [() => index.count([1, '2']), TypeError, 'item 1'],
  [() => index.search('1 2'), TypeError, 'the pattern'],
  [() => index.searchMany([[1], [NaN]]), RangeError, 'patterns[1]'],
  [() => index.searchMany([1, 2]), TypeError, 'patterns[0]'],
  [() => index.countMany(), TypeError, 'patterns'],
  [() => index.search([1], { limit: -1 }), RangeError, 'limit'],
  [() => index.search([1], { overlap: 0 }), TypeError, 'overlap'],
  [() => index.search([1], { ties: 'first' }), RangeError, 'ties'],
  [() => index.search([1], { signal: {} }), TypeError, 'signal'],
  [() => index.search([1], 5), TypeError, 'the options'],
  [() => index.extract(3, 2), RangeError, 'end'],
  [() => index.extract(0, 5), RangeError, 'end'],
  [() => index.resolve(4), RangeError, 'position'],
  [() => index.save(''), TypeError, 'a path'],
  [() => scan([1], [NaN]), RangeError, 'not a gap'],
  [() => scanSync((async function* () {})(), [1]), TypeError, 'synchronous'],
  [
    () =>
      scanSync(
        [
          { name: 'a', values: [1] },
          { name: 'b', values: [2], continues: true },
        ],
        [1, 2],
      ),
    RangeError,
    'the series before it',
  ],
  [() => orderComponent([1, 2], 1), RangeError, 'window'],
  [() => candidateSequences([], 4), RangeError, 'length'],
])('%s is refused', async (call, Kind, words) => {
  const error = await failure(call);
  expect(error).toBeInstanceOf(Kind);
  expect(error.code).toBe(Kind === TypeError ? 'ERR_SMI_INVALID_TYPE' : 'ERR_SMI_OUT_OF_RANGE');
  expect(error.message).toContain(words);
});

test('arrays from another realm, Buffers and BigInt patterns are taken', async () => {
  using foreign = await OrderIndex.build(runInNewContext('Int16Array.of(1, 3, 2, 4)'));
  expect([...foreign.searchSync(runInNewContext('[5, 1]'))]).toEqual([1]);
  expect([...scanSync(Buffer.from([1, 3, 2]), [2n ** 60n, 2n ** 60n + 1n])]).toEqual([0]);
});

test("the addon's errors keep their codes when they come from another realm, as under Jest", () => {
  const error = runInNewContext("Object.assign(new Error('cause'), { code: 'ERR_SMI_CORRUPT' })");
  expect(fileError('read', 'a.smi', error)).toBe(error);
});

test("a pattern's getter may itself search", () => {
  const pattern = Object.defineProperty([9, 0], 1, { get: () => index.countSync([0, 5, 1]) });
  expect([...index.searchSync(pattern)]).toEqual([1]);
});

test("an error in the input or in onProgress is the build's error", async () => {
  const error = new Error('mine');
  const fail = () => {
    throw error;
  };
  function* input() {
    yield { name: 'a', values: seriesOf('walk', 200_000) };
    fail();
  }
  expect(await failure(() => OrderIndex.build(input(), { shardSize: 65_536 }))).toBe(error);
  expect(await failure(() => OrderIndex.build([1], { onProgress: ({ stage }) => stage === 'sort' && fail() }))).toBe(
    error,
  );
});

describe('after close', async () => {
  const closed = await OrderIndex.build([1, 2, 3]);
  const stream = closed.stream([1, 2]);
  closed.close();
  closed.close();

  test.each([
    ...['search', 'searchSync', 'count', 'countSync', 'explain', 'stream'].map((method) => [method, [1, 2]]),
    ['searchMany', []],
    ['countMany', [[1]]],
    ['extract', 0],
    ['resolve', 0],
    ['verify', undefined],
    ['save', 'never-written.smi'],
  ])('%s fails', async (method, argument) => {
    expect((await failure(() => closed[method](argument))).code).toBe('ERR_SMI_CLOSED');
  });

  test('a stream made earlier fails, and the facts stay', async () => {
    expect((await failure(() => drained(stream))).code).toBe('ERR_SMI_CLOSED');
    expect([closed.closed, closed.length, closed.info.memoryBytes]).toEqual([true, 3, 0]);
  });
});
