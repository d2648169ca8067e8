import { expect, test } from 'vitest';
import { READ_FLAGS, toReadOptions } from '../../lib/input/flags.js';
import { byName, dayOf, failure, linesOf, read } from './helpers.js';

function optionsOf(words: string): ReturnType<typeof toReadOptions> {
  const values: Record<string, unknown> = {};
  for (const [, name, argument] of words.matchAll(/(--[a-z-]+)(?: (?!--)("[^"]*"|\S+))?/g)) {
    const { key, repeatable } = READ_FLAGS.find(({ flag }) => flag === name)!;
    const value = argument?.replaceAll('"', '') ?? true;
    values[key] = repeatable ? [values[key] ?? [], value].flat() : value;
  }
  return toReadOptions(values);
}

async function said(text: string, flags: string): Promise<string> {
  const reading = read(text, optionsOf(flags), 'data');
  return reading.then(
    ({ notices }) => notices,
    () => failure(reading),
  );
}

const QUARTERS = ['01:45', '02:00', '02:45', '02:00', '02:45', '03:00'];

// The file, the flags given, the advice as the message words it, the series then read, and what the user adds to it.
test.each<[string, string, string, string, string?]>([
  ['v\n1\nbroken\n3', '', '--missing "broken"', '1,NaN,3'],
  ['v\n1\n-999\n3', '', '--missing -999', '1,NaN,3'],
  ['v\n1.2\n99.00\n1.3\n99.00', '', '--missing 99', '1.2,NaN,1.3,NaN'],
  ['v\n1\n-999\n3', '', '--missing none', '1,-999,3'],
  ['1\n\n3\n4', '', '--missing ""', '1,NaN,3,4'],
  ['1\n\n3\n4', '', '--missing none', '1,3,4'],
  ['v\n1\n#####\n3', '', '--missing "#####"', '1,NaN,3'],
  ['1,0.5,0.25\n2,0.75,1.5', '--rows', '--skip-columns 0', '1,0.5,0.25 2,0.75,1.5'],
  ['time,v\n0,1\n0.2,3\n0.1,2\n0.3,4', '', '--sort', '1,2,3,4'],
  ['time,run,v\n0,a,1\n1,a,2\n0,b,3\n1,b,4', '', '--by run', '1,2 3,4'],
  ['d,kind,v\n2024-01-01,A,1\n2024-01-01,B,2', '', '--by kind', '1 2'],
  ['d,kind,v\n2024-01-01,A,1\n2024-01-01,B,2', '', '--by none', '1,2'],
  ['d,kind,v\n2024-01-01,A,1\n2024-01-02,A,2\n2024-01-01,B,3\n2024-01-02,B,4', '--sort', '--by kind', '1,2 3,4'],
  ['d,a,b,v\n2024-01-01,N,t,1\n2024-01-01,N,h,2\n2024-01-01,S,t,3\n2024-01-01,S,h,4', '', '--by a --by b', '1 2 3 4'],
  ['d,sym,v\n2024-01-01,A,1\n2024-01-02,B,2', '', '--by sym', '1 2'],
  ['d,v,unit\n2024-01-01,900,W\n2024-01-02,1.5,kW', '', '--by unit', '900 1.5'],
  ['d,v\n2024-01-01 EOD,1\n2024-01-02 EOD,2', '', '--time none', '1,2'],
  [
    `when,v\n${linesOf(502, (row) => `${row < 501 ? '' : dayOf(row)},1`)}`,
    '--column v',
    '--time none',
    `${'1,'.repeat(501)}1`,
  ],
  ['time,v\n45362.5,1\n45363.5,2', '', '--time 1', '1,2'],
  ['date,v\n45362,2\n45361,1', '', '--time 1 --epoch excel', '1,2'],
  ['id,x,v\nA,1704067200,1\nA,1704153600,2', '--column v', '--time none', '1,2'],
  ['Year,Mes.,v\n2024,2,3\n2024,1,2\n2023,12,1', '--column v', '--time Year --time Mes.', '1,2,3'],
  ['Time (CET),v\n2024-01-01 10:00,1', '', '--zone', '1', ' Europe/Berlin'],
  ['d,v\n2024-01,1\n2024-02,2\n\nBy year\nyear,v\n2023,8\n2024,9', '', '--first-table', '1,2'],
  ['item,v\na,1\nb,2\nc,3\n\nkind,n\nd,9', '', '--first-table', '1,2,3'],
  ['item,v\na,1\nb,2\nc,3\n\nkind,n\nd,9', '', '--skip-lines 5', '9'],
  [`d,v\n${linesOf(9, (row) => `${dayOf(row < 8 ? row : 99)},${row}`)}`, '', '--max-gap none', '0,1,2,3,4,5,6,7,8'],
  [
    `a,b\n${linesOf(530, (row) => `1,${row < 500 ? 'off' : 2}`)}`,
    '--all-columns',
    '--missing "off"',
    `${'1,'.repeat(529)}1 ${'NaN,'.repeat(500)}${'2,'.repeat(29)}2`,
  ],
  ['a,b\n1.5,2\n3,4', '', '--column', '2,4', ' b'],
  ['a,b\n1.5,2\n3,4', '', '--all-columns', '1.5,3 2,4'],
  ['1.5,2\n3,4', '', '--rows', '1.5,2 3,4'],
  ['1,5\n3,25', '', '--decimal comma', '1.5,3.25'],
  ['x\n"1,234"', '', '--decimal point', '1234'],
  ['x\n"1,234"', '', '--decimal comma', '1.234'],
  ['Meter\nUnit,mV\n\n5,1\n3,2\n4,3', '', '--delimiter ,', '1,2,3', ' --column 2'],
  ['a~b\nx~1\ny~2', '--column b', 'The columns are', '1,2', ' --delimiter ~'],
  ['a,1,2\nb,3,4', '--rows', '--by', '1,2 3,4', ' 1'],
  ['1,0.5,0.25\n2,0.75,1.5', '--rows', '--skip-columns 1', '0.5,0.25 0.75,1.5'],
  ['d,v\n01/02/2024,2\n02/01/2024,1', '', '--date-order dmy', '1,2'],
  ['d,v\n01/02/2024,2\n02/01/2024,1', '', '--date-order mdy', '2,1'],
  ['d,v\n2024-01-02,2\n2024-01-03,3\n2024-01-01,1', '', '--sort', '1,2,3'],
  ['d,v\n2024-01-02,2\n2024-01-03,3\n2024-01-01,1', '', '--time none', '2,3,1'],
  ['d,v\n2024-01-03,3\n2024-01-02,1\n2024-01-02,2', '', '--sort', '1,2,3'],
  ['d,s,v\n2024-01-01,A,1\n2024-01-02,A,2\n2024-01-01,B,3\n2024-01-02,B,4', '', '--by', '1,2 3,4', ' s'],
  [
    `t,v\n${linesOf(6, (row) => `2023-10-29 ${QUARTERS[row]},${row}`)}`,
    '--sort',
    '--zone',
    '0,1,2,3,4,5',
    ' Europe/Berlin',
  ],
  ['t,v\n2024-03-31 02:30,1', '--zone Europe/Berlin', '--zone', '1', ' Etc/GMT-1'],
  ['Tag,v\n45362,2\n45361,1', '--column v', '--time 1 --epoch excel', '1,2'],
  ['time,v\n45362.5,2\n45361.5,1', '', '--epoch excel', '1,2'],
  ['x,v\n2023,2\n2022,1', '--column v', '--time 1', '1,2'],
  ['x,v\n1704067200,1\n1704153600,2', '--column v', '--time 1', '1,2'],
  ['d,v\n2024-01,1\n2024-02,2\n\nBy year\nyear,v\n2023,8\n2024,9', '', '--skip-lines 5', '8,9'],
  ['{"a":[[1],[2]],"b":[[3],[4]]}', '', '--json-path', '3,4', ' b'],
  ['{"a":[[1],[2]],"b":[[3],[4]]}', '', '--all-columns', '1,2 3,4'],
  [linesOf(2, (row) => `{"date":"${dayOf(row)}","v":${row},"w":[${row},7]}`), '', '--column "w"', '0,7 1,7'],
])('advice %#, for %j with %j, is %s and works', async (text, flags, advice, expected, addition = '') => {
  expect(await said(text, flags)).toContain(advice);
  const result = await read(text, optionsOf(`${flags} ${advice}${addition}`), 'data');
  expect(
    byName(result)
      .map(([, ...values]) => values.join())
      .join(' '),
  ).toBe(expected);
});

test.each<[string, RegExp, string?]>([
  ['v\n99.65\n99.66\n99.64\n99.99', /^$/],
  ['v\n-99.65\n-99.66\n-99.64\n-99.99', /^$/],
  ['v\n39.99\n49.99\n99.99', /^$/],
  ['v\n61\n72\n99\n99', /^$/],
  ['v\n900 W\n800 W\n1.2 kW', /line 4: "1.2 kW" is not in "W"/],
  ['v\n1\n2\n3.5 °C\n4', /line 4: .*a number with a mark/],
  ['v\n1\n2\n<0.5\n4', /line 4: .*a number with a mark/],
  ['v\n1\n2\nabout 3\n4', /line 4: .*a number with a mark/],
  ['v\n$1\n$2\n€3', /line 4: "€3" is not in "\$"/],
  ['n,v\na,1.5 K\nb,2 K\nc,900', /line 4: "900" in column v lacks the "K"/],
  ['d;v\na;1.5\nb;2.5\nc;1,5', /line 4: .*decimal point/],
  ['name,v\nann,1\nbob,2\ncy,3\ndi,4', /Choose another --column/, '--column name'],
  ['[{"a":"x","b":"y"},{"a":"z","b":"w"}]', /no column of numbers/],
  ['[[],[]]', /no column is left/, '--rows'],
])('%j gets no advice that would lose data', async (text, message, flags = '') => {
  const words = await said(text, flags);
  expect(words).toMatch(message);
  expect(words).not.toMatch(/--missing|--delimiter/);
});

test.each([
  'Time,room\n2023-01-01 00:00,3.5 °C\n2023-01-01 00:01,-1 °C\n2023-01-01 00:02,\n2023-01-01 00:03,1200 °C',
  'Zeit;Wind\n13.01.2023;3,5 m/s\n14.01.2023;-1 m/s\n15.01.2023;-\n16.01.2023;1.200,0 m/s',
  '3.5°C\n-1°C\nNaN\n1200°C',
  'pm\n3.5 µg/m³\n-1 µg/m³\nn/a\n1200 µg/m³',
  'time,v\n0.1,3.5 V\n0.2,-1 V\n0.3,\n0.4,1200 V',
  'a,3.5 kWh\nb,-1 kWh\nc,\nd,1200',
  '["3.5 ms","-1 ms",null,"1,200 ms"]',
])("a column's common unit is read past: %j", async (text) => {
  expect((await read(text, {}, 'data')).values).toEqual([3.5, -1, NaN, 1200]);
});

test('codes are no measurements, and a measurement is not passed over for a number', async () => {
  expect((await read('term,v\n3M0,1\n1d,2\n4h,3')).values).toEqual([1, 2, 3]);
  expect((await read('site,v\n12 High St,1\n14 High St,2')).values).toEqual([1, 2]);
  expect((await read('term,v\n1 month,1\n3 months,2')).values).toEqual([1, 2]);
  expect((await read('item,v\nPRO-12,1\nPRO-11,2')).values).toEqual([1, 2]);
  expect((await read('weight\n12kg\n9kg\n10kg')).values).toEqual([12, 9, 10]);
  expect(await said('station,t\n47,3.5 °C\n47,4 °C', '')).toMatch(/several columns hold numbers/);
});

test.each([
  'd,v\n2024-01-03 EOD,3\n2024-01-02 EOD,2',
  'd,v\n2024-01-05,5\n2024-01-04,4\n2024-01-02,2\n2024-01-03,3\n2024-01-01,1',
  'd,v\n2024-01-05,5\n2024-01-04,4\n2024-01-0x,3\n2024-01-02,2',
  'month,v\nMar,3\nFeb,2\nJan,1',
])('a newest-first file is refused without advice to keep its order: %j', async (text) => {
  expect(await failure(read(text))).toMatch(/^ERR_SMI_INPUT_(TIME|ORDER)(?!.*--time none)/);
});
