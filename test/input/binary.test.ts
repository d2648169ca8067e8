import { gzipSync } from 'node:zlib';
import * as arrow from '@uwdata/flechette';
import { parquetWriteBuffer } from 'hyparquet-writer';
import { describe, expect, test } from 'vitest';
import { decodeLz4Frame } from '../../lib/input/formats/binary/lz4.js';
import { bytesOf, failure, npy, read, readFrom, scratchFolder, valuesOf } from './helpers.js';

const write = scratchFolder();

describe('raw', () => {
  test.each([
    ['i8', Int8Array.of(-128, 127)],
    ['u16', Uint16Array.of(0, 65535)],
    ['i32', Int32Array.of(-(2 ** 31), 2 ** 31 - 1)],
    ['f32', Float32Array.of(0.1, NaN)],
    ['f64', Float64Array.of(-0, Infinity)],
    ['i64', BigInt64Array.of(2n ** 62n + 1n)],
    ['u64', BigUint64Array.of(2n ** 64n - 1n)],
  ])('keeps the kind of .%s, gzipped too', async (ending, values) => {
    expect((await read(bytesOf(values), {}, `x.${ending}`)).series).toEqual([{ name: 'x', values }]);
    expect((await read(gzipSync(bytesOf(values)), {}, `x.${ending}.gz`)).series).toEqual([{ name: 'x', values }]);
  });

  test.each([
    ['digits and line ends', [49, 10, 50, 10]],
    ['the gzip marker', [0x088b1f, 5, 6, 7, 8]],
    ['a byte-order mark', [-257, -258, -300]],
    ['the Arrow marker', [-1, 64, 16, 0, 1, 2, 3, 4, 5]],
    ['no control character', [-100, -101, -102]],
  ])('binary with no ending needs --format, even with %s', async (_, values) => {
    const bytes = bytesOf(Int32Array.from(values));
    expect(await failure(read(bytes, {}, 'hal'))).toMatch(/INPUT_FORMAT.*--format/);
    expect((await read(bytes, { format: 'i32' }, 'hal')).values).toEqual(values);
  });

  test('yields pieces', async () => {
    const { series } = await read(Uint8Array.of(1, 2, 3, 4), { format: 'u8', pieceLength: 2 }, 'x');
    expect(series).toEqual([
      { name: 'x', values: Uint8Array.of(1, 2) },
      { name: 'x', values: Uint8Array.of(3, 4), continues: true },
    ]);
  });

  test('makes gaps of missing numbers', async () => {
    expect((await read(bytesOf(Int16Array.of(1, -999)), { missing: ['-999'] }, 'x.i16')).values).toEqual([1, NaN]);
    const wide = bytesOf(BigInt64Array.of(2n ** 60n + 1n, -1n));
    expect(await failure(read(wide, { missing: ['-1'] }, 'x.i64'))).toMatch(/too large to keep exactly/);
  });

  test('refuses a cut value, and flags for tables', async () => {
    expect(await failure(read(new Uint8Array(7), {}, 'x.i32'))).toMatch(/FORMAT x.i32: 7 bytes/);
    expect(await failure(read(new Uint8Array(8), { by: 'id' }, 'x.i32'))).toMatch(/--by does not apply/);
  });
});

describe('NumPy', () => {
  const six = bytesOf(Int16Array.of(1, 2, 3, 4, 5, 6));

  test('reads either byte order, and halves', async () => {
    expect((await read(npy('>i2', '(2,)', Uint8Array.of(1, 0, 255, 254)))).values).toEqual([256, -2]);
    const halves = bytesOf(Uint16Array.of(0x3e00, 0xfc00, 1));
    expect((await read(npy('<f2', '(3, 1)', halves))).values).toEqual([1.5, -Infinity, 2 ** -24]);
  });

  test('reads a matrix by column or by row, in either layout', async () => {
    expect((await read(npy('<i2', '(3, 2)', six), { column: 2 })).series[0].values).toEqual(Int16Array.of(2, 4, 6));
    expect((await read(npy('<i2', '(3, 2)', six, true), { column: 2 })).values).toEqual([4, 5, 6]);
    const { series } = await read(npy('<i2', '(2, 3)', six, true), { rows: true, skipColumns: 1 });
    expect(series.map(valuesOf)).toEqual([
      [3, 5],
      [4, 6],
    ]);
    const timed = await read(npy('<i2', '(3, 2)', six), { time: 1, epoch: 'ms' });
    expect(timed.series[0].times).toEqual(Float64Array.of(1, 3, 5));
  });

  test.each([
    ['<i2', '(3, 2)', /3 rows and 2 columns.*--column/],
    ['<i2', '(99999999999,)', /but 12 follow/],
    ['<i2', '(2, 2, 2)', /3 dimensions/],
    ['|O', '(6,)', /type "O"/],
  ])('refuses %s %s', async (type, shape, message) => {
    expect(await failure(read(npy(type, shape, six)))).toMatch(message);
  });
});

