// The parts of the page that need no browser.
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sorted, toRow } from '../../lib/page/data/rows.js';
import { patternOf } from '../../lib/page/data/shape.js';
import { filtersFor } from '../../lib/page/state/filters.js';
import { readLink, writeLink } from '../../lib/page/state/link.js';
import { COLUMNS } from '../../lib/page/state/state.js';
import { toCsv } from '../../lib/page/text/csv.js';
import { formatChange, formatScore, formatValue } from '../../lib/page/text/format.js';
import { parsePeriod, parsePoints } from '../../lib/page/text/parse.js';
import { parseLeastRange } from '../../lib/question/forms.js';
import { stretch } from '../../lib/engine/pattern/stretch.js';

describe('a link', () => {
  const optional = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { nil: undefined });
  const name = fc.string({ unit: 'grapheme', maxLength: 6 });
  const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
  const count = fc.integer({ min: 2, max: 1000 });
  const time = fc.oneof(
    number,
    fc.date({ noInvalidDate: true }).map(Number),
    fc.integer({ min: -700_000, max: 50_000 }).map((day) => day * 86_400_000),
  );
  const reference = fc.record({ series: name, length: count, offset: optional(fc.nat()), time: optional(time) });
  const state = fc.record({
    index: name,
    pattern: fc.oneof(reference, fc.record({ points: fc.array(number, { minLength: 1 }), stretch: optional(count) })),
    find: fc.constantFrom('nearest', 'exact'),
    overlap: optional(fc.boolean()),
    ties: fc.constantFrom('equal', 'position'),
    filters: fc.record(
      {
        series: fc.uniqueArray(name, { minLength: 1 }),
        from: fc.constantFrom(['2015'], ['2015-06-30 14:05']),
        to: fc.constant(['2016-02']),
        minRange: fc.constantFrom(['2.5'], ['10%']),
        latest: fc.constant(['true']),
        endsFrom: fc.constant(['2016']),
        minScore: fc.constant(['-0.5']),
      },
      { requiredKeys: [] },
    ),
    past: fc.boolean(),
    limit: count,
    steps: count,
    relative: fc.constantFrom(true, false, 'auto'),
    sort: optional(fc.record({ column: fc.constantFrom(...COLUMNS), descending: fc.boolean() })),
    common: fc.integer({ min: 3, max: 8 }),
    view: optional(reference),
    match: optional(reference),
  });

  test('restores any state', () => {
    const restores = fc.property(state, (given) => {
      expect(readLink(writeLink(given))).toEqual({ state: given, problems: [], fragment: writeLink(given) });
    });
    fc.assert(restores, { seed: 10, numRuns: 200 });
  });

  test('means an exact search only if it says so', () => {
    expect(readLink('#index=prices&pattern=1+3+2').state).toMatchObject({
      pattern: { points: [1, 3, 2] },
      find: 'nearest',
    });
    expect(readLink('#pattern=1+3+2&find=exact&ties=position').state).toMatchObject({
      find: 'exact',
      ties: 'position',
    });
  });

  test('gives each kind of question the filters that it takes', () => {
    const { filters } = readLink('#in=a&in=b*&in=a&to=2016&range=5%25&latest=true&endsFrom=2015&minScore=0.5').state;
    const [to, endsFrom] = ['2017', '2015'].map(Date.parse);
    const scope = { series: ['a', 'b*'], to, minRelativeRange: 0.05, latest: true, endsFrom };
    expect(filtersFor('shapes', filters)).toEqual(scope);
    expect(filtersFor('nearest', filters)).toEqual({ ...scope, minScore: 0.5 });
  });

  test.each([
    ['9007199254740993 9007199254740992 1', [3, 2, 1]],
    ['inf 0 -inf inf', [3, 2, 1, 3]],
    ['1e20 100000000000000000000 100000000000000000001', [1, 1, 2]],
    [`1${'0'.repeat(350)} inf 1`, [2, 3, 1]],
  ])('keeps the order of values that no finite double holds, case %#', (text, order) => {
    const { state } = readLink(`#${new URLSearchParams({ pattern: text })}`);
    expect(state.pattern.points).toEqual(parsePoints(text));
    expect(patternOf(state.pattern.points)).toEqual(order);
    expect(patternOf(readLink(writeLink(state)).state.pattern.points)).toEqual(order);
  });

  test('loses only its damaged fields, and names them', () => {
    const { state, problems } = readLink('#find=exact&pattern=1+2&from=2015-02-30&steps=-1&to=2016');
    expect(state).toMatchObject({ pattern: { points: [1, 2] }, steps: 20 });
    expect(state.filters).toEqual({ to: ['2016'] });
    expect(problems).toEqual([expect.stringContaining('from is damaged'), expect.stringContaining('steps is damaged')]);
  });
});

