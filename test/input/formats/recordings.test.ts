import { describe, expect, test } from 'vitest';
import wavefile from 'wavefile';
import { bytesOf, failure, read, readFrom, scratchFolder } from '../helpers.js';
import { byName, edf, wfdbSamples, zip } from './writers.js';

const write = scratchFolder();

describe('EDF', () => {
  const signals = [
    { label: 'EEG Fpz', values: [1, -2, 3, -4] },
    { label: 'Resp', values: [7, 8], inverted: true },
  ];
  const file = edf({ signals, records: 2 });

  test('gives each signal its own rate and sign', async () => {
    const result = await read(file, { allColumns: true, zone: 'Europe/Berlin' }, 'x');
    expect(byName(result)).toEqual({ 'EEG Fpz': [1, -2, 3, -4], Resp: [-7, -8] });
    expect(result.times).toEqual(['00', '00.500', '01', '01.500'].map((second) => `2020-02-01T09:00:${second}`));
    expect((await read(file, { column: 'resp', time: false }, 'x.edf')).series).toEqual([
      { name: 'x', values: Int32Array.of(-7, -8) },
    ]);
    expect(await failure(read(file))).toMatch(/several signals: "EEG Fpz" \(1\), Resp \(2\)/);
  });

  test('BDF+ has 24 bits, annotations that are no signal, and a start within a second', async () => {
    const values = [-(2 ** 23), 2 ** 23 - 1];
    const bytes = edf({
      signals: [{ label: 'A', values }],
      bdf: true,
      onsets: [0.25],
      start: '01.02.yy10.00.00',
      details: 'Startdate 01-FEB-2090',
    });
    expect(await read(bytes)).toMatchObject({ values, times: ['2090-02-01T10:00:00.250', '2090-02-01T10:00:00.750'] });
  });

  test('a break in EDF+D is a gap', async () => {
    const broken = (...onsets: number[]) =>
      read(edf({ signals: [{ label: 'A', values: [1, 2, 3] }], records: 3, onsets, discontinuous: true }));
    const times = ['00:00', '00:01', '00:02', '01:00'].map((time) => `2020-02-01T10:${time}`);
    expect(await broken(0, 1, 60)).toMatchObject({ values: [1, 2, NaN, 3], times });
    expect(await failure(broken(0, 5, 4))).toMatch(/ORDER .*record 3 starts before/);
  });

  test('accounts for every byte', async () => {
    const open = Buffer.from(file);
    open.write('-1', 236);
    expect((await read(open, { column: 1 })).values).toEqual([1, -2, 3, -4]);
    expect((await read(Buffer.concat([file, Buffer.alloc(7)]), { column: 1 })).notices).toMatch(/7 bytes after/);
    expect(await failure(read(file.subarray(0, -1), { column: 1 }))).toMatch(/has 1 of 2 data records/);
    expect(await failure(read(file.subarray(0, 100), {}, 'x.edf'))).toMatch(/not a whole EDF/);
  });
});

describe('WAV', () => {
  function wav(depth: string, channels: number[][], container = 'RIFF', change = (sound) => sound): Buffer {
    const sound = new wavefile.WaveFile();
    sound.fromScratch(channels.length, 8000, depth, channels, { container });
    change(sound);
    return Buffer.from(sound.toBuffer());
  }
  const plain = wav('16', [[1, -2, 3]]);

  test.each([
    ['8', [0, 128, 255], [-128, 0, 127]],
    ['16', [-32768, 32767, 1]],
    ['24', [-(2 ** 23), 2 ** 23 - 1, -1]],
    ['32', [-(2 ** 31), 2 ** 31 - 1]],
    ['32f', [-0.5, 1.25]],
    ['64', [0.1, -1e-300]],
  ])('reads depth %s in either byte order', async (depth, stored, values = stored) => {
    for (const container of ['RIFF', 'RIFX'])
      expect((await read(wav(depth, [stored], container))).values).toEqual(values);
  });

  test.each(['ALaw', 'MuLaw'])('expands every code of %s', async (law) => {
    const bytes = wav(law === 'ALaw' ? '8a' : '8m', [Array.from({ length: 256 }, (_, code) => code)]);
    const other = new wavefile.WaveFile(bytes);
    other[`from${law}`]();
    expect((await read(bytes)).values).toEqual([...other.getSamples()]);
  });

  test('has a series for each channel', async () => {
    const stereo = wav('16', [
      [1, 2],
      [3, 4],
    ]);
    expect(byName(await read(stereo, { allColumns: true }))).toEqual({ left: [1, 2], right: [3, 4] });
    expect(await failure(read(stereo))).toMatch(/several signals/);
    expect((await read(wav('24', [[1], [2], [3], [4], [5], [6]]), { column: 5 })).values).toEqual([5]);
  });

  test('accounts for every byte', async () => {
    const tagged = wav('8', [[129]], 'RIFF', (sound) => sound.setTag('INAM', 'odd'));
    expect(await read(tagged)).toMatchObject({ values: [1], notices: '' });
    expect((await read(Buffer.concat([plain, plain]))).notices).toMatch(/50 bytes after the end/);
    expect(await failure(read(plain.subarray(0, -2)))).toMatch(/has 4 of 6 bytes/);
    for (const [whole, data] of [
      [36, 0],
      [2 ** 32 - 1, 2 ** 32 - 1],
      [0x7fff_f024, 0x7fff_f000],
    ]) {
      const piped = Buffer.from(plain);
      piped.writeUInt32LE(whole, 4);
      piped.writeUInt32LE(data, 40);
      expect((await read(piped)).values).toEqual([1, -2, 3]);
    }
  });

  test('takes the length of RF64 from its own chunk', async () => {
    const sizes = bytesOf(Uint32Array.of(28, 0, 0, 4, 0, 2, 0, 0));
    const parts = [
      'RF64\xff\xff\xff\xffWAVEds64',
      sizes,
      plain.subarray(12, 40),
      '\xff\xff\xff\xff',
      plain.subarray(44, 48),
      'LIST\0\0\0\0',
    ];
    expect(await read(Buffer.concat(parts.map((part) => Buffer.from(part as string, 'latin1'))))).toMatchObject({
      values: [1, -2],
      notices: '',
    });
  });

  test('names a codec that it lacks', async () => {
    expect(await failure(read(plain.with(20, 0x11)))).toMatch(/compressed with ADPCM/);
  });
});

