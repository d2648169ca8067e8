import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { dayOf, linesOf } from '../input/helpers.js';
import { expectFailure, Workspace } from './harness.js';

const space = new Workspace();
let count = 0;

/** Builds an index that is named after its file, and gives the command that appends `later` to it. */
function appending(first, later, flags = '') {
  const name = `s${count++}`;
  space.write(`${name}.csv`, first);
  space.write(`${name}-later.csv`, later);
  expect(space.run(`build ${name}.csv ${flags}`.trim())).toMatchObject({ status: 0 });
  const rows = () =>
    space
      .run(`extract ${name}.smi --times`)
      .stdout.trim()
      .replaceAll(`${name}\t`, '')
      .replaceAll('\t', ' ')
      .split('\n');
  return { name, rows, append: (more = '') => space.run(`append ${name}.smi ${name}-later.csv ${more}`.trim()) };
}

test.each([
  ['a column that has moved', 'd,a,b\n2024-01-01,1,5\n', 'd,b,a\n2024-01-02,6,2\n', '--column 2', '2024-01-02 2'],
  ['rows with no header', 'd,a,b\n2024-01-01,1,5\n', '2024-01-02,2,6\n', '--column b', '2024-01-02 6'],
  [
    'a clock of few digits',
    'date,time,v\n20240101,2330,1\n',
    'date,time,v\n20240102,5,2\n',
    '--column v',
    '2024-01-02T00:05:00Z 2',
  ],
  ['another dialect', 'd;v\n2024-01-01;1,5\n', 'd,v\n2024-01-02,1.250\n', '', '2024-01-02 1.25'],
  ['a heading in another case', 'd,a\n2024-01-01,1\n', 'D,A\n2024-01-02,2\n', '--all-columns', 'a 2024-01-02 2'],
  ['first rows with dates', 'date,v\n', 'date,v\n2024-01-02,2\n', '', '2024-01-02 2'],
  [
    'a local midnight after dates',
    'd,v\n2024-01-01 00:00+01:00,1\n',
    'd,v\n2024-01-02 00:00+01:00,2\n',
    '',
    '2024-01-02 2',
  ],
  [
    'a local midnight after hours',
    'd,v\n2024-01-01 23:00+01:00,1\n',
    'd,v\n2024-01-02 00:00+01:00,2\n',
    '',
    '2024-01-01T23:00:00Z 2',
  ],
  ['a price that is far only from the new rows', 'v\n98\n101\n', 'v\n20\n21\n99.99\n', '', ' 99.99'],
])('an append reads %s', (_, first, later, flags, last) => {
  const { append, rows } = appending(first, later, flags);
  expect(append()).toMatchObject({ status: 0 });
  expect(rows().at(-1)).toBe(last);
});

test.each([
  ['another column', 'd,level\n2024-01-01,1\n', 'd,depth\n2024-01-02,2\n', '', '--column "depth"', '2024-01-02 2'],
  ['another ticker', 'd,sym,v\n2024-01-01,FB,1\n', 'd,sym,v\n2024-01-02,META,2\n', '', '--by none', '2024-01-02 2'],
  [
    'another key',
    'd,sym,v\n2024-01-01,A,1\n',
    'd,ticker,v\n2024-01-02,A,2\n',
    '--by sym',
    '--by',
    'A 2024-01-02 2',
    ' ticker',
  ],
  ['another unit', 'd,v\n2024-01-01,1 W\n', 'd,v\n2024-01-02,2 kW\n', '', '--series', 'big 2024-01-02 2', ' big'],
  [
    'another unit in the heading',
    'd,v (W)\n2024-01-01,1\n',
    'd,v (kW)\n2024-01-02,2\n',
    '--column v',
    '--series',
    'big 2024-01-02 2',
    ' big',
  ],
  [
    'a lone -999',
    'd,v\n2024-01-01,1\n2024-01-02,2\n',
    'd,v\n2024-01-03,-999\n',
    '',
    '--missing -999',
    '2024-01-03 NaN',
  ],
])('an append refuses %s, and its advice works', (_, first, later, flags, advice, last, addition = '') => {
  const { append, rows } = appending(first, later, flags);
  const before = rows();
  expectFailure(append(), 1, RegExp(advice));
  expect(rows()).toEqual(before);
  expect(append(advice.replaceAll('"', '') + addition)).toMatchObject({ status: 0 });
  expect(rows().at(-1)).toBe(last);
});

test('a later nanosecond does not replace an earlier one', () => {
  const tick = (nano) => `2024-03-01T10:00:00.00000000${nano}Z,${nano}\n`;
  const { name, append, rows } = appending(`t,v\n${tick(1)}${tick(2)}`, `t,v\n${tick(3)}`);
  expectFailure(append('--replace-existing'), 1, /Start the file with an earlier row/);
  space.write(`${name}-later.csv`, `t,v\n${tick(1)}${tick(2)}${tick(3)}`);
  expect([append('--replace-existing').status, rows().length]).toEqual([0, 3]);
});

