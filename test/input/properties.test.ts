import { gzipSync } from 'node:zlib';
import { tableFromArrays, tableToIPC } from '@uwdata/flechette';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decodeLz4Frame } from '../../lib/input/formats/binary/lz4.js';
import type { ReadOptions, Source } from '../../lib/input/index.js';
import { parseTime } from '../../lib/base/time/parse-time.js';
import { bytesOf, npy, read, readFrom, scratchFolder, streamOf, valuesOf } from './helpers.js';

const RUNS = { seed: 20_240_314, numRuns: 200 };
const write = scratchFolder();
const chunkSize = fc.integer({ min: 1, max: 5000 });

test('decimal text is rounded as Number rounds it', async () => {
  const spelling = fc.stringMatching(/^-?\d{1,15}\.\d{1,24}(e-?\d{1,3})?$/).filter((text) => !/\.0*$/.test(text));
  await fc.assert(
    fc.asyncProperty(fc.array(spelling, { minLength: 1 }), async (texts) => {
      expect((await read(texts.join('\n'))).values).toEqual(texts.map(Number));
      expect((await read(texts.join('\n').replaceAll('.', ','), { decimal: 'comma' })).values).toEqual(
        texts.map(Number),
      );
    }),
    RUNS,
  );
});

test('dates agree with Date', () => {
  const dates = fc.date({ min: new Date('1000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
  fc.assert(
    fc.property(dates, (date) => {
      expect(parseTime(date.toISOString())).toBe(+date);
      expect(parseTime(date.toUTCString())).toBe(+date - date.getUTCMilliseconds());
    }),
    { ...RUNS, numRuns: 2000 },
  );
});

test('a table comes back however it is saved and cut into chunks', async () => {
  const style = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t', '|'),
    lineEnd: fc.constantFrom('\n', '\r\n', '\r'),
    encoding: fc.constantFrom<BufferEncoding>('utf8', 'utf16le'),
    newestFirst: fc.boolean(),
    gzip: fc.boolean(),
    json: fc.boolean(),
  });
  const note = fc.string({ unit: fc.constantFrom(...'a,;"\n\t é€😀#\\]') });
  const rows = fc.array(fc.tuple(fc.double(), note), { minLength: 1, maxLength: 150, size: 'max' });
  await fc.assert(
    fc.asyncProperty(rows, style, chunkSize, async (table, { delimiter, lineEnd, encoding, ...how }, size) => {
      const values = table.map(([value]) => value + 0);
      const records = table.map(([, text], row) => ({
        date: new Date(row * 864e5).toISOString(),
        text,
        v: values[row].toExponential(),
      }));
      if (how.newestFirst) records.reverse();
      const lines = records.map(({ date, text, v }) => [date, `"${text.replaceAll('"', '""')}"`, v].join(delimiter));
      const text = how.json
        ? JSON.stringify(records, null, 1)
        : [['date', 'text', 'v'].join(delimiter), ...lines].join(lineEnd);
      const bytes = Buffer.from(`\ufeff${text}`, encoding);
      const result = await readFrom(streamOf(how.gzip ? gzipSync(bytes) : bytes, 'x', size), {
        column: 'v',
        decimal: 'point',
      });
      expect(result.values).toEqual(values);
      expect([...result.series[0].times!]).toEqual(values.map((_, row) => row * 864e5));
    }),
    { ...RUNS, numRuns: 100 },
  );
}, 30_000);

test('rows past the sample come back however they are cut into chunks', async () => {
  const values = Array.from({ length: 6000 }, (_, row) => row / 4);
  const text = `note,v\r\n${values.map((value) => `"é€""\r\n😀","${value}"\r\n`).join('')}`;
  for (const size of [7, 61]) expect((await readFrom(streamOf(text, 'x.csv', size))).values).toEqual(values);
});

test('pieces of raw and NumPy input join into the whole', async () => {
  const arrays = fc.float64Array({ maxLength: 1500, size: 'max' });
  await fc.assert(
    fc.asyncProperty(
      arrays,
      chunkSize,
      fc.integer({ min: 1, max: 600 }),
      fc.boolean(),
      async (values, size, pieceLength, raw) => {
        const bytes = raw ? bytesOf(values) : npy('<f8', `(${values.length},)`, bytesOf(values));
        const { series } = await readFrom(streamOf(bytes, raw ? 'x.f64' : 'x.npy', size), { pieceLength });
        expect(series.flatMap(valuesOf)).toEqual([...values]);
        expect(series.every((piece, at) => piece.values.length <= pieceLength && !piece.continues === !at)).toBe(true);
      },
    ),
    { ...RUNS, numRuns: 50 },
  );
});

const edits = fc.array(
  fc.tuple(fc.nat(), fc.nat(3), fc.string({ unit: fc.constantFrom(...'019,;.-:"\n []{}e/\0\xff'), maxLength: 3 })),
  {
    minLength: 1,
    maxLength: 5,
  },
);

function damage(bytes: Buffer, changes: [number, number, string][]): Buffer {
  return changes.reduce((result: Buffer, [place, cut, insert]) => {
    const at = place % (result.length + 1);
    return Buffer.concat([result.subarray(0, at), Buffer.from(insert, 'latin1'), result.subarray(at + cut)]);
  }, bytes);
}

async function expectSoundOrCoded(source: Source, options: ReadOptions): Promise<void> {
  const result = await readFrom(source, options).catch((error: Error & { code?: string }) => {
    if (!/^ERR_SMI_(INPUT_|IO)/.test(String(error.code))) throw error;
    expect(error.message).not.toMatch(/\p{Cc}/u);
  });
  for (const { values, times } of result?.series ?? []) {
    if (!times) continue;
    expect(times).toHaveLength(values.length);
    expect(times.every((time, at) => Number.isFinite(time) && !(time < times[at - 1]))).toBe(true);
  }
}

test.each<[string, string | Buffer, ReadOptions]>([
  ['a.csv', 'Title\ndate,id,v\n2024-01-01,a,1.5\n2024-01-02,"b",2\n2024-01-03,a,\n', { by: 'id' }],
  ['b.csv', 'Date;Time;v\n13/01/24;10:00;1.234,5\n14/01/24;11:00;2,5\n', { sort: true }],
  ['c.txt', '# year month v\n2024 1 5\n2024 2 6\n', {}],
  ['d.csv', 'id,2020,2021\na,1,2\nb,3,4\n', { rows: true, by: 1 }],
  ['e.csv', 'time,v\n1704067200,1\n1704067300,9007199254740993\n', {}],
  ['a.json', '[{"t":"2024-01-01","v":{"x":1}},{"t":"2024-01-02","v":{"x":null}}]', {}],
  ['b.json', '{"a":{"time":[1704067200,1704067300],"v":[1,2]},"b":[[1],[2]]}', {}],
  ['a.npy', npy('<i2', '(2, 2)', new Uint8Array(8)), { column: 1 }],
  ['a.csv.gz', gzipSync('1\n2\n3\n'), {}],
  ['a.hea', 'a 2 250 2\na.dat 212 1 1 1 1 0 0 I\na.dat 212x2+1 1 1 1 1 0 0 II\n', { column: 2 }],
])(
  'a damaged %s gives sound series or a coded error',
  async (name, content, options) => {
    write('a.dat', new Uint8Array(12));
    await fc.assert(
      fc.asyncProperty(edits, (changes) => {
        const bytes = damage(Buffer.from(content), changes);
        return expectSoundOrCoded(name.endsWith('.hea') ? write(name, bytes) : streamOf(bytes, name), options);
      }),
      RUNS,
    );
  },
  30_000,
);

test('a damaged LZ4 frame gives the stated length or throws', () => {
  fc.assert(
    fc.property(fc.uint8Array({ minLength: 1, maxLength: 40 }), fc.nat(100), (block, length) => {
      const frame = Uint8Array.of(
        0x04,
        0x22,
        0x4d,
        0x18,
        0x40,
        0x40,
        0xc0,
        block.length,
        0,
        0,
        0,
        ...block,
        0,
        0,
        0,
        0,
      );
      let outcome: number | string;
      try {
        outcome = decodeLz4Frame(frame, length).length;
      } catch (error) {
        outcome = (error as Error).message;
      }
      expect(String(outcome)).toMatch(RegExp(`^${length}$|LZ4`));
    }),
    RUNS,
  );
});

test.each(['file', 'stream'] as const)(
  'an Arrow %s with any one byte changed ends soundly',
  async (format) => {
    const bytes = tableToIPC(tableFromArrays({ id: ['a', 'b'], v: [1.5, null] }), { format })!;
    for (const at of bytes.keys()) {
      await expectSoundOrCoded(streamOf(bytes.with(at, 0x7f), 'x.arrow'), { column: 'v' });
    }
  },
  30_000,
);
