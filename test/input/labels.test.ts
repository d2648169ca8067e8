import { describe, expect, test } from 'vitest';
import type { ReadOptions } from '../../lib/input/index.js';
import { byName, linesOf, read } from './helpers.js';

const [A, B] = [1704067200, 1704153600];
const DAYS = ['2024-01-01', '2024-01-02'];
const two = (record: (name: string, one: number, other: number, at: number) => unknown): unknown[] => [
  record('a', 1, 2, 0),
  record('b', 3, 4, 1),
];

describe("a record's list of samples is a series", () => {
  test.each<[string, unknown, string[] | undefined, ReadOptions?]>([
    ['plain values', two((name, x, y, at) => ({ name, status: 200 + at, data: [x, y] })), undefined],
    [
      'pairs under labels',
      {
        data: {
          result: two((job, x, y) => ({
            metric: { job, code: '200' },
            values: [
              [A, `${x}`],
              [B, `${y}`],
            ],
          })),
        },
      },
      DAYS,
    ],
    [
      'pairs with the time last',
      two((target, x, y) => ({
        target,
        datapoints: [
          [x, A],
          [y, B],
        ],
      })),
      DAYS,
    ],
    [
      'records, newest first',
      two((symbol, x, y) => ({
        symbol,
        last: y + 0.5,
        history: [
          { date: DAYS[1], close: y },
          { date: DAYS[0], close: x },
        ],
      })),
      DAYS,
    ],
    [
      'one column of records',
      two((symbol, x, y) => ({
        symbol,
        bars: [
          { t: A, o: 9, c: x },
          { t: B, o: 9, c: y },
        ],
      })),
      DAYS,
      { column: 'c' },
    ],
    [
      'a list of records, by its name',
      two((id, x, y) => ({
        id,
        bars: [
          { t: A, c: x },
          { t: B, c: y },
        ],
      })),
      DAYS,
      { column: 'bars' },
    ],
    ['lists side by side', two((id, x, y) => ({ id, time: DAYS, v: [x, y] })), DAYS],
    ['keyed by time', two((metric, x, y) => ({ metric, dps: { [A]: x, [B]: y } })), DAYS],
    [
      'rows with names',
      {
        results: [
          {
            series: two((host, x, y) => ({
              name: 'cpu',
              tags: { host },
              columns: ['time', 'v'],
              values: [
                [DAYS[0], x],
                [DAYS[1], y],
              ],
            })),
          },
        ],
      },
      DAYS,
    ],
    [
      'beside static features',
      two((item_id, x, y) => ({ start: DAYS[0], item_id, feat_static_cat: [7], target: [x, y] })),
      undefined,
    ],
    [
      'beside a shared list of times',
      { categories: DAYS, series: two((name, x, y) => ({ name, data: [x, y] })) },
      DAYS,
    ],
    ['in arrays', two((name, x, y) => [name, [x, y]]), undefined],
    ['named by --by', two((site, x, y, at) => ({ id: at, site, v: [x, y] })), undefined, { by: 'site' }],
    ['chosen among several', two((id, x, y) => ({ id, low: [0, 0], high: [x, y] })), undefined, { column: 'high' }],
  ])('%s', async (_, document, times, options) => {
    const result = await read(JSON.stringify(document), options, 'x.json');
    expect([byName(result).join(' '), result.times]).toEqual(['a,1,2 b,3,4', times]);
  });

  test('one sample is not two values', async () => {
    const text = JSON.stringify(two((job, x) => ({ metric: { job }, value: [A, `${x}`] })));
    expect(byName(await read(text, {}, 'x.json')).join(' ')).toBe('a,1 b,3');
  });

  test('past the first records, with empty and unnamed ones', async () => {
    const text = linesOf(600, (row) => JSON.stringify({ code: 200, v: row === 1 ? [] : [row, 0.5] }));
    const result = await read(text, {}, 'x.jsonl');
    expect([result.series.length, byName(result).at(-1)]).toEqual([599, ['600', 599, 0.5]]);
    expect(result.notices).toMatch(/line 2: records with no samples/);
  });

  test.each([
    [DAYS.map((date, at) => ({ date, v: at + 1, spectrum: [5, 6, 7, 8, 9] })), [1, 2]],
    [[1.5, 2.5].map((v) => ({ v, position: [59.9, 10.7] })), [1.5, 2.5]],
  ])('but rows keep their own values: %j', async (records, values) => {
    expect(await read(JSON.stringify(records), {}, 'x.json')).toMatchObject({
      values,
      notices: expect.stringMatching(/lists in .* left out/),
    });
  });
});

