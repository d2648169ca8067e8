import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import type { ReadOptions } from '../../lib/input/index.js';
import { failure, read, valuesOf, type Content } from './helpers.js';

const utf16 = (text: string): Buffer => Buffer.from(text, 'utf16le');
const PLAIN = 'date,value\n2024-01-30,1.5\n2024-01-31,-2\n2024-02-01,3\n';

describe('the same table, saved in other ways', () => {
  test.each<[string, Content, ReadOptions?]>([
    ['plain', PLAIN],
    ['no last line end', PLAIN.trim()],
    ['CRLF', PLAIN.replaceAll('\n', '\r\n')],
    ['CR', PLAIN.replaceAll('\n', '\r')],
    ['byte-order mark', `\ufeff${PLAIN}`, { time: 'date' }],
    ['UTF-16', utf16(`\ufeff${PLAIN}`)],
    ['UTF-16 with no mark', utf16(PLAIN), { encoding: 'utf-16le' }],
    ['UTF-16 big-endian', utf16(`\ufeff${PLAIN}`).swap16()],
    [
      'Windows-1252',
      Buffer.from(PLAIN.replace('value', 'd\xe9bit').replace('3\n', '3 \x80\n'), 'latin1'),
      { column: 'Débit', encoding: 'windows-1252' },
    ],
    [
      'Windows-1251',
      Buffer.from(PLAIN.replace('value', '\xf6\xe5\xed\xe0'), 'latin1'),
      { column: 'цена', encoding: 'windows-1251' },
    ],
    ['gzip', gzipSync(PLAIN)],
    ['semicolons and decimal commas', PLAIN.replaceAll(',', ';').replace('.', ',')],
    ['spaces and decimal commas', PLAIN.replaceAll(',', '  ').replace('.', ',')],
    ['tabs', PLAIN.replaceAll(',', '\t')],
    ['bars', PLAIN.replaceAll(',', ' | ')],
    ['a sep= line', `sep=~\n${PLAIN.replaceAll(',', '~')}`],
    ['quotes and padding', PLAIN.replace(/[^,\n]+/g, ' " $& " ')],
    ['no header', PLAIN.slice(11)],
    ['a title with commas', `Prices, daily, adjusted\n\n${PLAIN}`, { column: 'value' }],
    ['details above', `Station,Oslo\nLatitude,59.9\nExported,2024-03-01\n${PLAIN}`, { column: 'value' }],
    ['another table above', `lat,lon,height\n59.9,10.7,23\n\n${PLAIN}`],
    ['a units row', PLAIN.replace('\n', '\nUTC,m/s\n'), { column: 'value' }],
    ['an underlined header', PLAIN.replace('\n', '\n----,-----\n'), { column: 'value' }],
    ['comments', `# it's "odd\n${PLAIN.replace('-2\n', '-2\n# note\n')}`],
    ['a header in a comment', `# made today\n# ${PLAIN}`, { column: 'value' }],
    ['a long preamble', `${'1,2\n'.repeat(5000)}${PLAIN}`, { skipLines: 5000 }],
    ['a footer', `${PLAIN}\nTotal,2.5\nSource: a survey, revised, twice\n`],
    ['statistics below', `${PLAIN}Max,3\nMin,-2\n`],
    ['settings below the header', PLAIN.replace('\n', '\nRange,10\nOffset,0\n'), { column: 'value' }],
    ['a row that is commented out', PLAIN.replace('-2\n', '-2\n#2024-01-31,7\n')],
    ['two files joined', PLAIN.replace('-2\n', '-2\ndate,value\n')],
    ['empty rows and a trailing delimiter', `${PLAIN.replaceAll('\n', ',\n,,\n')}\x1a`],
    ['a column of row numbers', ',date,value\n0,2024-01-30,1.5\n1,2024-01-31,-2\n2,2024-02-01,3\n'],
    ["R's row names", '"date" "value"\n"1" 2024-01-30 1.5\n"2" 2024-01-31 -2\n"3" 2024-02-01 3', { column: 'value' }],
    ["R's row names from 140", '"date","value"\n"140","2024-01-30",1.5\n"141","2024-01-31",-2\n"142","2024-02-01",3'],
    ["R's row names, filtered", '"date" "value"\n"4" 2024-01-30 1.5\n"9" 2024-01-31 -2\n"11" 2024-02-01 3'],
    [
      "R's row names, sorted",
      '"date","value"\n"9",2024-01-30,1.5\n"4",2024-01-31,-2\n"7",2024-02-01,3',
      { column: 'value' },
    ],
    ['a note over two lines', 'date,note,value\n2024-01-30,"a,\n""b""",1.5\n2024-01-31,5",-2\n2024-02-01,,3\n'],
    ['a name in brackets, with a unit', PLAIN.replace('value', '<Adj Close> (USD)'), { column: 'adjclose' }],
  ])('%s', async (_, content, options) => {
    const { values, times } = await read(content, options);
    expect(values).toEqual([1.5, -2, 3]);
    expect(times).toEqual(['2024-01-30', '2024-01-31', '2024-02-01']);
  });
});