test("another file's rows need --series", () => {
  space.write('AAA.csv', 'd,v\n2024-01-01,1\n');
  space.write('BBB.csv', 'd,v\n2024-01-02,2\n');
  space.run('build AAA.csv -o stocks.smi');
  expectFailure(space.run('append stocks.smi BBB.csv'), 1, /--series AAA to extend it, or --series BBB/);
  expect(space.run('append stocks.smi BBB.csv --series BBB').stderr).toContain('new: "BBB"');
});

test('JSON records keep the labels that named them', () => {
  const reply = (time, ...hosts) =>
    JSON.stringify(
      hosts.map(([host, job]) => ({
        metric: { host, job },
        values: [
          [time, '1'],
          [time + 60, '2'],
        ],
      })),
    );
  space.write('one.json', reply(1_710_000_000, ['a', 'x'], ['b', 'x']));
  space.write('two.json', reply(1_710_000_120, ['a', 'x'], ['c', 'y']));
  space.run('build one.json');
  expect(space.run('append one.smi two.json').stderr).toContain('("a"; new: "c")');
});

test('an index of version 1 takes rows as it read them', async () => {
  const reading = { given: {}, inferred: {}, sources: { several: false, prefixed: false, owners: [], shared: [] } };
  const at = Date.UTC(2024, 0, 1, 6);
  await OrderIndex.buildFile([{ name: 'raw', values: Int32Array.of(1) }], space.path('raw.smi'), { reading });
  await OrderIndex.buildFile([{ name: 'log', values: [1], times: [at] }], space.path('log.smi'), { reading });
  space.write('raw.bin', Int32Array.of(2, 3));
  space.write('log.csv', 'Time (GMT-07:00),v\n2024-01-01 07:00,2\n');
  expect([space.run('append raw.smi raw.bin').status, space.run('append log.smi log.csv').status]).toEqual([0, 0]);
  expect(space.run('extract raw.smi').stdout).toBe('1\n2\n3\n');
  expect(space.run('extract log.smi --times').stdout).toContain('2024-01-01T07:00:00Z');
});

test('watch ends at a reordered header, and no match spans an outage', () => {
  const reordered = space.pipe('a,b\n1,9\nb,a\n9,2\n', 'watch --pattern 1,2 --column a --skip-bad-rows');
  expectFailure(reordered, 1, /line 3: this header differs/);
  const feed = linesOf(9, (row) => `${dayOf(row < 8 ? row : 99)},${row < 8 ? -row : 5}`);
  const matches = (flags) => space.pipe(feed, `watch --pattern 1,2${flags}`).stdout;
  expect([matches(''), matches(' --max-gap none')]).toEqual(['', expect.stringContaining('2001-01-08')]);
});

test.each([
  [
    ['2024-01-01T00:00:00Z', '2024-01-02T00:00:00.000250Z'],
    ['2024-01-01T00:00:00.000000Z', '2024-01-02T00:00:00.000250Z'],
  ],
  [
    [...Array.from({ length: 99 }, (_, row) => dayOf(row)), `${dayOf(99)} 12:00`],
    ['2001-01-01T00:00:00Z', '2001-04-10T12:00:00Z'],
  ],
])('CSV has one form of time: %#', (times, ends) => {
  space.write('times.csv', `t,v\n${times.map((time) => `${time},1\n`).join('')}`);
  space.run('build times.csv --force');
  for (const command of ['search times.smi', 'scan times.csv']) {
    const cells = space
      .run(`${command} --pattern 1 --csv`)
      .stdout.trim()
      .split('\n')
      .map((line) => line.split(',')[3]);
    expect([cells[1], cells.at(-1)]).toEqual(ends);
  }
});

test('times of day do not join dates that were local midnights', () => {
  const { append } = appending('d,v\n2024-01-02T00:00+09:00,1\n', 'd,v\n2024-01-02T01:00+09:00,2\n');
  expectFailure(append('--replace-existing'), 1, /has dates, which were local midnights/);
});

test("watch continues a series whatever station its rows name, and only in the index's unit", () => {
  const { name } = appending('date,station,temp\n2024-01-01,Oslo,1 °C\n', '');
  const watch = (cell) =>
    space.pipe(`date,station,temp\n2024-01-02,Oslo,${cell}\n`, `watch --index ${name}.smi --pattern 1,2`);
  expect(watch('2 °C').stdout).toContain(`${name}\t0\t2024-01-01`);
  expectFailure(watch('40 °F'), 1, /is in "°C", and these rows are in "°F"/);
});

test('the advice on files that cannot be merged works', () => {
  space.write('mon.csv', 'd,sym,a\n2024-01-01,A,1\n2024-01-02,A,2\n');
  space.write('tue.csv', 'd,sym,a\n2024-01-02,A,5\n');
  space.write('wed.csv', 'd,sym,b\n2024-01-03,A,3\n');
  const build = (flags) => space.run(`build ${flags} --by sym --merge -o week.smi --force`);
  const values = () => space.run('extract week.smi').stdout;
  expectFailure(build('mon.csv wed.csv'), 1, /Pass --column with its number/);
  expect([build('mon.csv wed.csv --column 3').status, values()]).toEqual([0, '1\n2\n3\n']);
  expectFailure(build('mon.csv tue.csv'), 1, /append the newer with --replace-existing/);
  build('mon.csv');
  expect([space.run('append week.smi tue.csv --replace-existing').status, values()]).toEqual([0, '1\n5\n']);
});
