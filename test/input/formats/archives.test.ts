import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { bytesOf, failure, npy, read, readFrom, scratchFolder } from '../helpers.js';
import { byName, sheetRows, workbook, zip, type Book } from './writers.js';

const write = scratchFolder();

/** Changes a 16- or 32-bit field of the first entry in the directory. */
function patched(archive: Buffer, offset: number, value: number, width = 2): Buffer {
  const copy = Buffer.from(archive);
  copy.writeUIntLE(value, copy.indexOf('PK\x01\x02') + offset, width);
  return copy;
}

describe('zip', () => {
  test('each member is an input, and the rest are named', async () => {
    const files = {
      'd/é.csv': '1\n2\n',
      'd/b.json.gz': gzipSync('[3]'),
      'in.zip': zip({ 'c.i16': bytesOf(Int16Array.of(4)) }),
      'README.txt': '5\n',
      '__MACOSX/._a.csv': '6\n',
      'plot.eps': '7\n',
    };
    const result = await read(zip(files), {}, 'x');
    expect(byName(result)).toEqual({ é: [1, 2], b: [3], c: [4] });
    expect(result.notices).toBe('x: passed over "README.txt", "__MACOSX/._a.csv", "plot.eps".');
  });

  test('.npz gives a series for each array', async () => {
    const arrays = {
      'x.npy': npy('<i2', '(2,)', bytesOf(Int16Array.of(1, 2))),
      'y.npy': npy('<f4', '(1,)', bytesOf(Float32Array.of(0.5))),
    };
    expect(byName(await read(zip(arrays, 0), {}, 'a.npz'))).toEqual({ x: [1, 2], y: [0.5] });
  });

  test('--format is for the members', async () => {
    const archive = zip({ a: Uint8Array.of(1, 2) });
    expect((await read(archive, { format: 'u8' }, 'x.zip')).values).toEqual([1, 2]);
    expect((await read(zip({ 'a.csv': '1\n' }), { format: 'zip' }, 'x')).values).toEqual([1]);
  });

  test('a large archive is read from its file, and may be left early', async () => {
    const values = Int32Array.from({ length: 200_000 }, (_, at) => Math.imul(at * at, 2_654_435_761));
    const path = write('large.zip', zip({ 'a.i32': bytesOf(values), 'b.i32': bytesOf(values) }));
    expect(bytesOf((await readFrom(path)).series[1].values as Int32Array).equals(bytesOf(values))).toBe(true);
    expect(await failure(readFrom(path, { by: 1 }))).toMatch(/large.zip\/a.i32: --by does not apply/);
  });

  const one = zip({ 'a.csv': '1\n2\n' }, 0);
  test.each([
    ['a changed byte', one.with(one.indexOf('1\n2'), 51), /checksum of "a.csv"/],
    ['a length that is too small', patched(zip({ 'a.csv': '1\n'.repeat(99) }), 24, 4, 4), /length or checksum/],
    ['a vast length', patched(zip({ 'a.csv': '1\n' }), 24, 2 ** 31, 4), /LIMIT .*may unpack to 67108864 bytes/],
    ['encryption', patched(zip({ 'a.csv': '1\n' }), 8, 1), /is encrypted/],
    ['another method', patched(one, 10, 12), /packed with bzip2/],
    ['no data', zip({ 'a.png': 'x' }), /holds no data, only "a.png"/],
    ['an OpenDocument file', zip({ mimetype: 'x', 'content.xml': '' }), /OpenDocument/],
  ])('refuses %s', async (_, bytes, message) => {
    expect(await failure(read(bytes, {}, 'x.zip'))).toMatch(message);
  });

  test('what is packed inside counts against the same limit', async () => {
    const member = gzipSync(Buffer.alloc(1 << 22));
    const archive = zip({ 'a.i32.gz': Buffer.concat(Array(17).fill(member)) });
    expect(await failure(read(archive, {}, 'x.zip'))).toMatch(/^ERR_SMI_INPUT_LIMIT/);
    const inner = patched(zip({ 'a.csv': '1\n' }), 24, 2 ** 26, 4);
    expect(await failure(read(zip({ 'in.zip': inner }), {}, 'x.zip'))).toMatch(/^ERR_SMI_INPUT_LIMIT x.zip: /);
  });
});

