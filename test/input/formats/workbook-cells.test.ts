import { describe, expect, test } from 'vitest';
import { failure, read } from '../helpers.js';
import { byName, sheetRows, workbook, workbookParts, zip } from './writers.js';

type Rows = Parameters<typeof sheetRows>[0];
const formats = [14, 20, '0.0%'];
const [date, clock, percent] = [1, 2, 3].map((style) => (value: number): [number, number] => [value, style]);
const MARCH = 45_351;
const readXml = (a: string, options = {}) => read(workbook({ sheets: { a }, formats }), options, 'x.xlsx');
const readRows = (rows: Rows, options = {}) => readXml(sheetRows(rows), options);
const merged = (rows: Rows, ...ranges: string[]) =>
  `${sheetRows(rows)}</sheetData>${ranges.map((range) => `<mergeCell ref="${range}"/>`).join('')}<sheetData>`;
const column = (...cells: Rows[0]): Rows => [['day', 'v'], ...cells.map((cell, at) => [date(MARCH + 1 + at), cell])];

describe('typed and text cells in one column', () => {
  test('a percentage in text takes the scale of typed ones', async () => {
    expect((await readRows(column('1.1%', percent(0.05), '-4,5 %'))).values).toEqual([0.011, 0.05, -0.045]);
    expect(await readRows(column('4%', '5%'))).toMatchObject({ values: [4, 5], notices: '' });
  });

  test('among plain numbers it is refused, with advice that works', async () => {
    expect(await failure(readRows(column(0.05, '4%')))).toMatch(/row 3: "4%" is text.*Type it again as a number/);
    expect(await readRows(column(0.05, percent(0.04)))).toMatchObject({ values: [0.05, 0.04], notices: '' });
  });

  test.each([
    ['dmy', '13/03/2024'],
    ['mdy', '3/13/24'],
  ])('half-swapped dates are put right by the advised --date-order %s', async (order, text) => {
    const rows = [
      ['day', 'v'],
      [date(45_599), 1],
      [date(45_629), 2],
      [text, 3],
    ];
    const dateOrder = /swapped. Pass --date-order (\w+)/.exec(await failure(readRows(rows, { sort: true })))![1];
    expect(dateOrder).toBe(order);
    expect(await readRows(rows, { dateOrder })).toMatchObject({
      values: [1, 2, 3],
      times: ['2024-03-11', '2024-03-12', '2024-03-13'],
    });
  });

  test('typed dates that fit the text are left alone', async () => {
    expect(await readRows([...column(1, 2), ['13/03/2024', 3]], { dateOrder: 'dmy' })).toMatchObject({
      times: ['2024-03-01', '2024-03-02', '2024-03-13'],
      notices: '',
    });
  });
});

describe('times', () => {
  const sleep = column(clock(0.25), clock(1.5), '12:00', clock(1));
  test.each([{}, { column: 'v' }, { column: 2 }, { column: 'V', decimal: 'comma' }])(
    'are durations under %o',
    async (options) => {
      expect(await readRows(sleep, options)).toMatchObject({
        values: [0.25, 1.5, 0.5, 1],
        notices: expect.stringMatching(/read in days/),
      });
    },
  );

  test.each([
    [1, [2, 1], [2, 1.25], ['2024-03-02', '2024-03-02T06:00:00']],
    [1, [1, 1], [2, 0.25], ['2024-03-02', '2024-03-02T06:00:00']],
    [1, [2, 1.5], [3, 2], ['2024-03-02T12:00:00', '2024-03-03']],
  ])('pass midnight from day %d to %j and %j', async (day, second, third, times) => {
    const rows = [[day, 0.75], second, third].map(([days, time], at) => [date(MARCH + days), clock(time), at]);
    expect((await readRows([['Date', 'Time', 'v'], ...rows])).times).toEqual(['2024-03-01T18:00:00', ...times]);
  });

  test.each(['yyyy-mm-dd hh:mm:ss\\.000', 'd.m.yy h:mm:ss"."0', 'd.m.yy h:mm:ss,00'])(
    'may have the format %s',
    async (format) => {
      const book = workbook({ sheets: { a: sheetRows(column(1)) }, formats: [format] });
      expect((await read(book, {}, 'x.xlsx')).times).toEqual(['2024-03-01']);
    },
  );
});