describe('WFDB', () => {
  test('unpacks format 212, with an odd count and invalid samples', async () => {
    write('a.dat', Uint8Array.of(0x01, 0xf0, 0xfe, 0x00, 0x78, 0xff, 0x05, 0x00));
    const { values } = await readFrom(write('a.hea', '# made up\r\na 1 250 5\r\na.dat 212\r\n'));
    expect(values).toEqual([1, -2, NaN, 2047, 5]);
  });

  test.each([
    [24, [0x01, 0x02, 0x03, 0xfe, 0xff, 0xff, 0x00, 0x00, 0x80], 0x030201],
    [32, [0x01, 0x02, 0x03, 0x04, 0xfe, 0xff, 0xff, 0xff, 0x00, 0x00, 0x00, 0x80], 0x04030201],
    [61, [0x01, 0x02, 0xff, 0xfe, 0x80, 0x00], 0x0102],
    [160, [0x01, 0x82, 0xfe, 0x7f, 0x00, 0x00], 0x0201],
  ])('unpacks format %i', async (format, bytes, first) => {
    write('f.dat', Uint8Array.from(bytes));
    expect((await readFrom(write('f.hea', `f 1 250 3\nf.dat ${format}`))).values).toEqual([first, -2, NaN]);
  });

  test('starts a skewed signal at the first frame of the record', async () => {
    write('s.dat', bytesOf(Int16Array.of(1, 10, 2, 20, 3, 30)));
    const header = write('s.hea', 's 2 250 3\ns.dat 16\ns.dat 16:1 200 16 0 10 60');
    expect(await readFrom(header, { column: 2 })).toMatchObject({ values: [20, 30, NaN], notices: '' });
  });

  test('picks a signal among frames and files', async () => {
    const data = write('b.dat', bytesOf(Int16Array.of(99, 1, 2, -7, 3, 4, -8)));
    write('c.dat', Uint8Array.of(127, 130));
    const signals = [
      'b.dat 16x2+2 200 16 0 1 10 0 lead I',
      'b.dat 16 200 16 0 -7 -16 0 II',
      'c.dat 80 1 8 0 -1 1 0 BP',
    ];
    const header = write('b.hea', ['b 3 250 2', ...signals].join('\n'));
    expect(await readFrom(header, { column: 'Lead I' })).toMatchObject({ values: [1, 2, 3, 4], notices: '' });
    expect(await failure(readFrom(header, { column: 2 }))).toMatch(/--ignore-checksum/);
    expect(await readFrom(header, { column: 2, ignoreChecksum: true })).toMatchObject({
      values: [-7, -8],
      notices: expect.stringMatching(/checksum/),
    });
    expect((await readFrom(header, { column: 'bp' })).values).toEqual([-1, 2]);
    expect(await failure(readFrom(header))).toMatch(/several signals: "lead I" \(1\), II \(2\), BP \(3\)/);
    expect(await failure(readFrom(data))).toMatch(/Give its header/);
  });

  test.each([
    ['d 1 250 9\nd.dat 16', /has 2 of 9 samples/],
    ['d 1\nd.dat 516', /format 516 cannot be read/],
    ['d 1\n../d.dat 16', /in the folder of the header/],
    ['d 1\nlost.dat 16', /ERR_SMI_IO .*lost.dat/],
  ])('refuses %j', async (header, message) => {
    write('d.dat', new Uint8Array(4));
    expect(await failure(readFrom(write('d.hea', header)))).toMatch(message);
  });
});

const DATES = [3, 2, 1].map((day) => new Date(Date.UTC(2024, 0, day)));
const WIDE = [2n ** 62n + 1n, 2n ** 62n, 5n];
const PRICES = [3.5, null, 1.5];
const parquetFile = parquetWriteBuffer({
  columnData: [
    { name: 'at', data: DATES, type: 'TIMESTAMP' },
    { name: 'id', data: ['x', 'y', 'x'], type: 'STRING' },
    { name: 'price', data: PRICES, type: 'DOUBLE' },
    { name: 'wide', data: WIDE, type: 'INT64' },
  ],
  rowGroupSize: 2,
});
const arrowTable = arrow.tableFromArrays(
  { at: DATES, id: ['x', 'y', 'x'], price: PRICES, wide: WIDE },
  { types: { at: arrow.timestamp() }, maxBatchRows: 2 },
);

describe.each([
  ['parquet', new Uint8Array(parquetFile)],
  ['feather', arrow.tableToIPC(arrowTable, { format: 'file' })!],
  ['arrows', arrow.tableToIPC(arrowTable, { format: 'stream' })!],
])('.%s', (ending, bytes) => {
  test('reads gaps and times, from a path or a nameless stream', async () => {
    const expected = { values: [1.5, NaN, 3.5], times: ['2024-01-01', '2024-01-02', '2024-01-03'] };
    expect(await readFrom(write(`t.${ending}`, bytes), { column: 'price' })).toMatchObject(expected);
    expect(await read(gzipSync(bytes), { column: 'price' }, 'stdin')).toMatchObject(expected);
  });

  test('keeps 64-bit integers exact', async () => {
    const { series } = await read(bytes, { column: 'wide', by: 'id' }, 't');
    expect(series.map(valuesOf)).toEqual([[5n, WIDE[0]], [WIDE[1]]]);
  });

  test('refuses a cut file', async () => {
    expect(await failure(read(bytes.subarray(0, -30), { column: 'price' }, `t.${ending}`))).toMatch(/INPUT_FORMAT/);
  });
});

test('LZ4 matches reach into the block before', () => {
  const start = [0x04, 0x22, 0x4d, 0x18, 0x40, 0x40, 0xc0];
  const stored = [2, 0, 0, 0x80, 1, 2];
  const packed = [6, 0, 0, 0, 0x0f, 2, 0, 1, 0x10, 9];
  const frame = Uint8Array.from([...start, ...stored, ...packed, 0, 0, 0, 0]);
  expect([...decodeLz4Frame(frame, 23)]).toEqual([...Array(11).fill([1, 2]).flat(), 9]);
  expect(() => decodeLz4Frame(frame, 24)).toThrow(/cut short/);
});
