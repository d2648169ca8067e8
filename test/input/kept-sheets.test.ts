import { describe, expect, test } from 'vitest';
import { LocalClock } from '../../lib/input/live/local-clock.js';
import { zoneNamed } from '../../lib/base/time/zone.js';
import { byName, failure, read } from './helpers.js';

describe('a time of day in a column of its own', () => {
  test.each(['UTC', 'Start', 'Taken'])('orders a newest-first day under %s', async (name) => {
    const { values, times } = await read(`Date,${name},v\n2024-03-14,08:00,3\n2024-03-14,07:00,2\n2024-03-14,06:00,1`);
    expect([values, times![0]]).toEqual([[1, 2, 3], '2024-03-14T06:00:00']);
  });

  test('is not a duration', async () => {
    const { times } = await read('Date,sleep,v\n2024-03-14,07:30,3\n2024-03-15,06:00,2');
    expect(times).toEqual(['2024-03-14', '2024-03-15']);
  });

  test('is offered where no date repeats, and the advice joins it', async () => {
    const text = 'Date,Taken,v\n2024-03-14,07:30,3\n2024-03-15,06:00,2';
    expect((await read(text)).notices).toContain('Pass --time Date --time Taken');
    expect((await read(text, { time: [1, 2] })).times).toEqual(['2024-03-14T07:30:00', '2024-03-15T06:00:00']);
  });
});

describe('blocks side by side', () => {
  const text = 'Date,Gold,,Date,Oil\n2024-03-01,1,,2024-03-06,20\n2024-03-04,3,,2024-03-05,30\n2024-03-05,2,,,';

  test('a column takes the dates to its left', async () => {
    const { values, times } = await read(text, { column: 'Oil' });
    expect([values, times]).toEqual([
      [30, 20],
      ['2024-03-05', '2024-03-06'],
    ]);
  });

  test.each([{ allColumns: true }, { column: ['Gold', 'Oil'] }])('each has its own with %o', async (options) => {
    expect(byName(await read(text, options))).toEqual([
      ['Gold', 1, 3, 2],
      ['Oil', 30, 20],
    ]);
  });

  test('--time overrules, and a date that describes the row starts no block', async () => {
    expect((await read(text, { column: 'Oil', time: 1 })).times![0]).toBe('2024-03-01');
    const options = 'Date,bid,Expiry,ask\n2024-03-01,1,2025-01-01,2\n2024-03-02,1,2025-02-01,3';
    expect((await read(options, { column: 'ask' })).times![0]).toBe('2024-03-01');
  });
});

test('an unnamed index of years gives the times, and one of row numbers none', async () => {
  const { values, times } = await read(',n\n2003,5\n2002,7\n2001,6');
  expect([values, times![0]]).toEqual([[6, 7, 5], '2001-01-01']);
  expect((await read(',n\n0,5\n1,7\n2,6')).times).toBeUndefined();
});

describe('rows with no time', () => {
  test.each([
    ['Date,v\n2024-03-01,1\n2024-03-02,3\n2024-03-03,2\n,6', 'total'],
    ['Date,v\n2020.01,1\n2020.02,3\n2020.03,2\n,6', 'total'],
    ['Date,v\n2020.01,1\n2020.02,3\n2020.03,2\n,last is provisional', 'provisional'],
    ['name,v\na,1\nb,3\nc,2\n,last is provisional', 'provisional'],
  ])('are left out below %j', async (text, notice) => {
    const { values, notices } = await read(text, { column: 'v' });
    expect(values).toEqual([1, 3, 2]);
    expect(notices).toContain(notice);
  });

  test.each([',4', 'Subtotal,4'])('%j among the rows is refused, and removing it reads the rest', async (total) => {
    const text = `Date,v\n2024-03-01,1\n2024-03-02,3\n${total}\n2024-03-03,2`;
    const message = await failure(read(text));
    expect(message).toMatch(/line 4.*remove/i);
    expect(message).not.toContain('--time none');
    expect((await read(text.replace(`${total}\n`, ''))).values).toEqual([1, 3, 2]);
  });

  test('are refused if there are too many for totals', async () => {
    expect(await failure(read('Date,v\n2024-03-01,1\n2024-03-02,3\n,1\n,2\n,3\n,4'))).toContain('has no time');
  });

  test('take a date that is written once, unless they are a total', async () => {
    const { values, times } = await read(
      'Date,Time,v\n2024-03-01,06:00,1\n,12:00,3\n2024-03-02,06:00,2\n,12:00,4\n,,10',
    );
    expect([values, times![3]]).toEqual([[1, 3, 2, 4], '2024-03-02T12:00:00']);
    const sites = await read('Date,site,v\n2024-03-01,A,1\n,B,3\n2024-03-02,A,2\n,B,4\n,Total,10', { by: 'site' });
    expect(byName(sites)).toEqual([
      ['A', 1, 2],
      ['B', 3, 4],
    ]);
  });
});

describe('zones', () => {
  test('an ambiguous abbreviation is refused, and the name offered reads the file', async () => {
    const text = 'time,v\n2024-07-01 12:00,1';
    expect(await failure(read(text, { zone: 'ast' }))).toContain('America/Halifax');
    expect((await read(text, { zone: 'America/Halifax' })).times).toEqual(['2024-07-01T15:00:00']);
    expect((await read(text, { zone: 'BST' })).times).toEqual(['2024-07-01T11:00:00']);
    expect((await read(text, { zone: 'JST' })).times).toEqual(['2024-07-01T03:00:00']);
  });

  test('a date starts when its day does, but a skipped time of day is refused', async () => {
    const zone = 'America/Sao_Paulo';
    expect((await read('d,v\n2018-11-03,1\n2018-11-04,2', { zone })).times![1]).toBe('2018-11-04T03:00:00');
    expect(await failure(read('d,v\n2018-11-03 23:00,1\n2018-11-04 00:00,2', { zone }))).toContain('skipped');
  });

  test.each([
    ['time,v\n2012-07-01 12:00:00 MSK,1', '2012-07-01T08:00:00'],
    ['time,v\n2015-07-01 12:00:00 MSK,1', '2015-07-01T09:00:00'],
    ['time,v\n01.11.2014 12:00 MSK,1', '2014-11-01T09:00:00'],
    ['time,v\n11.01.2014 12:00 MSK,1', '2014-01-11T08:00:00'],
    ['date,time,v\n2012-07-01,12:00 MSK,1', '2012-07-01T08:00:00'],
    ['time,tz,v\n2012-07-01 12:00,MSK,1', '2012-07-01T08:00:00'],
  ])('MSK has the offset of its date in %j', async (text, time) => {
    expect((await read(text)).times).toEqual([time]);
  });
});

test('live dates pass a skipped midnight, and live hours do not', () => {
  const clock = new LocalClock(zoneNamed('America/Sao_Paulo'));
  const midnight = Date.UTC(2018, 10, 4);
  clock.instantOf(Date.UTC(2018, 10, 3), 'daily');
  clock.instantOf(Date.UTC(2018, 10, 3, 23), 'hourly');
  expect(clock.instantOf(midnight, 'daily')).toBe(Date.UTC(2018, 10, 4, 3));
  expect(clock.instantOf(midnight, 'hourly')).toBeNaN();
});