test("one name may stand over R's row names and a column", async () => {
  expect((await read('"x"\n"140",1.5\n"141",-2\n', { column: 'x' })).values).toEqual([1.5, -2]);
});

test.each(['year,v\n2001,1,5\n2002,2,5\n', '"year","v"\n"2001","1","5"\n"2002","2","5"\n'])(
  'the years of %j are no row names',
  async (text) => expect(await failure(read(text, { column: 'v' }))).toMatch(/2 columns, but this row has 3/),
);

describe('values', () => {
  test.each<[string, unknown[], ReadOptions?]>([
    ['', []],
    ['7', [7]],
    ['value\n', []],
    ['1e3\n.5\n+2.\n-0\n1.5D2\n', [1000, 0.5, 2, -0, 150]],
    ['NaN\n1\nnull\n#N/A\n""\n.\n***\n-inf\n', [NaN, 1, NaN, NaN, NaN, NaN, NaN, -Infinity]],
    ['"$1,234.50"\n($5.25)\n−3\n4%\n1.5K\n12-\n', [1234.5, -5.25, -3, 4, 1500, -12]],
    ["1'234.5\n12,34,567.5\n", [1234.5, 1234567.5]],
    ['price\n1.234,5 €\n2\u00a0345,25 €\n', [1234.5, 2345.25]],
    ['price\n1,5\n2,25\n', [1.5, 2.25]],
    ['1,5\n2\n3,25\n', [1.5, 2, 3.25]],
    ['1,5\n2,25\n', [1.5, 2.25], { decimal: 'comma' }],
    ['1,5\n2,25\n', [5, 25], { column: 2 }],
    ['1.234\n2.345\n', [1.234, 2.345]],
    ['x\n"1,234"\n', [1234], { decimal: 'point' }],
    ['a;b\n1.234;0,5\n2.345;0,7\n', [1234, 2345], { column: 'a' }],
    ['rate\n11.5\n12.5*\n13.1 (p)\n14.0 e\n', [11.5, 12.5, 13.1, 14]],
    ['item,v\na,1\nb,2\nTotal,3\nMax,2\nSource: a survey,\n', [1, 2]],
    ['who,v\nAverage,1\nGood,2\nAverage,3\n', [1, 2, 3]],
    ['item,v\na,1\nb,2\n,3\n', [1, 2]],
    ['item,v\na,1\nb,2\n,4\n', [1, 2, 4]],
    ['who,v\nAnn,1\nMax,2\n', [1, 2]],
    ['city,v\nOslo,1\nNew York,\n', [1, NaN]],
    ['name,v\n#1,1\n#2,2\n', [1, 2]],
    ['name,v\na,1\n%free,2\n# b,3\n', [1, 2]],
    ['a,b,\n1,2\n3,4', [2, 4], { column: 'b' }],
    ['3 1 4 1 5\n', [3, 1, 4, 1, 5]],
    ['1\n-999.0\nM\n2\n', [1, NaN, NaN, 2], { missing: ['-999', 'M'] }],
    ['1\n\n2\n\n', [1, NaN, 2], { missing: [''] }],
    ['9007199254740993\n-5\n', [9007199254740993n, -5n]],
    ['18446744073709551615\n0\n', [18446744073709551615n, 0n]],
    ['Latitude,59.9\nHeight,23\n\nname,value\na,1\nb,2\nc,3\nd,4\n', [1, 2, 3, 4]],
    [',0\n0,5\n1,7\n2,6\n', [5, 7, 6], { column: 2 }],
    ['Price,Close,Close\nTicker,A,B\nDate,,\n2024-01-02,1,2\n', [2], { column: 'close b' }],
    ['yyyy mm tmax\n degC\n2020 1 5.5\n2020 2 --- \n2020 3 7.5 Provisional\n', [5.5, NaN, 7.5], { column: 'tmax' }],
    ['a,b,c\n1,2\n3,4,5\n6,7,8\n', [NaN, 5, 8], { column: 'c' }],
    ['a,b,c\n1,2\n3,4\n6,7,8\n', [1, 3, 6], { column: 'a' }],
  ])('%j', async (text, values, options) => {
    expect((await read(text, options)).values).toEqual(values);
  });

  test('a late cell settles what 1,234 means', async () => {
    const start = `x\n${'"1,234"\n'.repeat(5000)}`;
    expect((await read(`${start}"0,5"\n`)).values[0]).toBe(1.234);
    expect((await read(`${start}0.5\n`)).values[0]).toBe(1234);
  });
});

