import { dirname } from 'node:path';
import { describe, expect, test } from 'vitest';
import { bytesOf, failure, npy, read, readFrom, scratchFolder, streamOf } from '../helpers.js';
import { byName, edf, sheetRows, workbook, zip } from './writers.js';

const write = scratchFolder();
const shorts = (...values: number[]) => bytesOf(Int16Array.from(values));

function wav(bits: number, width: number, values: number[]): Buffer {
  const data = Buffer.alloc(values.length * width);
  values.forEach((value, at) => data.writeIntLE(value, at * width, Math.min(width, 6)));
  const long = (value: number) => bytesOf(Uint32Array.of(value));
  const format = [long(16), shorts(1, 1), long(8000), long(8000 * width), shorts(width, bits)];
  const parts = ['RIFF', long(36 + data.length), 'WAVEfmt ', ...format, 'data', long(data.length), data];
  return Buffer.concat(parts.map((part) => Buffer.from(part)));
}

describe('EDF', () => {
  const signals = [{ label: 'A', values: [1, 2, 3] }];

  test.each(['0', '1', '2'])('reads past a stale count of %s records', async (count) => {
    const bytes = edf({ signals, records: 3 });
    bytes.write(count, 236);
    expect(await read(bytes)).toMatchObject({ values: [1, 2, 3], notices: expect.stringMatching(/but there are 3/) });
  });

  test('does not take a second file for records', async () => {
    const bytes = edf({ signals, records: 3 });
    const notices = expect.stringMatching(/518 bytes after/);
    expect(await read(Buffer.concat([bytes, bytes]))).toMatchObject({ values: [1, 2, 3], notices });
  });

  test('records of no duration are samples with their own times', async () => {
    const points = (records: number, ...onsets: number[]) =>
      read(edf({ signals, records, seconds: 0, onsets, discontinuous: true }));
    const times = ['00.800', '00.800', '02.410'].map((second) => `2020-02-01T10:00:${second}`);
    expect(await points(3, 0.8, 0.8, 2.41)).toMatchObject({ values: [1, 2, 3], times, notices: '' });
    expect(await failure(points(3, 2, 1, 3))).toMatch(/ORDER/);
    expect(await failure(points(1, 0))).toMatch(/only one sample/);
  });

  test('signals of one label stay apart, also when the advice to merge is followed', async () => {
    const files = ['10', '11'].map((hour, at) =>
      write(
        `twins/${hour}.edf`,
        edf({
          start: `01.02.20${hour}.00.00`,
          signals: ['T', 'T', 'T-2'].map((label, signal) => ({ label, values: [signal * 10 + at] })),
        }),
      ),
    );
    expect((await readFrom(files[0], { allColumns: true })).notices).toMatch(/^[^\n]*called "T", .* named "10\/T"\.$/);
    expect(await failure(readFrom(files, { allColumns: true }))).toMatch(/Pass --merge/);
    expect(byName(await readFrom(files, { allColumns: true, merge: true }))).toEqual({
      T: [0, 1],
      'T-3': [10, 11],
      'T-2': [20, 21],
    });
  });
});

describe('merged recordings', () => {
  function records(...gains: string[]): string[] {
    return gains.map((gain, at) => {
      write(`gain${at}/r.dat`, shorts(10, 20));
      return write(`gain${at}/r.hea`, `r 1\nr.dat 16 ${gain}`);
    });
  }

  test.each([
    ['10', [10, 20, 10, 20]],
    ['5', [1, 2, 2, 4]],
    ['10(10)', [1, 2, 0, 1]],
    ['-5(5)', [1, 2, -1, -3]],
  ])('a gain of 10 joins one of %s', async (gain, values) => {
    const result = await readFrom(records('10', gain), { merge: true });
    expect(result.values).toEqual(values);
    expect(/differ in gain/.test(result.notices)).toBe(gain !== '10');
  });

  test('two units are refused, and are read without merging', async () => {
    const files = records('10/mV', '10/mmHg');
    expect(await failure(readFrom(files, { merge: true }))).toMatch(/"mmHg" here, but in "mV".*without --merge/);
    expect(Object.values(byName(await readFrom(files, { nameByFile: true })))).toEqual([
      [10, 20],
      [10, 20],
    ]);
  });

  test('EDF is scaled by its ranges, and sound by its depth', async () => {
    const ranged = (inverted: boolean) =>
      streamOf(edf({ signals: [{ label: 'A', values: [-32768, 32767], inverted }] }), 'a.edf');
    const { values } = await readFrom([ranged(false), ranged(true)], { merge: true, time: false });
    expect(values).toEqual([-100, 100, 100, -100].map((value) => expect.closeTo(value, 9)));
    const sounds = [wav(16, 2, [2 ** 14]), wav(24, 3, [2 ** 21])].map((bytes) => streamOf(bytes, 'a.wav'));
    expect((await readFrom(sounds, { merge: true })).values).toEqual([0.5, 0.25]);
  });
});

describe('WAV', () => {
  test.each([
    [36, 5, [-(2 ** 39), 16], [-(2 ** 39), 16]],
    [48, 6, [2 ** 47 - 1, -1], [2 ** 47 - 1, -1]],
    [24, 4, [30, 0xfffff6], [30, -10]],
    [24, 4, [30, -10], [30, -10]],
    [24, 4, [2 ** 30, -256], [2 ** 30, -256]],
    [16, 4, [1, 0xffff], [1, -1]],
  ])('reads %i bits in %i bytes: %j', async (bits, width, stored, values) => {
    expect((await read(wav(bits, width, stored))).values).toEqual(values);
  });

  test('refuses other forms by name', async () => {
    expect(await failure(read(wav(56, 7, [1, 2])))).toMatch(/56-bit PCM in 7 bytes cannot be read/);
    expect(await failure(read(wav(24, 4, [0x12345678])))).toMatch(/24-bit samples in 4 bytes, but they use more/);
  });
});

