import { expect, test } from 'vitest';
import type { ReadOptions } from '../../lib/input/index.js';
import { parseTime } from '../../lib/base/time/parse-time.js';
import { failure, read } from './helpers.js';

test.each([
  ...['2024-03-14', '2024/3/14', '2024.03.14', '20240314', '14.03.2024', '3/14/2024', '14 Mar 2024', '14-MAR-24'],
  ...['March 14th, 2024', 'Thu, 14 Mar 2024 00:00:00 GMT', '14. März 2024', '14MAR2024', '2024年3月14日', '1710374400'],
  ...['2024-03-14T00:00:00.000Z', '2024-03-13 19:00:00-05:00', '2024-03-14T05:30+0530', '3/14/2024 12:00 AM'],
  ...['2024-03-13 24:00', '20240314T000000Z', 'Thu Mar 14 00:00:00 2024', '2024-03-13 20:00:00 EDT', '1710374400000'],
  ...['Thu Mar 14 2024 01:00:00 GMT+0100 (CET)', '[00:00:00.000 14/03/2024]', '14 de marzo de 2024'],
])('%s is 14 March 2024', (text) => {
  expect(parseTime(text)).toBe(Date.UTC(2024, 2, 14));
});

test.each(['2024-04', '2024M04', '04/2024', 'Apr 2024', '2024 Q2', 'Q2-2024', '202404', '2024-W14'])(
  '%s starts on 1 April 2024',
  (text) => expect(parseTime(text)).toBe(Date.UTC(2024, 3, 1)),
);

test.each(['', 'soon', '2023-02-29', '2024-13-01', '2024-03-14 25:00', '01/02/2024', '12', '2024-03-', '1.5'])(
  '%j is no sure time',
  (text) => expect(parseTime(text)).toBeUndefined(),
);

test.each([
  ...['2024-03-14 9:5:2', '2024-03-14T09:05:2Z', '2024.3.14 09:5:02', '14/3/2024 9:5:2 AM', '14 Mar 2024 9:5:2.0'],
  ...['9:5:2 14.3.2024', '2024-03-14 10:5:2+01:00', 'Thu Mar 14 4:5:2 EST 2024'],
])('%s needs no padding', (text) => expect(parseTime(text)).toBe(Date.UTC(2024, 2, 14, 9, 5, 2)));

test.each(['9.5', '9.05.2', '9:5.2', '9:5:', '9:5:2:1', '9:5:200', '9:60:2'])('%s is no time of day', (clock) => {
  expect(parseTime(`2024-03-14 ${clock}`)).toBeUndefined();
});

test('a date order settles a typed date', () => {
  expect(parseTime('01/02/2024', 'dmy')).toBe(Date.UTC(2024, 1, 1));
});

test.each<[string, string[] | undefined, ReadOptions?]>([
  ['d,v\n01/02/2024,1\n13/02/2024,2', ['2024-02-01', '2024-02-13']],
  ['d,v\n01/02/2024,1\n01/13/2024,2', ['2024-01-02', '2024-01-13']],
  ['d,v\n01/02/2024,1\n01/03/2024,2', ['2024-02-01', '2024-03-01'], { dateOrder: 'dmy' }],
  ['d;v\n01.02.2024;1\n02.02.2024;2', ['2024-02-01', '2024-02-02']],
  ['d,v\n12/31/99,1\n1/3/00,2', ['1999-12-31', '2000-01-03']],
  ['Date;Time;v\n30/01/2024;10.10.00;1\n30/01/2024;11.10.00;2', ['2024-01-30T10:10:00', '2024-01-30T11:10:00']],
  ['<DATE>,<TIME>,<V>\n20240130,93000,1\n20240130,100000,2', ['2024-01-30T09:30:00', '2024-01-30T10:00:00']],
  ['2024.01.30,09:30,1\n2024.01.30,10:00,2', ['2024-01-30T09:30:00', '2024-01-30T10:00:00']],
  ['18:24:12,2019.8.23,1\n18:29:3,2019.8.23,2', ['2019-08-23T18:24:12', '2019-08-23T18:29:03']],
  ['date,time,v\n2024-01-30,9:0,1\n2024-01-30,9:5,2', ['2024-01-30T09:00:00', '2024-01-30T09:05:00']],
  [
    'd,v\n2024-01-30 9:5:0Z,1\n2024-01-30 9:5:1+00:00,2',
    ['2024-01-30T09:05:00', '2024-01-30T09:05:01'],
    { zone: 'Asia/Tokyo' },
  ],
  ['score,v\n3:1,1\n2:0,2', undefined],
  ['2024-01-30,3:1,1\n2024-01-31,2:0,2', ['2024-01-30', '2024-01-31']],
  ['2024-01-30,9:5,1\n2024-01-30,9:10,2', ['2024-01-30T09:05:00', '2024-01-30T09:10:00']],
  ['stamp v\n2024-01-30 09:30 1\n2024-01-30 10:00 2', ['2024-01-30T09:30:00', '2024-01-30T10:00:00']],
  ['20240130 093000;1\n20240130 100000;2', ['2024-01-30T09:30:00', '2024-01-30T10:00:00']],
  ['date,hour,v\n2024-01-30,9,1\n2024-01-30,10,2', ['2024-01-30T09:00:00', '2024-01-30T10:00:00']],
  ['Year,Month,Day,v\n2024,1,31,1\n2024,2,1,2', ['2024-01-31', '2024-02-01']],
  ['Year,Month,v\n2024,Feb,2\n2024,Jan,1', ['2024-01-01', '2024-02-01']],
  ['2024 1 1\n2024 2 2', ['2024-01-01', '2024-02-01'], { time: [1, 2] }],
  ['Year,Period,v\n2024,M02,2\n2024,M01,1', ['2024-01-01', '2024-02-01']],
  ['YEAR,DOY,v\n2024,31,1\n2024,32,2', ['2024-01-31', '2024-02-01']],
  ['Elapsed time,v\n0:00.003,2\n0:00.000,1', undefined],
  ['Daily prices,,\n1704153600,2,9\n1704067200,1,9', ['2024-01-01', '2024-01-02'], { column: 2 }],
  ['Year,v\n2024,2\n2023,1', ['2023-01-01', '2024-01-01']],
  [',v\n192607,1\n192608,2', ['1926-07-01', '1926-08-01']],
  ['Handelstag;v\n20240131;2\n20240130;1', ['2024-01-30', '2024-01-31']],
  ['openTime,v\n1704067200000,1\n1704153600000,2', ['2024-01-01', '2024-01-02']],
  ['ts,v\n1704153600000000000,2\n1704067200000000000,1', ['2024-01-01', '2024-01-02']],
  ['t,v\n0,1\n86400,2', ['1970-01-01', '1970-01-02'], { time: 't', epoch: 's' }],
  ['date,v\n45292,1\n45292.5,2', ['2024-01-01', '2024-01-01T12:00:00'], { epoch: 'excel' }],
  ['time,v\n0.5,2\n0.25,1', undefined],
  ['date,v\n2024-01-02,1\n2024-01-01,2', undefined, { time: false }],
  ['date,v\n2024-01-02,1\n,\n2024-01-02,2', ['2024-01-02', '2024-01-02']],
])('times of %j', async (text, times, options) => {
  expect(await read(text, options)).toMatchObject({ values: [1, 2], times });
});

