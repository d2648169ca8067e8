import * as arrow from '@uwdata/flechette';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { decodeLz4Frame } from '../../../lib/input/formats/binary/lz4.js';
import { bytesOf, failure, npy, read } from '../helpers.js';
import { byName } from './writers.js';

type Element = Record<string, unknown>;

function parquet(columns: Record<string, [Element | Element[], unknown[], Element?]>, options = {}): Buffer {
  const entries = Object.entries(columns);
  const elements = entries.flatMap(([name, [element]]) =>
    [element].flat().map((one) => ({ name, repetition_type: 'OPTIONAL', ...one })),
  );
  const schema = [{ name: 'root', num_children: entries.length }, ...elements];
  const columnData = entries.map(([name, [, data, more]]) => ({ name, data, ...more }));
  return Buffer.from(parquetWriteBuffer({ columnData, schema, statistics: false, ...options } as never));
}

function feather(columns: Record<string, [arrow.DataType, unknown[]]>, format: 'file' | 'stream' = 'stream'): Buffer {
  const built = Object.entries(columns).map(([name, [type, data]]) => [name, arrow.columnFromArray(data, type)]);
  return Buffer.from(arrow.tableToIPC(arrow.tableFromColumns(Object.fromEntries(built)), { format })!);
}

const DOUBLE = { type: 'DOUBLE' };
const fixed = (length: number, more: Element = {}): Element => ({
  type: 'FIXED_LEN_BYTE_ARRAY',
  type_length: length,
  ...more,
});
const logical = (type: string, logical_type: Element): Element => ({ type, logical_type });
const decimal = (scale: number): Element => fixed(16, { converted_type: 'DECIMAL', scale, precision: 38 });
const LIST = [
  { converted_type: 'LIST', num_children: 1 },
  { name: 'list', repetition_type: 'REPEATED', num_children: 1 },
  { name: 'element', ...DOUBLE },
];
const WIDE = 2n ** 53n + 1n;
const DAY = Date.UTC(2024, 2, 14);

test.each<[string, Buffer, unknown[]]>([
  [
    'Parquet UINT_32 in deltas',
    parquet({
      v: [{ type: 'INT32', converted_type: 'UINT_32' }, [4e9, null, 1, 3e9], { encoding: 'DELTA_BINARY_PACKED' }],
    }),
    [4e9, NaN, 1, 3e9],
  ],
  [
    'Parquet INT32 in deltas',
    parquet({ v: [{ type: 'INT32' }, [-(2 ** 31), 2 ** 31 - 1, 0], { encoding: 'DELTA_BINARY_PACKED' }] }),
    [-(2 ** 31), 2 ** 31 - 1, 0],
  ],
  [
    'Parquet UINT_64',
    parquet({ v: [logical('INT64', { type: 'INTEGER', bitWidth: 64, isSigned: false }), [2n ** 64n - 1n, 1n]] }),
    [2n ** 64n - 1n, 1n],
  ],
  [
    'Parquet split floats',
    parquet({ v: [DOUBLE, [0.1, null, -2], { encoding: 'BYTE_STREAM_SPLIT' }] }),
    [0.1, NaN, -2],
  ],
  [
    'Parquet dictionaries',
    parquet({ v: [DOUBLE, [0.1, null, 7, 0.1], { encoding: 'RLE_DICTIONARY' }] }),
    [0.1, NaN, 7, 0.1],
  ],
  ['Parquet halves', parquet({ v: [fixed(2, { logical_type: { type: 'FLOAT16' } }), [1.5, -2]] }), [1.5, -2]],
  ['Parquet decimals', parquet({ v: [decimal(3), [-1250n, null, 300n]] }), [-1.25, NaN, 0.3]],
  ['Parquet whole decimals', parquet({ v: [decimal(4), [WIDE * 10_000n, -10_000n]] }), [WIDE, -1n]],
  ['Parquet booleans', parquet({ v: [{ type: 'BOOLEAN' }, [true, null, false]] }), [1, NaN, 0]],
  ['Arrow whole decimals', feather({ v: [arrow.decimal(38, 2), [WIDE * 100n, 0n]] }), [WIDE, 0n]],
  [
    'Arrow dictionaries',
    feather({ v: [arrow.dictionary(arrow.decimal(9, 2)), [1.25, null, 2.5, 1.25]] }),
    [1.25, NaN, 2.5, 1.25],
  ],
  [
    'Arrow runs',
    feather({ v: [arrow.runEndEncoded(arrow.int32(), arrow.decimal(9, 1)), [1.5, 1.5, null, 2]] }),
    [1.5, 1.5, NaN, 2],
  ],
  ['Arrow durations', feather({ v: [arrow.duration(), [5n, -1n]] }), [5, -1]],
  [
    'Arrow unions',
    feather({
      v: [arrow.union(1, [arrow.int32(), arrow.float64()], [0, 1], (value) => Number(value % 1 !== 0)), [1, 2.5]],
    }),
    [1, 2.5],
  ],
])('reads %s', async (_, bytes, values) => {
  expect((await read(bytes, { missing: ['none'] }, 'x')).values).toEqual(values);
});

