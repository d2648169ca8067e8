import { describe, expect, test } from 'vitest';
import { toReadOptions } from '../../lib/input/flags.js';
import type { ColumnsRead, ReadOptions } from '../../lib/input/index.js';
import { byName, dayOf, failure, linesOf, read } from './helpers.js';

const WIDE = 'Date,note,AAA,BBB\n2024-01-03,x,2,20\n2024-01-02,y,1,\n';
const allColumns = true;

describe('a series a column', () => {
  test.each<[string, string, ReadOptions, string]>([
    ['chosen', WIDE, { column: ['bbb', 3] }, 'BBB,NaN,20 AAA,1,2'],
    ['an array of one', WIDE, { column: ['AAA'] }, 'AAA,1,2'],
    ['chosen twice', WIDE, { column: ['AAA', 3] }, 'AAA,1,2'],
    ['all', WIDE, { allColumns }, 'AAA,1,2 BBB,NaN,20'],
    ['with no header', '1.5 2\n3 4\n', { allColumns }, '1,1.5,3 2,2,4'],
    ['without the row numbers', ',a,b\n0,5,6\n1,7,8\n', { allColumns }, 'a,5,7 b,6,8'],
    ['under one name', 'a,a\n1,2\n', { allColumns }, 'a,1 a-2,2'],
    ['over a row of units', 'a,b\nm,s\n1,2\n', { allColumns }, 'a,1 b,2'],
    ['by the header row that differs', 'P,Close,Close\nT,A,B\n2024-01-02,1,2\n', { allColumns }, 'A,1 B,2'],
    ['for each key', 'id,a,b\nX,1,2\nY,3,4\nX,5,6\n', { allColumns, by: 'id' }, 'X/a,1,5 X/b,2,6 Y/a,3 Y/b,4'],
    ['with units', 'a,b\n1.5 V,2 A\n2.5 V,3 A\n', { allColumns }, 'a,1.5,2.5 b,2,3'],
    ['of JSON records', '[{"a":1,"q":{"b":2}},{"a":3,"q":{"b":4}}]', { allColumns }, 'a,1,3 q.b,2,4'],
    ['of JSON lists', '{"a":[1,2],"b":[3,4],"c":[5,6]}', { column: ['c', 'a'] }, 'c,5,6 a,1,2'],
    ['of JSON lists of two lengths', '{"a":[1,2,3],"b":[4,5]}', { allColumns }, 'a,1,2,3 b,4,5'],
    ['of JSON pairs', '{"a":[["2024-01-02",1]],"b":[["2024-01-02",2]]}', { allColumns }, 'a,1 b,2'],
    ['of JSON pairs, chosen', '{"a":[["2024-01-02",1]],"b":[["2024-01-02",2]]}', { column: ['b'] }, 'b,2'],
  ])('%s', async (_, text, options, expected) => {
    expect(byName(await read(text, options, 'data')).join(' ')).toBe(expected);
  });

  test('names the columns that it leaves out, and those that it reads', async () => {
    const seen: ColumnsRead[] = [];
    const { notices } = await read(WIDE, { allColumns, onColumns: (columns) => seen.push(columns) });
    expect(notices).toMatch(/left out .*note \(2\)/);
    expect(seen).toEqual([{ values: ['AAA', 'BBB'], times: ['Date'] }]);
  });

  test('one --column still names the series after its file', async () => {
    expect(byName(await read(WIDE, toReadOptions({ column: ['AAA'] })))).toEqual([['data', 1, 2]]);
  });

  test.each<ReadOptions>([{ column: [] }, { column: 'a', allColumns }, { rows: true, allColumns }, { zone: 'Mars' }])(
    '%j is misuse',
    (options) => expect(read(WIDE, options)).rejects.toThrow(RangeError),
  );
});