describe('many series', () => {
  test('--by takes interleaved rows, and orders each series alone', async () => {
    const text = 'date,id,v\n2024-01-02,A,1\n2024-01-01,B,2\n2024-01-01,A,3\n2024-01-02, B ,4\n';
    const { series } = await read(text, { by: 'ID' });
    expect(series.map((one) => [one.name, ...valuesOf(one)])).toEqual([
      ['A', 3, 1],
      ['B', 2, 4],
    ]);
  });

  test('--rows takes rows of any length', async () => {
    const { series } = await read('9,1,2,3\n8,4,,5,6,,\n7,8\n', { rows: true, skipColumns: 1 });
    expect(series.map((one) => [one.name, ...valuesOf(one)])).toEqual([
      ['1', 1, 2, 3],
      ['2', 4, NaN, 5, 6],
      ['3', 8],
    ]);
  });

  test('--rows takes times from the header', async () => {
    const { series, values, times } = await read('land,2021,2020,2019\nA,3,2,1\nB,6,5,\n', { rows: true, by: 'land' });
    expect([values, times]).toEqual([
      [1, 2, 3],
      ['2019-01-01', '2020-01-01', '2021-01-01'],
    ]);
    expect([series[1].name, ...valuesOf(series[1])]).toEqual(['B', NaN, 5, 6]);
  });
});

test.each<[string, RegExp]>([
  ['1\n\n2\n', /line 2: empty rows are skipped/],
  ['name,v\na,1\nb,2\nTotal,3\n', /line 4: skipped the text below/],
  [`Title\n${PLAIN}`, /line 1: skipped this line/],
  [`${PLAIN}The end\n`, /line 5: skipped the text below/],
  ['97\n98\n99\n-1\n', /^$/],
  [PLAIN, /^$/],
])('notices for %j', async (text, notice) => {
  expect((await read(text)).notices).toMatch(notice);
});