describe('xlsx', () => {
  const readBook = (book: Book, options = {}) => read(workbook(book), options, 'x.xlsx');

  test.each([
    [14, 45_365, false, '2024-03-14'],
    [14, 43_903, true, '2024-03-14'],
    [14, 59, false, '1900-02-28'],
    [14, 61, false, '1900-03-01'],
    [22, 45_365.395833333328, false, '2024-03-14T09:30:00'],
    [20, 45_365.5, false, '2024-03-14T12:00:00'],
    ['[$-409]mmm\\-yy;@', 45_352, false, '2024-03-01'],
    ['yyyy"年"m"月"d"日" hh:mm:ss.000', 45_365 + 1.5 / 86_400, false, '2024-03-14T00:00:01.500'],
  ])('format %s makes a date of %d', async (format, days, from1904, time) => {
    const rows = sheetRows([
      ['x', 'v'],
      [[days, 1], 5],
    ]);
    expect(await readBook({ sheets: { a: rows }, formats: [format], from1904 })).toMatchObject({
      values: [5],
      times: [time],
    });
  });

  test.each(['0.0 "days"', '[Red][>100]0.00\\ \\m', '0.00E+00', 'General', '[h]:mm', 46, 10])(
    'format %s is no date',
    async (format) => {
      expect((await readBook({ sheets: { a: sheetRows([[[1.234, 1]]]) }, formats: [format] })).values).toEqual([1.234]);
    },
  );

  test('joins a time of day to its date', async () => {
    const rows = sheetRows([
      ['Date', 'Time', 'v'],
      [[45_365, 1], [0.75, 2], 1],
    ]);
    expect((await readBook({ sheets: { a: rows }, formats: [14, 21] })).times).toEqual(['2024-03-14T18:00:00']);
  });

  test('finds a table that has a title, a margin, errors and a total', async () => {
    const text = (cell: string, index: number): string => `<x:c r="${cell}" t="s"><x:v>${index}</x:v></x:c>`;
    const day = (row: number, value: string): string =>
      `<row r="${row}"><c r="B${row}" s="1"><v>${45_360 + row}</v></c>${value}</row>`;
    const rows = [
      `<row r="1">${text('A1', 0)}</row><row r="4">${text('B4', 1)}${text('C4', 2)}</row>`,
      day(5, '<c r="C5"><f>1+1</f><v>2</v></c>') + day(6, '<c r="C6" t="e"><v>#DIV/0!</v></c>') + day(7, ''),
      day(8, '<c r="C8" t="str"><v>4.5</v></c>') + day(9, '<c r="C9"><f>C8</f><v/></c>'),
      `<row r="10">${text('B10', 3)}<c r="C10"><v>6.5</v></c></row>`,
    ];
    const strings = [
      '<t>Report, "final"</t>',
      '<t>Date</t>',
      '<r><t>P&amp;</t></r><r><t>L</t></r><rPh><t>x</t></rPh>',
      '<t>Total</t>',
    ];
    const book = { sheets: { a: rows.join('') }, strings, formats: [14] };
    for (const column of ['P&L', 3, undefined]) {
      const { values, times, notices } = await readBook(book, { column });
      expect([values, times![0]]).toEqual([[2, NaN, NaN, 4.5, NaN], '2024-03-14']);
      expect(notices).toMatch(/row 9: some formulas were saved without a result[^]*row 10: skipped/);
    }
  });

  test('numbers are not subject to the decimal mark of text', async () => {
    const sheets = {
      a: sheetRows([
        ['a', 'b'],
        [1.234, '1,5'],
        [2.345, '2,25'],
      ]),
    };
    expect((await readBook({ sheets }, { column: 'a' })).values).toEqual([1.234, 2.345]);
    expect(byName(await readBook({ sheets }, { allColumns: true, decimal: 'comma' }))).toEqual({
      a: [1.234, 2.345],
      b: [1.5, 2.25],
    });
  });

  test('drops the margin, and carries a merged name down its rows', async () => {
    expect(
      (
        await readBook(
          {
            sheets: {
              a: sheetRows([
                [null, 0],
                [null, 5],
              ]),
            },
          },
          { column: 1 },
        )
      ).values,
    ).toEqual([0, 5]);
    const rows = sheetRows([
      ['id', 'v'],
      ['A', 1],
      [null, 2],
      [null, 3],
      ['B', 4],
    ]);
    const merged = `${rows}</sheetData><mergeCells><mergeCell ref="A2:A3"/></mergeCells><sheetData>`;
    expect(byName(await readBook({ sheets: { a: merged } }, { by: 'id' }))).toEqual({
      A: [1, 2],
      '(blank)': [3],
      B: [4],
    });
  });

  test('chooses a sheet', async () => {
    const book = {
      sheets: { Old: sheetRows([[1]]), Empty: '', Data: sheetRows([[3]]), ' 1': sheetRows([[4]]) },
      hidden: 'Old',
    };
    expect(await readBook(book)).toMatchObject({
      values: [3],
      notices: expect.stringMatching(/"Data" is read.*" 1" \(4\), "Old" \(1\)/),
    });
    for (const [sheet, value] of [
      ['old', 1],
      [1, 1],
      ['1', 4],
      ['3', 3],
    ]) {
      expect(await readBook(book, { sheet })).toMatchObject({ values: [value], notices: '' });
    }
    expect(await failure(readBook(book, { sheet: 'x' }))).toMatch(/no sheet "x". The sheets are "Old" \(1\)/);
  });

  test('reads on past its first chunk, and names cells beside the table', async () => {
    const values = Array.from({ length: 15_000 }, (_, row) => row / 8);
    const rows = sheetRows([['v'], ...values.map((value, row) => (row === 14_000 ? [value, 'note'] : [value]))]);
    expect(await readBook({ sheets: { a: rows } })).toMatchObject({
      values,
      notices: expect.stringMatching(/row 14002: cells beside/),
    });
  });

  test('a few cells cannot stand for a vast table', async () => {
    const rows = `${sheetRows([['v', 'note']])}${'<row><c><v>1</v></c><c t="s"><v>0</v></c></row>'.repeat(1100)}`;
    const book = { sheets: { a: rows }, strings: [`<t>${'x'.repeat(1 << 16)}</t>`] };
    expect(await failure(readBook(book))).toMatch(/^ERR_SMI_INPUT_LIMIT .*may unpack to/);
  });
});