describe('a choice made from the first rows is checked against the rest', () => {
  const late = (gap: string, end = ''): string =>
    `date,station,rain\n${linesOf(640, (row) => `${dayOf(row)},47,${row < 600 ? gap : row + end}`)}`;
  const records = linesOf(640, (row) => JSON.stringify({ id: 47, ...(row >= 600 && { q: { rain: row } }) }));

  test.each([late(''), late('NA'), late('offline'), late('', ' mm')])(
    'refuses a column that starts late: %#',
    async (text) => {
      expect(await failure(read(text))).toMatch(/COLUMN data.csv, line 6\d\d: .*station \(2\), rain \(3\)/);
    },
  );

  test.each([late(''), late('', ' mm')])('takes it in among all columns: %#', async (text) => {
    const [station, rain] = byName(await read(text, { allColumns }));
    expect([station.length, rain.length, rain[0], rain[600], rain[601]]).toEqual([641, 641, 'rain', NaN, 600]);
  });

  test('leaves out one that goes on with other cells', async () => {
    const result = await read(`${late('')}${dayOf(640)},47,5:30\n`, { allColumns });
    expect([byName(result).length, result.notices]).toEqual([1, expect.stringMatching(/"5:30" in column rain/)]);
  });

  test('passes over remarks that start late', async () => {
    const text = `v,note\n${linesOf(640, (row) => `${row % 7},${row < 600 ? '' : 'checked'}`)}`;
    expect((await read(text)).values).toHaveLength(640);
  });

  test('refuses dates that start late', async () => {
    const text = `when,v\n${linesOf(640, (row) => `${row < 600 ? '' : dayOf(-row)},${row % 7}`)}`;
    expect(await failure(read(text, { column: 'v' }))).toMatch(/line 602: there are dates in column when/);
  });

  test('finds a JSON field that starts late', async () => {
    expect(await failure(read(records, {}, 'x.jsonl'))).toMatch(/line 601: the field "q.rain"/);
    expect((await read(records, { column: 'q.rain' }, 'x.jsonl')).values.slice(599, 602)).toEqual([NaN, 600, 601]);
    expect(await failure(read(records, { column: 'snow' }, 'x.jsonl'))).toMatch(/no column "snow"/);
  });
});

describe('a lone column with decimal commas keeps its fractions', () => {
  test.each<[string, ReadOptions?]>([
    ['Device,Meter\nVersion,1.9\nUnit,mV\n\n12,5\n-3,25\n7,75\n'],
    ['Unit,mV\n12,5\n-3,25\n7,75\n-0,5\n'],
    ['Voltage, mV\n12,5\n-3,25\n7,75\n', { decimal: 'comma' }],
  ])('%j', async (text, options) => {
    expect((await read(text, options)).values.slice(0, 3)).toEqual([12.5, -3.25, 7.75]);
  });

  test('but a counter beside whole numbers stays two columns', async () => {
    expect((await read('Log\ntime,v\n\n1,5\n2,25\n3,7\n')).values).toEqual([5, 25, 7]);
  });
});

describe('a second table', () => {
  const first = 'date,v\n2024-01-01,1\n2024-01-02,2\n';

  test.each(['\nWeighted\ndate,v\n2024-01-01,8\n2024-01-02,9\n', '\nyear,low,high\n2023,8,9\n'])(
    'is refused, unless the first is asked for: %j',
    async (rest) => {
      expect(await failure(read(first + rest))).toMatch(/line 5: another table starts here/);
      expect((await read(first + rest, { firstTable: true })).values).toEqual([1, 2]);
    },
  );

  test('that carries the first on is read', async () => {
    expect((await read(`Prices\n${first}Prices\ndate,v\n2024-01-03,3\n`)).values).toEqual([1, 2, 3]);
  });

  test('is not mistaken for a damaged row', async () => {
    expect(await failure(read(`${first}\nread,error\n2024-01-04,4\n`))).toMatch(/TIME data.csv, line 5/);
  });
});