test.each<[string, RegExp, ReadOptions?]>([
  [PLAIN.replace('-2', '12..5'), /VALUE data.csv, line 3: "12..5" in column value is not a number.*--missing "12..5"/],
  [PLAIN.replace('1.5', 'about 2'), /VALUE data.csv, line 2/],
  [PLAIN.replace('2024-01-30', 'soon'), /TIME data.csv, line 2: "soon"/],
  ['1.5,about 2,3\n4,5,6\n7,8,9\n', /VALUE data.csv, line 1: "about 2"/, { rows: true }],
  ['5\n6\n9999.9\n', /AMBIGUOUS.*--missing 9999.9/],
  [`${PLAIN}2024-02-0`, /line 5: .*cut short/],
  ['a,b,c\n1,2,3\n4,5,6\n7,8', /line 4: .*cut short/, { column: 'a' }],
  ['name,v\na,1\nSubtotal,1\nb,2\n', /line 3: "Subtotal" is a total among the rows/],
  ['id,a (EUR),a (h),b (EUR)\nx,1,2,3\n', /several units/, { rows: true, by: 'id' }],
  ['12..5\n1\n2\n', /VALUE data.csv, line 1/],
  ['1\n2\nend\n', /VALUE data.csv, line 3/],
  ['1\n0x10\n', /VALUE data.csv, line 2/],
  [`1\n\x1b[2J${'x'.repeat(99)}\n${'2\n'.repeat(99)}`, /"\\u001b\[2Jx{36}…" is not/],
  ['a,b\n1,2\n', /COLUMN .*a \(1\), b \(2\).*--column/],
  [PLAIN, /COLUMN .*no column "close".*date \(1\), value \(2\)/, { column: 'close' }],
  ['x,x\n1,2\n', /several columns match "x"/, { column: 'x' }],
  ['x\n"1,234"\n', /AMBIGUOUS data.csv, line 2: "1,234" may be 1234 or 1.234.*--decimal/],
  ['date;x\n2024-01-01;1.234\n', /AMBIGUOUS/],
  ['date;x\n2024-01-01;1.5\n2024-01-02;2.5\n2024-01-03;1,5\n', /line 4: .*--decimal comma/],
  [PLAIN.replace('-2', '1,234.5'), /FORMAT data.csv, line 3: the table has 2 columns, but this row has 3/],
  [
    'date,value\n2024-01-01,1,5\n2024-01-02,2,5\n',
    /FORMAT data.csv, line 2: the table has 2 columns, but this row has 3/,
  ],
  ['1 2\n3\n4 5 6\n7 8 9\n', /FORMAT data.csv, line 1/, { column: 1 }],
  ['a b c\n1 2 3\n4 6\n7 8 9\n', /FORMAT data.csv, line 3/, { column: 'b' }],
  [PLAIN.replace('-2\n', '-2\nSecond part\n'), /line 4: .*"Second part"/],
  [PLAIN.replace('-2', '"-2'), /line 3: a quote is never closed/],
  ['v,note\n1,ok\n2,"a\n3,b\n4,"c\n', /line 3: a quote is not closed/],
  ['9007199254740993\n0.5\n', /VALUE data.csv, line 1: .*too large to keep exactly/],
  ['a,1,2\nb,3,4\n', /--by.*--skip-columns/, { rows: true }],
  ['Dear reader,\nthere is no data here.\n', /ERR_SMI_INPUT/],
  ['<!DOCTYPE html><p>404</p>', /web page/],
])('refuses %j', async (text, message, options) => {
  expect(await failure(read(text, options))).toMatch(message);
});

test('refuses an endless line and too many columns', async () => {
  expect(await failure(read('1'.repeat(2 ** 24 + 1)))).toMatch(/LIMIT .*line 1: .*characters/);
  expect(await failure(read('1,'.repeat(2 ** 20 + 1)))).toMatch(/LIMIT .*line 1: .*columns/);
});

test.each([utf16(PLAIN), Buffer.from(`${PLAIN}d\xe9j\xe0\n`, 'latin1')])(
  'bytes that are no UTF-8 name --encoding: %#',
  async (bytes) => {
    expect(await failure(read(bytes))).toMatch(/INPUT_FORMAT.*--encoding/);
  },
);