const SHUFFLED = 'date,v\n2024-01-01,1\n\n2024-01-03,3\n2024-01-02,2\n2024-01-04,4\n';

test('sorts only when asked', async () => {
  expect(await failure(read(SHUFFLED))).toMatch(/ORDER data.csv, line 5: .*2024-01-02 follows 2024-01-03.*--sort/);
  expect((await read(SHUFFLED, { sort: true })).values).toEqual([1, 2, 3, 4]);
});

test.each<[string, RegExp]>([
  ['date,v\n2024-01-02,2\n2024-01-01,1', /newest row comes first/],
  ['date,v\n2024-01-02,2\n2024-01-02,1', /line 3: some rows have the same time.*--by/],
  ['time (s),v\n45292,2\n45293,1', /only orders the rows.*--epoch excel/],
  ['d,v\n11/01/2024,1\n12/01/2024,2\n01/02/2024,3', /is read day first/],
])('notices for %j', async (text, notice) => {
  expect((await read(text)).notices).toMatch(notice);
});

test.each<[string, RegExp]>([
  ['d,v\n01/02/2024,1\n01/03/2024,2', /AMBIGUOUS data.csv, line 2: .*--date-order dmy or --date-order mdy/],
  ['d,v\n13/01/2024,1\n01/14/2024,2', /TIME data.csv, line 3: .*day first/],
  ['d,v\n2024-02-28,1\n2024-02-29,1\n2024-02-30,2', /TIME data.csv, line 4/],
  ['d,v\n2024-02-28,1\n,2', /TIME data.csv, line 3/],
])('refuses %j', async (text, message) => {
  expect(await failure(read(text))).toMatch(message);
});

test.each([
  ['year,month,v', '2014,january', '2014,feburary', '"feburary" in column month'],
  ['year,month,v', '2014,1', '2O14,2', '"2O14" in column year'],
  ['year,month,day,hour,v', '2014,2,1,0', '2014,2,30,0', '"30" in column day'],
  ['year,quarter,v', '2014,Q1', '2014,Q5', '"Q5" in column quarter'],
  ['year,quarter,v', '2014,Q1', 'next,Q2', '"next" in column year'],
  ['date,time,v', '2014-01-01,09:30', '2014-01-01,25:00', '"25:00" in column time'],
  ['date,time,v', '2014-01-01,09:30', '2014-01-01,', '"" in column time'],
  ['time,date,v', '09:30,2014-01-01', '09:30,2014-13-01', '"2014-13-01" in column date'],
])('under %s, after %s, names the bad cell of %s', async (header, good, bad, cause) => {
  const text = `${header}\n${`${good},1\n`.repeat(20)}${bad},2\n`;
  expect(await failure(read(text))).toContain(`is not a time, because of ${cause}.`);
});