test.each<[string, Buffer]>([
  ['Parquet floats', parquet({ v: [{ type: 'FLOAT' }, [1.5, -999.9]] })],
  ['Parquet halves', parquet({ v: [fixed(2, { logical_type: { type: 'FLOAT16' } }), [1.5, -1000]] })],
  ['Arrow dictionaries of floats', feather({ v: [arrow.dictionary(arrow.float32()), [1.5, -999.9]] })],
  ['NumPy halves', npy('<f2', '(2,)', bytesOf(Uint16Array.of(0x3e00, 0xe3d0)))],
])('--missing finds its number among %s', async (_, bytes) => {
  expect((await read(bytes, { missing: ['-999.9'] }, 'x')).values).toEqual([1.5, NaN]);
});

describe('times', () => {
  const v = { parquet: [DOUBLE, [2, 1]], arrow: [arrow.float64(), [2, 1]] } as never as Record<string, never>;
  const days = [{ type: 'INT32', converted_type: 'DATE' }, [DAY / 864e5, DAY / 864e5]] as never;
  const [late, early] = [34_200_500, 34_200_000];

  test.each<[string, Buffer]>([
    [
      'Parquet TIME_MILLIS',
      parquet({ d: days, tod: [{ type: 'INT32', converted_type: 'TIME_MILLIS' }, [late, early]], v: v.parquet }),
    ],
    [
      'Parquet TIME',
      parquet({
        d: days,
        v: v.parquet,
        tod: [
          logical('INT64', { type: 'TIME', unit: 'NANOS', isAdjustedToUTC: false }),
          [late, early].map((ms) => BigInt(ms * 1e6)),
        ],
      }),
    ],
    [
      'Arrow times of day',
      feather({
        d: [arrow.dateDay(), [DAY, DAY]],
        tod: [arrow.timeMicrosecond(), [late, early].map((ms) => BigInt(ms * 1000))],
        v: v.arrow,
      }),
    ],
    [
      'Arrow dictionaries',
      feather({ x: [arrow.dictionary(arrow.timestamp(2)), [DAY + late, DAY + early]], v: v.arrow }),
    ],
    [
      'Arrow runs',
      feather({ x: [arrow.runEndEncoded(arrow.int16(), arrow.timestamp(3)), [DAY + late, DAY + early]], v: v.arrow }),
    ],
  ])('come from %s', async (_, bytes) => {
    expect(await read(bytes, {}, 'x')).toMatchObject({
      values: [1, 2],
      times: ['2024-03-14T09:30:00', '2024-03-14T09:30:00.500'],
    });
  });

  const stamps = (unit: string, isAdjustedToUTC: boolean, data: bigint[]): Buffer =>
    parquet({
      t: [logical('INT64', { type: 'TIMESTAMP', unit, isAdjustedToUTC }), data],
      v: [DOUBLE, [...data.keys()]],
    });

  test.each([DAY, -DAY])('are ordered to the nanosecond, from %i', async (start) => {
    const bytes = stamps(
      'NANOS',
      true,
      [1_000_000n, 3n, 999_999n, 1n, 2n].map((nanos) => BigInt(start) * 1_000_000n + nanos),
    );
    expect((await read(bytes, { sort: true }, 'x')).values).toEqual([3, 4, 1, 2, 0]);
  });

  test('--zone moves wall clocks, but not instants', async () => {
    const times = async (bytes: Buffer) => (await read(bytes, { zone: 'Asia/Tokyo' }, 'x')).times;
    expect(await times(stamps('MILLIS', false, [BigInt(DAY + early)]))).toEqual(['2024-03-14T00:30:00']);
    expect(await times(stamps('MILLIS', true, [BigInt(DAY + early)]))).toEqual(['2024-03-14T09:30:00']);
    expect(await times(feather({ t: [arrow.timestamp(1, 'UTC'), [DAY, DAY + 864e5]], v: v.arrow }))).toEqual([
      '2024-03-14',
      '2024-03-15',
    ]);
  });
});

