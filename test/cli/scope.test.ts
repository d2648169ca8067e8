// The flags that `search`, `scan` and `nearest` share: which windows count, and what is added to each match.
import { beforeAll, describe, expect, test } from 'vitest';
import { parseLeastRange } from '../../lib/question/forms.js';
import { OrderIndex } from '../../lib/index.js';
import { expectFailure, Workspace, withoutVersion } from './harness.js';

const smi = new Workspace();
const PRICES = { AA: [10, 20, 25, 20, 40, 50], AB: [100, 101, 99, 102, '', 90], B: [4, 8, 6, 3, 3, 9] };
const READ = 'prices.csv --column price --by symbol';

/** `search` and `scan` must print the same. */
function both(flags: string) {
  const { status, stdout, stderr } = smi.run(`search prices.smi ${flags}`);
  const scanned = smi.run(`scan ${READ} ${flags}`);
  expect({ status: scanned.status, stdout: scanned.stdout }).toEqual({ status, stdout: withoutVersion(stdout) });
  return { stdout, stderr };
}

const positions = (flags: string) => JSON.parse(both(`${flags} --json`).stdout).matches.map(({ position }) => position);

beforeAll(async () => {
  const rows = Object.entries(PRICES).flatMap(([name, values]) =>
    values.map((value, day) => `${name},2019-03-0${day + 1},${value}\n`),
  );
  smi.write('prices.csv', `symbol,date,price\n${rows.join('')}`);
  expect(smi.run(`build ${READ}`).status).toBe(0);
  await OrderIndex.buildFile([-3, 1, 0, 2, 2.1, -1], smi.path('signed.smi'));
});

describe('the scope', () => {
  // Without one, the rises are at 0, 1, 3, 4, 6, 8, 12 and 16.
  test.each([
    ['--series *B --series AB --limit 3', [6, 8, 12]],
    ['--from 2019-03-02 --to 2019-03-05', [1, 8]],
    ['--min-range 6 --no-overlap', [0, 3, 16]],
    ['--min-range 50% --series A*', [0, 3]],
  ])('%s', (flags, expected) => {
    expect(positions(`--pattern 1,2 ${flags}`)).toEqual(expected);
  });

  test('a range of exactly the percentage is enough', async () => {
    using index = await OrderIndex.build(Array.from({ length: 100 }, (_, fall) => [100, 99 - fall]).flat());
    for (let percent = 1; percent <= 100; percent++) {
      expect(await index.count([2, 1], parseLeastRange(`${percent}%`))).toBe(101 - percent);
    }
  });

  test.each([
    ['*', ['a*', 'aa', 'aba', 'a.c', 'a']],
    ['a*', ['a*']],
    ['a*a', ['aa', 'aba']],
    ['*.*', ['a.c']],
    ['*a*a*', ['aa', 'aba']],
    ['a*b*a', ['aba']],
  ])('--series %s', async (text, names) => {
    using index = await OrderIndex.build(['a*', 'aa', 'aba', 'a.c', 'a'].map((name) => ({ name, values: [1] })));
    const { matches } = await index.ask('search', { pattern: [1], series: text });
    expect(matches.map(({ series }) => series)).toEqual(names);
  });

  test.each([
    ['search prices.smi --pattern 1,2 --series Z*', 1, /No series has a name that fits "Z\*"/],
    ['search prices.smi --pattern 1,2 --series ab', 1, /No series is named "ab"\. Try "AB"/],
    ['search absent.smi --pattern 1,2 --from 01/02/03', 2, /--from: "01\/02\/03" is no clear time/],
    ['search absent.smi --pattern 1,2 --from 2019 --to 2019', 2, /Nothing is at or after/],
    ['search absent.smi --pattern 1,2 --min-range -5%', 2, /such as 10%/],
    ['search signed.smi --pattern 1,2 --from 2019', 1, /times/],
    ['extract signed.smi --to 2019', 1, /no times\. Use --start/],
  ])('%s is refused', (line, status, message) => {
    expectFailure(smi.run(line), status, message);
  });

  test('extract takes times from each series, within --start and --end', () => {
    expect(smi.run('extract prices.smi --from 2019-03-02 --to 2019-03-04 --start 2 --times').stdout).toBe(
      'AA\t2019-03-03\t25\nAB\t2019-03-02\t101\nAB\t2019-03-03\t99\nB\t2019-03-02\t8\nB\t2019-03-03\t6\n',
    );
    expect(smi.run('extract prices.smi --series B --from 2019-03-05T12:00').stdout).toBe('9\n');
  });
});