describe('a calendar grid is one series', () => {
  const count = (length: number, from = 1): number[] => Array.from({ length }, (_, at) => from + at);
  const months = (language: string): string[] =>
    count(12, 0).map((month) => new Date(2001, month, 15).toLocaleString(language, { month: 'short' }));
  const rows = (width: number, ...keys: string[]): string[] =>
    keys.map((key, at) => `${key},${count(width, 1 + at * width).join()}`);
  const years = rows(12, '2001', '2002');

  test.each<[string, string[], number, string, ReadOptions?]>([
    ['months', [`Year,${months('en').join()}`, ...years], 24, '2002-12-01', { rows: true }],
    ['months, unasked', [`Rok,${months('pl').join()}`, ...years], 24, '2002-12-01'],
    ['numbered months', [`Year,${count(12).join()}`, ...years], 24, '2002-12-01', { rows: true }],
    ['newest year first', [`Year,${months('de').join()}`, ...years.toReversed()], 24, '2002-12-01'],
    [
      'with sums and a footer',
      [`Year,${months('en').join()},Annual`, ...years.map((row) => `${row},78`), `Mean,${count(13).join()}`],
      24,
      '2002-12-01',
    ],
    ['no header', years, 24, '2002-12-01', { rows: true }],
    [
      'under a second header row',
      ['Rain,Sum,Sum,Sum,Sum', 'Year,Q1,Q2,Q3,Q4', ...rows(4, '2001.0', '2002.0')],
      8,
      '2002-10-01',
    ],
    ['quarters', ['Year,Q1,Q2,Q3,Q4', ...rows(4, '2001', '2002')], 8, '2002-10-01'],
    [
      'hours',
      [
        `Date,${count(24)
          .map((hour) => `H${hour}`)
          .join()}`,
        ...rows(24, '2001-01-01', '2001-01-02'),
      ],
      48,
      '2001-01-03',
    ],
    [
      'times of day',
      ['Date,00:00,06:00,12:00,18:00', ...rows(4, '13/01/2001', '14/01/2001')],
      8,
      '2001-01-14T18:00:00',
    ],
    [
      'days',
      [`Year,Month,${count(31).join()}`, ...rows(31, '2001,1'), `2001,2,${count(28, 32).join()},,,`],
      59,
      '2001-02-28',
    ],
  ])('%s', async (_, lines, length, last, options) => {
    const { series, values, times } = await read(lines.join('\n'), options);
    expect([series.length, values, times?.at(-1)]).toEqual([1, count(length), last]);
  });

  test('for each key', async () => {
    const text = 'Site,Year,Q1,Q2,Q3,Q4\nA,2001,1,2,3,4\nB,2001,5,6,7,8\nA,2002,9,10,11,12\n';
    expect(byName(await read(text, { rows: true, by: 'Site' })).join(' ')).toBe('A,1,2,3,4,9,10,11,12 B,5,6,7,8');
  });

  test.each<[ReadOptions, string]>([
    [{ rows: true, by: 'Year' }, '2001,1,2,3,4 2002,5,6,7,8'],
    [{ rows: true, skipColumns: 1 }, '1,1,2,3,4 2,5,6,7,8'],
    [{ column: 'Q2' }, 'data,2,6'],
  ])('unless %j asks otherwise', async (options, expected) => {
    expect(byName(await read('Year,Q1,Q2,Q3,Q4\n2001,1,2,3,4\n2002,5,6,7,8\n', options)).join(' ')).toBe(expected);
  });
});

test.each(['id,t1,t2,t3,kind\n7,1,2,3,0\n8,4,5,6,1', 'a,b,c,label\n1,2,3,0\n4,5,6,1', 'class,0,1,2\n9,1,2,3\n9,4,5,6'])(
  'the header tells labels from samples: %j',
  async (text) => {
    const result = await read(text, { rows: true });
    expect([byName(result).join(' '), result.notices]).toEqual(['1,1,2,3 2,4,5,6', expect.stringMatching(/as labels/)]);
  },
);