describe('WFDB', () => {
  const samples = (...values: number[]): Buffer =>
    wfdbSamples(
      16,
      values.map((value) => [value]),
    );

  test.each([
    ['8 200 12 0 100', [0, 0x80, 0x7f], [100, -28, 99]],
    ['310', [0x02, 0xf8, 0xfc, 0x7f, 0x00, 0x04], [1, -2, 511, NaN]],
    ['311', [0x01, 0xf8, 0xff, 0x1f, 0x00, 0x16, 0x00], [1, -2, 511, NaN, 5]],
    ['16 -200(5)/mV', [3, 0, 0, 0, 0, 0x80], [-3, 0, NaN]],
  ])('reads a signal of format %s', async (format, bytes, values) => {
    write('f.dat', Uint8Array.from(bytes));
    expect((await readFrom(write('f.hea', `f 1\nf.dat ${format}`))).values).toEqual(values);
  });

  test('has times where it has a date, and names samples past its length', async () => {
    write('t.dat', samples(1, 2, 3));
    const dated = await readFrom(write('t.hea', 't 1 4/100(2) 2 13:5:0.5 25/4/1989\nt.dat 16'));
    expect(dated).toMatchObject({
      times: ['1989-04-25T13:05:00.500', '1989-04-25T13:05:00.750'],
      notices: expect.stringMatching(/has 3 samples/),
    });
    expect((await readFrom(write('t.hea', 't 1 4 3 13:05:00\nt.dat 16'))).times).toBeUndefined();
  });

  const record = {
    'm.hea': 'm/4 2 1 5 0:0:1 01/01/2000\nm_layout 0\nm_1 2\n~ 1\nm_2 2\n',
    'm_layout.hea': 'm_layout 2 1 0\n~ 0 10 0 0 0 0 0 II\n~ 0 10 0 0 0 0 0 ABP\n',
    'm_1.hea': 'm_1 1 1 2\nm_1.dat 16 10 0 0 0 0 0 ABP\n',
    'm_1.dat': samples(10, 20),
    'm_2.hea': 'm_2 2 1 2\nm_2.dat 16 2(4) 0 0 0 0 0 ABP\nm_2.dat 16 10 0 0 0 0 0 II\n',
    'm_2.dat': samples(10, 7, 12, 8),
  };
  const expected = { II: [NaN, NaN, NaN, 7, 8], ABP: [1, 2, NaN, 3, 4] };

  test('joins segments by the names of their signals, on one scale', async () => {
    const [header] = Object.entries(record).map(([name, content]) => write(name, content));
    const result = await readFrom(header, { allColumns: true });
    expect(byName(result)).toEqual(expected);
    expect(result.times!.at(-1)).toBe('2000-01-01T00:00:05');
    expect(result.notices).toMatch(/differ in gain or baseline/);
  });

  test('is read from a zip archive, once', async () => {
    const files = Object.entries({ ...record, 'm.atr': 'xxxx', RECORDS: 'm\n' }).map(([name, content]) => [
      `db/${name}`,
      content,
    ]);
    const result = await read(zip(Object.fromEntries(files)), { allColumns: true }, 'x.zip');
    expect(byName(result)).toEqual(expected);
    expect(result.notices).toMatch(/passed over "db\/m.atr", "db\/RECORDS"/);
  });

  test.each([
    ['r/1 1 1\nr 2', /cannot have segments of its own/],
    ['r/1 1 1\n../s 2', /in the folder of the header/],
    ['r/1 1 1\ns 3', /another length or rate/],
    ['r/1 1 1 9\ns 2', /segments have 2 samples/],
    ['r/2 1 1\ns 2\n~ 999999999', /LIMIT .*absent for 999999999/],
    ['r/1 1 1\n~ 2', /no segment .* has a signal/],
  ])('refuses %j', async (header, message) => {
    write('s.hea', 's 1 1 2\ns.dat 16');
    write('s.dat', samples(1, 2));
    expect(await failure(readFrom(write('r.hea', header)))).toMatch(message);
  });
});