test('binary keys stay apart', async () => {
  const keys = [Uint8Array.of(0xff, 1), Uint8Array.of(0xfe, 1), Uint8Array.of(0xff, 1), Uint8Array.of(65, 66)];
  const data = [1, 2, 3, 4];
  for (const bytes of [
    parquet({ k: [fixed(2), keys], v: [DOUBLE, data] }),
    feather({ k: [arrow.binary(), keys], v: [arrow.int8(), data] }),
  ]) {
    expect(byName(await read(bytes, { by: 'k' }, 'x'))).toEqual({ '0xff01': [1, 3], '0xfe01': [2], AB: [4] });
  }
  const id = '123e4567-e89b-12d3-a456-426614174000';
  const uuids = parquet({ k: [fixed(16, { logical_type: { type: 'UUID' } }), [id]], v: [DOUBLE, [1]] });
  expect(byName(await read(uuids, { by: 'k' }, 'x'))).toEqual({ [id]: [1] });
});

const quotes = [{ close: 1.5, at: { venue: 'A' } }, null, { close: null, at: { venue: 'A' } }, { close: 4, at: null }];
const QUOTE = [
  { num_children: 2 },
  { name: 'close', ...DOUBLE },
  { name: 'at', num_children: 1 },
  { name: 'venue', type: 'BYTE_ARRAY', converted_type: 'UTF8' },
];

describe.each([
  ['Parquet', parquet({ q: [QUOTE, quotes], n: [DOUBLE, [5, 6, 7, 8]] })],
  [
    'Arrow',
    feather({
      q: [arrow.struct({ close: arrow.float64(), at: arrow.struct({ venue: arrow.utf8() }) }), quotes],
      n: [arrow.int8(), [5, 6, 7, 8]],
    }),
  ],
])('a struct in %s', (_, bytes) => {
  test('has fields for values and keys', async () => {
    expect((await read(bytes, { column: 'q.close' }, 'x')).values).toEqual([1.5, NaN, NaN, 4]);
    expect(byName(await read(bytes, { column: 2, by: 'q.at.venue' }, 'x'))).toEqual({ A: [5, 7], '(blank)': [6, 8] });
  });

  test('is named where it is left out, and is no key as a whole', async () => {
    expect(await read(bytes, {}, 'x')).toMatchObject({
      values: [5, 6, 7, 8],
      notices: expect.stringMatching(/left out: q.close/),
    });
    expect(await failure(read(bytes, { by: 'q', column: 'n' }, 'x'))).toMatch(
      /COLUMN .*q holds structs.*fields: q.close/,
    );
  });
});

test.each<[string, Buffer]>([
  [
    'INTERVAL',
    parquet({ period: [fixed(12, { converted_type: 'INTERVAL' }), [new Uint8Array(12)]], v: [DOUBLE, [1]] }),
  ],
  [
    'BSON',
    parquet({ period: [{ type: 'BYTE_ARRAY', converted_type: 'BSON' }, [new Uint8Array(5)]], v: [DOUBLE, [1]] }),
  ],
  [
    'lists',
    parquet({ period: [[...LIST.slice(0, 2), { name: 'element', type: 'BOOLEAN' }], [[true]]], v: [DOUBLE, [1]] }),
  ],
  ['lists', feather({ period: [arrow.list(arrow.list(arrow.int8())), [[[1, 2]]]], v: [arrow.int8(), [1]] })],
  ['maps', feather({ period: [arrow.map(arrow.utf8(), arrow.int8()), [[['a', 2]]]], v: [arrow.int8(), [1]] })],
  ['intervals', feather({ period: [arrow.interval(1), [[1, 2]]], v: [arrow.int8(), [1]] })],
])('a column of %s is refused by name, and only if it is used', async (name, bytes) => {
  expect((await read(bytes, {}, 'x')).values).toEqual([1]);
  for (const options of [{ column: 1 }, { by: 1 }, { time: 1 }, { rows: true, by: 2 }]) {
    expect(await failure(read(bytes, options, 'x'))).toMatch(
      options.rows ? /COLUMN/ : RegExp(`COLUMN .*period holds .*${name}`),
    );
  }
});