describe('WFDB', () => {
  test('a layout header points to the header that reads', async () => {
    const layout = write('m/m_layout.hea', 'm_layout 1 1 0\n~ 0 10 0 0 0 0 0 II');
    write('m/s.hea', 's 1 1 2\ns.dat 16 10 0 0 0 0 0 II');
    write('m/s.dat', shorts(1, 2));
    expect(await failure(readFrom(layout))).toMatch(/is a layout header.*the header that lists it/);
    expect((await readFrom(write('m/m.hea', 'm/2 1 1 2\nm_layout 0\ns 2'))).values).toEqual([1, 2]);
  });

  test('a record with no signal is passed over among others, and refused alone', async () => {
    const files = { 'a.hea': 'a 1\na.dat 16', 'a.dat': shorts(1, 2), 'b.hea': 'b 0 250 0', 'b.atr': 'xx' };
    const paths = Object.entries(files).map(([name, content]) => write(`db/${name}`, content));
    for (const source of [dirname(paths[0]), streamOf(zip(files), 'db.zip')]) {
      expect(await readFrom(source)).toMatchObject({
        values: [1, 2],
        notices: expect.stringMatching(/passed over.*b\.hea/),
      });
    }
    expect(await failure(readFrom(paths[2]))).toMatch(/stores no signal/);
  });

  test.each(['n 2 1 2', 'n 2'])('a null signal is gaps under %j', async (record) => {
    write('n.dat', shorts(1, 2));
    const header = (perFrame: number) =>
      write('n.hea', `${record}\n~ 0x${perFrame} 1 0 0 0 0 0 Resp\nn.dat 16 1 0 0 0 0 0 II`);
    expect(byName(await readFrom(header(2), { allColumns: true }))).toEqual({ Resp: [NaN, NaN, NaN, NaN], II: [1, 2] });
    expect(await failure(readFrom(header(1e9), { allColumns: true }))).toMatch(/LIMIT .*others with --column/);
    expect((await readFrom(header(1e9), { column: 'II' })).values).toEqual([1, 2]);
  });
});

test('a WFDB header on the disk may repeat a segment, but not without end', async () => {
  write('loop.dat', Buffer.alloc(200_000));
  write('loop.hea', 'loop 1 1 100000\nloop.dat 16');
  const looped = (times: number) => write('looped.hea', `looped/${times} 1 1\n${'loop 100000\n'.repeat(times)}`);
  expect((await readFrom(looped(3))).values).toHaveLength(300_000);
  expect(await failure(readFrom(looped(20_000)))).toMatch(/LIMIT .*"loop.dat" is read over and over/);
});

describe('the limit of an archive', () => {
  /** An archive inside another takes that one's limit, which here is small. */
  function readWithin(most: number, files) {
    let spent = 0;
    const spend = (bytes: number) => {
      if ((spent += bytes) > most) throw Object.assign(new Error('over the limit'), { code: 'ERR_SMI_INPUT_LIMIT' });
    };
    return readFrom(
      { ...(streamOf(Buffer.isBuffer(files) ? files : zip(files), 'x.zip') as object), enclosure: { spend } } as never,
      { allColumns: true, nameByFile: true },
    );
  }
  const segment = { 's.hea': 's 1 1 1000\ns.dat 16', 's.dat': Buffer.alloc(2000) };
  const records = Array.from({ length: 50 }, (_, at) => [`r${at}.hea`, 'r 1\ns.dat 16']);

  test.each([
    ['a segment listed many times', { 'm.hea': `m/50 1 1\n${'s 1000\n'.repeat(50)}` }],
    ['a signal file of many records', Object.fromEntries(records)],
    ['gaps', { 'm.hea': 'm/2 1 1\ns 1000\n~ 49000' }],
  ])('counts %s', async (_, files) => {
    expect(await failure(readWithin(20_000, { ...segment, ...files }))).toMatch(/over the limit/);
    expect(await failure(readWithin(1_000_000, { ...segment, ...files }))).toBe('no error');
  });

  test('counts a sheet once, though it is unpacked more often', async () => {
    const rows = sheetRows([['v'], [1], [2]]) + ' '.repeat(100_000);
    const book = workbook({ sheets: { a: rows, b: sheetRows([['v'], [3]]) } });
    expect((await readWithin(120_000, book)).values).toEqual([1, 2]);
    expect(await failure(readWithin(90_000, book))).toMatch(/over the limit/);
  });

  test('counts a NumPy array once, though its start is looked at first', async () => {
    const files = { 'a.npy': npy('<f8', '(10000,)', bytesOf(new Float64Array(10_000))) };
    expect((await readWithin(90_000, files)).values).toHaveLength(10_000);
    expect(await failure(readWithin(70_000, files))).toMatch(/over the limit/);
  });

  test('counts a file of many signals once', async () => {
    const files = { 's.hea': `s 50\n${'s.dat 16\n'.repeat(50)}`, 's.dat': Buffer.alloc(2000) };
    expect((await readWithin(4000, files)).series).toHaveLength(50);
  });
});
