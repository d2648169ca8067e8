import { describe, expect, test } from 'vitest';
import type { ReadOptions } from '../../lib/input/index.js';
import { failure, read, valuesOf } from './helpers.js';

const [JAN_2, JAN_3] = [Date.UTC(2024, 0, 2), Date.UTC(2024, 0, 3)];
const DAYS = ['2024-01-02', '2024-01-03'];
const YEARS = ['2022-01-01', '2023-01-01'];
const column = 'v';

describe('times are found', () => {
  test.each<[string, string, string[], ReadOptions?]>([
    ['under a joined name', `opentime,v\n${JAN_3},2\n${JAN_2},1`, DAYS],
    ['as yyyymmdd in any column', 'A,20240103,2\nA,20240102,1', DAYS, { column: 3 }],
    ['as fiscal years', 'Fiscal Year,v\n2023,2\n2022,1', YEARS],
    ['as German years', 'Jahr;v\n2023;2\n2022;1', YEARS],
    ['as half years', 'period,v\n2023-S2,2\n2023-S1,1', ['2023-01-01', '2023-07-01']],
    ['as year and quarter', 'Year,Period,v\n2023,Q01,1\n2023,Q02,2', ['2023-01-01', '2023-04-01']],
    ['as year and week', 'YEAR,WEEK,v\n2024,1,1\n2024,2,2', ['2024-01-01', '2024-01-08']],
    ['as intervals', 'slot,v\n2024-01-03 - 2024-01-04,2\n2024-01-02 - 2024-01-03,1', DAYS],
    ['in the .NET spelling', `d,v\n/Date(${JAN_3})/,2\n/Date(${JAN_2})/,1`, DAYS],
    ['when the epoch unit grows', `time,v\n${JAN_2},1\n${JAN_3}000,2`, DAYS],
    ['when the epoch unit shrinks', `time,v\n${JAN_3},2\n${JAN_2 / 1000},1`, DAYS],
    ['in milliseconds from 1970 on', `time,v\n864000000,1\n${JAN_2},2`, ['1970-01-11', DAYS[0]]],
    ['in the measured date', 'creationDate,startDate,v\n2024-02-02,2024-01-02,1\n2024-02-01,2024-01-03,2', DAYS],
    [
      'as date, hour and minute',
      'Date,Hour,Minute,v\n2024-01-02,1,0,1\n2024-01-02,1,30,2',
      ['2024-01-02T01:00:00', '2024-01-02T01:30:00'],
    ],
    [
      'with a column of zones',
      'datetime\ttz_cd\tv\n2023-11-05 01:45\tEDT\t1\n2023-11-05 01:00\tEST\t2',
      ['2023-11-05T05:45:00', '2023-11-05T06:00:00'],
    ],
  ])('%s', async (_, text, times, options = { column }) => {
    expect(await read(text, options)).toMatchObject({ values: [1, 2], times });
  });
});

test.each([`x,v\n${JAN_3},2\n${JAN_2},1`, 'x,v\n2023,2\n2022,1'])('asks whether %j is newest first', async (text) => {
  expect(await failure(read(text, { column }))).toMatch(/AMBIGUOUS.*--time 1 .*--time none/);
  expect((await read(text, { column, time: 1 })).values).toEqual([1, 2]);
  expect((await read(text, { column, time: false })).values).toEqual([2, 1]);
});

test('says that equal times are reversed too, unless sorted', async () => {
  const text = 'date,v\n2024-01-03,3\n2024-01-02,1\n2024-01-02,2';
  expect(await read(text)).toMatchObject({ values: [2, 1, 3], notices: expect.stringMatching(/reversed too.*--sort/) });
  expect((await read(text, { sort: true })).values).toEqual([1, 2, 3]);
});

test.each([
  ['one name over row numbers and values', '"x"\n"1" 1.5\n"2" NA\n"3" 2', [1.5, NaN, 2]],
  ['the row numbers of a filtered table', ',v\n3,1.5\n7,2.5', [1.5, 2.5]],
  ["the C runtime's NaN on Windows", '1\n-nan(ind)\n1.#QNAN\n2', [1, NaN, NaN, 2]],
  ['a unit row', 'rain\nmm\n1\n2', [1, 2]],
])('reads %s', async (_, text, values) => {
  expect((await read(text)).values).toEqual(values);
});

test.each([
  'Name,Lat,Long,1/22/20,1/23/20\nA,5.5,6.5,1,2\nB,7.5,8.5,3,4',
  'Name,Code,2022 [YR2022],2023 [YR2023]\nA,a,1,2\nB,b,3,4\n,,,\nSource: made up,,,',
])('a row starts where the dates in the header do: %j', async (text) => {
  const { series, times } = await read(text, { rows: true, by: 'Name' });
  expect(series.map((one) => `${one.name} ${valuesOf(one).join()}`)).toEqual(['A 1,2', 'B 3,4']);
  expect(times).toHaveLength(2);
});

describe('JSON', () => {
  const records = DAYS.map((date, day) => ({ date, v: day + 1 }));
  const pairs = [JAN_2, JAN_3].map((time, day) => [time, day + 1]);

  test.each<[string, unknown, ReadOptions?]>([
    ['details, then records', [{ page: 1 }, records]],
    ['records in a list of one', { series: [{ id: 'x', data: records }] }],
    ['records beside their schema', { schema: { fields: [{ name: 'date' }, { name: 'v' }] }, data: records }],
    ['named lists of pairs', { other: pairs, v: pairs }, { column }],
  ])('reads %s', async (_, document, options) => {
    expect(await read(JSON.stringify(document), options, 'x.json')).toMatchObject({ values: [1, 2], times: DAYS });
  });

  test('orders epoch keys on both sides of 1970', async () => {
    const { values, times } = await read(`{"v":{"-86400000":1,"0":2,"${JAN_2}":3}}`, {}, 'x.json');
    expect([values, times]).toEqual([
      [1, 2, 3],
      ['1969-12-31', '1970-01-01', DAYS[0]],
    ]);
  });
});

test("an empty line may part the header rows from the index's name", async () => {
  const text = 'Price,Close,High\nTicker,ACME,ACME\n\nDate,,\n2020-01-02,1.5,2.5\n2020-01-03,1.25,3.5\n';
  expect((await read(text, { column: 'Close' })).values).toEqual([1.5, 1.25]);
});

test('a grid may have intervals for headings', async () => {
  const { values, times } = await read('Date,00:00-06:00,06:00-12:00,12:00-18:00,18:00-24:00\n2024-03-01,1,2,3,4\n');
  expect([values, times?.at(-1)]).toEqual([[1, 2, 3, 4], '2024-03-01T18:00:00']);
});

test('a quote with only its time of day is skipped above dated rows', async () => {
  expect((await read('date,close\n16:00,9\n2024/03/15,2\n2024/03/14,1\n')).values).toEqual([1, 2]);
});