test('a lone column that cannot be read is refused by name', async () => {
  const bytes = feather({ m: [arrow.map(arrow.utf8(), arrow.int8()), [[['a', 2]]]] });
  expect(await failure(read(bytes, {}, 'x'))).toMatch(/m holds maps/);
});

const samples = [[1.5, null, 3], null, [], Array.from({ length: 600 }, (_, at) => at)];
const stamps = samples.map((list) => list?.map((_, at) => new Date(DAY - at * 1000)) ?? null);
const STAMPS = [...LIST.slice(0, 2), { name: 'element', type: 'INT64', converted_type: 'TIMESTAMP_MILLIS' }];

describe.each([
  [
    'Parquet',
    parquet(
      { item_id: [{ type: 'INT32' }, [7, 8, 9, 7]], at: [STAMPS, stamps], target: [LIST, samples] },
      { pageSize: 500 },
    ),
  ],
  [
    'Arrow',
    feather({
      item_id: [arrow.int32(), [7, 8, 9, 7]],
      at: [arrow.list(arrow.timestamp()), stamps],
      target: [arrow.largeList(arrow.float64()), samples],
    }),
  ],
])('a list of numbers in %s', (_, bytes) => {
  test('is a series, named by its label and timed by its companion', async () => {
    const result = await read(bytes, {}, 'x');
    expect(byName(result)).toEqual({ 7: [3, NaN, 1.5], '7/4': samples[3]!.toReversed() });
    expect(result.times!.at(-1)).toBe('2024-03-14');
    expect(result.notices).toMatch(/row 2: rows with no samples/);
  });

  test('is joined to others only by --by', async () => {
    const result = await read(bytes, { column: 'target', by: 1, time: false }, 'x');
    expect(byName(result)).toEqual({ 7: [1.5, NaN, 3, ...samples[3]!] });
  });
});

test('times of day are ordered to the nanosecond', async () => {
  const bytes = feather({ t: [arrow.timeNanosecond(), [5n, 3n, 4n]], v: [arrow.int8(), [1, 2, 3]] });
  expect((await read(bytes, { sort: true }, 'x')).values).toEqual([2, 3, 1]);
});

describe('bytes after the end', () => {
  const stream = (...values: number[]): Buffer => feather({ v: [arrow.int32(), values] });
  const joined = (...parts: Uint8Array[]) => read(Buffer.concat(parts), {}, 'x.arrow');

  test('are read if they are another Arrow stream of the same columns', async () => {
    expect((await joined(stream(1, 2), Buffer.alloc(12), stream(3), Buffer.alloc(3))).values).toEqual([1, 2, 3]);
    expect((await joined(stream(1).subarray(0, -8), stream(2))).values).toEqual([1, 2]);
    expect(await failure(joined(stream(1), feather({ v: [arrow.float32(), [1]] })))).toMatch(/different columns/);
    expect(await failure(joined(stream(1), Buffer.from('1\n2\n3\n4\n5\n')))).toMatch(/INPUT_FORMAT/);
  });

  test('are refused if they are another file', async () => {
    const files = [1, 2].map((value) => feather({ v: [arrow.int32(), [value]] }, 'file'));
    expect(await failure(joined(...files))).toMatch(/does not list all of its data/);
    expect(await failure(joined(...[1, 2].map((value) => parquet({ v: [DOUBLE, [value]] }))))).toMatch(
      /joined together/,
    );
  });
});

test('big-endian Arrow is refused', async () => {
  // A schema's message, then its table, whose first field is the byte order.
  const words = [-1, 48, 16, 0x0c_000a, 0x06_0004, 8, 12, 0x01_0004, 12, 0x08_0006, 4, 8, 1, 0, -1, 0];
  expect(await failure(read(bytesOf(Int32Array.from(words)), {}, 'x.arrow'))).toMatch(/big-endian/);
});

test('each checksum of an LZ4 frame is checked', () => {
  // From `lz4 -BX --content-size`.
  const frame = Buffer.from(
    '04224d187c402f000000000000006e130000003f61626303000eb02d303132333435363738397d9db6d600000000ea57af06',
    'hex',
  );
  expect(Buffer.from(decodeLz4Frame(frame, 47)).toString()).toBe(`${'abc'.repeat(12)}-0123456789`);
  for (const at of frame.keys()) expect(() => decodeLz4Frame(frame.with(at, frame[at] ^ 1), 47)).toThrow(/LZ4/);
});