describe('layout', () => {
  test('merged names hold for their columns, and a title for none', async () => {
    const rows = [
      ['Report'],
      [null, 'A', null, 'B'],
      ['day', 'x', 'y', 'x', 'y'],
      [date(MARCH), 1, 2, 3, 4],
      [date(MARCH + 1), 5, 6, 7, 8],
    ];
    expect(byName(await readXml(merged(rows, 'A1:E1', 'B2:C2', 'D2:E2'), { allColumns: true }))).toEqual({
      'A x': [1, 5],
      'A y': [2, 6],
      'B x': [3, 7],
      'B y': [4, 8],
    });
  });

  test('a merged block is one key for its rows', async () => {
    const rows = [
      ['id', null, 'v'],
      ['A', null, 1],
      [null, null, 2],
      ['B', null, 3],
    ];
    expect(byName(await readXml(merged(rows, 'A1:B1', 'A2:B3'), { by: 'id' }))).toEqual({ A: [1, 2], B: [3] });
  });

  test('covers are passed over, and --sheet reads the one that is named', async () => {
    const sheets = {
      Cover: sheetRows([['Tank levels'], ['By', 'Ann'], ['Version', 2]]),
      Notes: sheetRows([['Draft']]),
      Data: sheetRows(column(5, 6)),
      More: sheetRows(column(7)),
    };
    const book = workbook({ sheets, formats });
    expect(await read(book, {}, 'x.xlsx')).toMatchObject({
      values: [5, 6],
      notices: expect.stringMatching(/no table in "Cover" \(1\), "Notes"[^]*--sheet for another: "More"/),
    });
    expect((await read(book, { sheet: 'More' }, 'x.xlsx')).values).toEqual([7]);
  });
});

describe('cells', () => {
  const edited = (a: string, part: string, from: string, to: string) => {
    const parts = workbookParts({ sheets: { a }, formats });
    return read(zip({ ...parts, [part]: parts[part].replace(from, to) }), {}, 'x.xlsx');
  };

  test('the zeros of formulas are gaps until the workbook is calculated', async () => {
    const formulas = (...results: number[]) =>
      sheetRows([['v'], [7]]) +
      results.map((result) => `<row><c><f>A1</f><v>${result}</v></c></row>`).join('') +
      sheetRows([[0]]);
    const asked = (a: string) => edited(a, 'xl/workbook.xml', '</sheets>', '</sheets><calcPr fullCalcOnLoad="1"/>');
    const { values, notices } = await asked(formulas(0, 0));
    expect(values.filter((value) => !Number.isNaN(value))).toEqual([7, 0]);
    expect(notices).toMatch(/row 3: some formulas.*recalculate/);
    expect(await asked(formulas(0, 0.5))).toMatchObject({ values: [7, 0, 0.5, 0], notices: '' });
    expect(await readXml(formulas(0, 0))).toMatchObject({ values: [7, 0, 0, 0], notices: '' });
  });

  test('a style with an alternative counts once', async () => {
    const both =
      '<mc:AlternateContent><mc:Choice><xf/></mc:Choice><mc:Fallback><xf/></mc:Fallback></mc:AlternateContent>';
    expect((await edited(sheetRows(column(1)), 'xl/styles.xml', '<xf/>', both)).times).toEqual(['2024-03-01']);
  });

  test('booleans and characters of any plane are keys', async () => {
    const booleans = ['false', '0', 'true', '1'].map(
      (word, at) => `<row><c t="b"><v>${word}</v></c><c><v>${at}</v></c></row>`,
    );
    const rows =
      sheetRows([
        ['k', 'v'],
        ['&#x1F4C8;&#134071;', 8],
        ['&amp;#128200;', 9],
      ]) + booleans.join('');
    expect(byName(await readXml(rows, { by: 'k' }))).toEqual({
      '📈𠮷': [8],
      '&#128200;': [9],
      FALSE: [0, 1],
      TRUE: [2, 3],
    });
  });

  test('a huge string is refused before it is read as a table', async () => {
    const book = workbook({
      sheets: { a: '<row><c t="s"><v>0</v></c></row>' },
      strings: [`<t>${'x'.repeat(1 << 20)}</t>`],
    });
    expect(await failure(read(book, {}, 'x.xlsx'))).toMatch(/LIMIT x.xlsx, row 1: a cell may have 65536 characters/);
  });

  test('a far longer one is refused before it is unpacked whole', async () => {
    const book = workbook({ sheets: { a: '' }, strings: [`<t>${'&amp;'.repeat(1 << 20)}</t>`] });
    expect(await failure(read(book, {}, 'x.xlsx'))).toMatch(/a text in it has more than 2097152 characters/);
  });
});

test('a list of contents gives way to a table with dates', async () => {
  const contents = sheetRows([
    ['Table', 'Page'],
    ['Sales', 2],
    ['Costs', 3],
    ['Notes', 4],
    ['Index', 5],
  ]);
  const data = sheetRows([
    ['day', 'v'],
    ['2024-01-01', 7],
    ['2024-01-02', 8],
  ]);
  expect((await read(workbook({ sheets: { contents, data } }), {}, 'x.xlsx')).values).toEqual([7, 8]);
});

test('the placeholders of an array formula that was never calculated are no values', async () => {
  const rows = sheetRows([['v'], [0], [0]]).replace('<v>0</v>', '<f t="array" ref="A2:A3">B2:B3*2</f><v>0</v>');
  const parts = workbookParts({ sheets: { a: `${rows}<row r="4"><c r="A4"><v>5</v></c></row>` } });
  parts['xl/workbook.xml'] = parts['xl/workbook.xml'].replace(/<\/(\w+:)?workbook>/, '<calcPr fullCalcOnLoad="1"/>$&');
  expect((await read(zip(parts), {}, 'x.xlsx')).values).toEqual([5]);
});