describe('--after and --values', () => {
  test('add columns to the lines, and a summary to standard error', () => {
    const { stdout, stderr } = both('--pattern 1,2 --series AA --after 1 --values');
    expect(stdout.split('\n').map((line) => line.split('\t').slice(4))).toEqual([
      ['25%', '10 20'],
      ['-20%', '20 25'],
      ['25%', '20 40'],
      ['', '40 50'],
      [],
    ]);
    expect(stderr.split('\n')).toEqual([
      'After 1 step  windows     rose  not followed  lower quartile   median  upper quartile',
      'matches             3  2 (67%)             1          +2.50%  +25.00%         +25.00%',
      'any window          4  3 (75%)                       +13.75%  +25.00%         +43.75%',
      '1 could not be followed: no change is known 1 step later, as when a series ends first.',
      'Matches rose 8.3 points less often than any window, but they lie in only 2 periods, too few to tell an edge from chance.',
      '',
    ]);
  });

  test('measure no change to a gap, or into the next series', () => {
    const { matches, outlook, baseline } = JSON.parse(
      both('--pattern 1,2 --after 1 --change difference --json').stdout,
    );
    expect(matches.map(({ change }) => change)).toEqual([5, -5, 10, null, -2, null, -2, null]);
    expect(outlook).toEqual([{ step: 1, count: 5, rose: 2, fell: 3, quartiles: [-2, -2, 5] }]);
    expect(baseline).toMatchObject([{ count: 10, rose: 5, fell: 4 }]);
  });

  test('give differences where values may be negative', () => {
    expect(smi.run('search signed.smi --pattern 1,2 --after 1').stdout).toMatch(/\t-1\n.*\t0\.1\n.*\t-3\.1\n$/);
    // This match has positive values only, and the baseline has not.
    const { stdout } = smi.run('search signed.smi --pattern 2,1,3 --after 1 --count --json');
    expect(JSON.parse(stdout)).toMatchObject({ count: 1, relative: false, outlook: [{ rose: 1 }] });
  });

  test('subtract 64-bit integers exactly', async () => {
    await OrderIndex.buildFile(BigInt64Array.of(0n, 2n ** 62n, 2n ** 62n - 3n), smi.path('close.smi'));
    expect(smi.run('search close.smi --pattern 1,2 --after 1 --change difference').stdout).toMatch(/\t-3\n$/);
  });

  test('keep values exact in JSON', async () => {
    await OrderIndex.buildFile(Float32Array.of(0.1, Infinity), smi.path('floats.smi'));
    await OrderIndex.buildFile(BigInt64Array.of(5n, 2n ** 62n + 1n), smi.path('large.smi'));
    const values = (file) =>
      JSON.parse(smi.run(`search ${file} --pattern 1,2 --values --json`).stdout).matches[0].values;
    expect(['floats.smi', 'large.smi'].map(values)).toEqual([
      [Math.fround(0.1), 'Infinity'],
      [5, '4611686018427387905'],
    ]);
  });
});

describe('--csv', () => {
  test('has a header, plain numbers and names as text', async () => {
    expect(both('--pattern 1,2 --series AA --from 2019-03-04 --after 1 --values --csv').stdout.split('\n')).toEqual([
      'position,series,offset,time,change,relative,length,end_time,end_value,later_time,later_value,value_1,value_2',
      '3,"AA",3,2019-03-04,0.25,true,2,2019-03-05,40,2019-03-06,50,20,40',
      '4,"AA",4,2019-03-05,,true,2,2019-03-06,50,,,40,50',
      '',
    ]);
    expect(both('--pattern 1,1,1 --csv').stdout).toBe('position,series,offset,time\n');
    await OrderIndex.buildFile([{ name: '=1,"a"', values: [1, 2] }], smi.path('formula.smi'));
    expect(smi.run('nearest formula.smi --pattern 1,2 --csv').stdout).toContain(`\n0,"'=1,""a""",0,,1\n`);
    expect(smi.run('shapes formula.smi --length 2 --csv').stdout).toBe('shape,length,count,share\n"1 2",2,1,1\n');
  });

  test('gives a line for each window of --like, and says which it left out', () => {
    const { stdout, stderr } = both('--like * --length 2 --after 1 --count --csv');
    const rows = stdout
      .trimEnd()
      .split('\n')
      .map((line) => line.split(','));
    expect(rows.map((row) => row.slice(0, 6).join())).toEqual([
      'like_series,like_offset,like_time,count,followed,rose',
      '"AA",4,2019-03-05,8,4,1',
      '"B",4,2019-03-05,8,5,2',
    ]);
    expect(new Set(rows.map(({ length }) => length)).size).toBe(1);
    expect(stderr).toMatch(/^Left out: "AB" has a gap at offset 4 \(2019-03-05\)/);
    expect(smi.run('search prices.smi --like A*@2018 --length 2').stderr).toMatch(/start after .*: "AA", "AB"\./);
    expectFailure(smi.run('search prices.smi --like AB* --length 2'), 1, /No window of --like/);
  });
});

test('search takes data files too', () => {
  expect(smi.run(`search ${READ} --pattern 1,2`).stdout).toBe(both('--pattern 1,2').stdout);
});