test.each([
  ['2015', '2015-01-01', '2016-01-01'],
  ['2015-12', '2015-12-01', '2016-01-01'],
  ['2016-2-29', '2016-02-29', '2016-03-01'],
  ['0050-01-01', '0050-01-01', '0050-01-02'],
  ['2015-06-30 23:59', '2015-06-30T23:59Z', '2015-07-01'],
  ['2015-06-30T00:00:00.250Z', '2015-06-30T00:00:00.250Z', '2015-06-30T00:00:00.251Z'],
])('%s is the period from %s up to %s', (text, start, end) => {
  expect(parsePeriod(text)).toEqual({ start: Date.parse(start), end: Date.parse(end) });
});

test.each(['', '15', '2015-13', '2015-02-29', '2015-01-00', '2015-01-01 24:00', '1/2/2015'])(
  '“%s” is no date',
  (text) => {
    expect(() => parsePeriod(text)).toThrow('is not a date');
  },
);

test('a least range is in units or in percent', () => {
  expect(['2.5', '10 %'].map(parseLeastRange)).toEqual([{ minRange: 2.5 }, { minRelativeRange: 0.1 }]);
  for (const text of ['-1', '%', '1e999']) expect(() => parseLeastRange(text)).toThrow('or a percentage');
});

test('a stretched shape keeps its ends, its level parts and its symmetry', () => {
  const stretched = (points: number[], length: number) => [...stretch(points, length)];
  expect(stretched([0, 4, 2], 5)).toEqual([0, 2, 4, 3, 2]);
  expect(new Set(stretched([0.1, 0.1], 50))).toEqual(new Set([0.1]));
  const peak = stretched([0.1, 0.7, 0.1], 30);
  expect(peak).toEqual(peak.toReversed());
});

test('figures say no more than is true', () => {
  expect([1, 0.99999, -0.5].map(formatScore)).toEqual(['1.000', '0.999', '−0.500']);
  expect([Math.fround(0.1), 123456789, null].map(formatValue)).toEqual(['0.1', '123456789', 'no value']);
  expect([0.01234, -0.5, 0, null].map((change) => formatChange(change, true))).toEqual(['+1.2%', '−50.0%', '0%', '–']);
});

describe('a row', () => {
  const row = (values: (number | string | null)[], relative = false, series = 'a') =>
    toRow({ series, offset: 0, values }, 2, values.length - 2, relative);

  test('has the range of the match, and the change after it', () => {
    expect(row([-8, -4, 0, -3])).toMatchObject({ range: 4, change: 1 });
    expect(row([-8, -4, 0, -3], true)).toMatchObject({ range: 0.5, change: 0.25 });
    expect(row([1, 0, 5], true).change).toBeNull();
    expect(row([1, 'Infinity', 5])).toMatchObject({ range: null, change: null });
    expect(row([1n, 4n, 2n].map((low) => String(2n ** 62n + low)))).toMatchObject({ range: 3, change: -2 });
  });

  test.each([
    [[10.1, 14.43, 14.53], false, '4.33,0.1'],
    [[3386.14, 3386.15, 3386.12], false, '0.01,-0.03'],
    [[9999, 10_000, 10_000.1], true, '0.0001,0.00001'],
    [[1e-20, 3e-20, 4e-20], false, '2e-20,1e-20'],
    [[0, 123456789012345, 0], false, '123456789012345,-123456789012345'],
  ])('of %j has no noise in CSV', (values, relative, figures) => {
    expect(toCsv([row(values, relative)], { steps: 1, relative }).split('\r\n')[1]).toBe(`"a",0,,,1,${figures}`);
  });

  test('holds nothing after the steps that were known', () => {
    const match = { series: 'a', offset: 0, values: [1, 2, 3, 4], times: [5, 6, 7, 8], change: null, knownSteps: 1 };
    expect(toRow(match, 2, 2, false)).toMatchObject({ values: [1, 2, 3, null], times: [5, 6, 7, null], change: null });
  });

  test('without a figure sorts last either way', () => {
    const rows = [null, 5, 3].map((later) => row([1, 2, later]));
    const changes = (descending: boolean) => sorted(rows, { column: 'change', descending }).map(({ change }) => change);
    expect([changes(false), changes(true)]).toEqual([
      [1, 3, null],
      [3, 1, null],
    ]);
  });

  test.each([
    ...['=1+1', '+1', '-1', '@A1', '\t=1', ' =1', '007', '1e5', 'MARCH1', 'true'].map((name) => [name, `"'${name}"`]),
    ...['Jan 1 2000', 'January 1, 2000', 'Sat, Jan. 1st, 2000', 'Dec-31-99 5:00 PM'].map((name) => [
      name,
      `"'${name}"`,
    ]),
    ['Market 5 index', '"Market 5 index"'],
    ['BRK.B', '"BRK.B"'],
    ['a,"b"\n=c', '"a,""b""\n=c"'],
  ])('named %j stays text in CSV', (name, cell) => {
    const csv = toCsv([row([1, 2, -1], false, name)], { steps: 1, relative: false });
    expect(csv.split('\r\n')[1]).toBe(`${cell},0,,,1,1,-3`);
  });
});
