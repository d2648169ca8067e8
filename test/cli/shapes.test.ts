import { readFileSync } from 'node:fs';

import { beforeAll, expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { Workspace } from './harness.js';

const workspace = new Workspace();
const rowsOf = ({ stdout }) =>
  stdout
    .split('\n')
    .slice(0, -1)
    .map((line) => line.split('\t'));

beforeAll(async () => {
  workspace.write('small.txt', '1\n2\n4\n4\n2\n5\n5\n1\n');
  const series = [
    { name: 'bandt', values: [4, 7, 9, 10, 6, 11, 3] },
    { name: 'noise', values: Array.from({ length: 70_000 }, (_, i) => (i * i) % 1009) },
  ];
  await OrderIndex.buildFile(series, workspace.path('two.smi'));
});

test('--length lists shapes with sparklines, counts and shares, then the entropy', () => {
  expect(workspace.run('shapes two.smi --series bandt --length 3 --table').stdout).toBe(
    [
      '3 shapes of 3 values in 5 windows',
      'shape  count   share  pattern',
      '▁▅█        2  40.00%  1 2 3',
      '▅█▁        2  40.00%  2 3 1',
      '▅▁█        1  20.00%  2 1 3',
      'Permutation entropy: 1.521928 bits, 0.588762 normalized (ties by position)\n',
    ].join('\n'),
  );
});

test('in JSON, the entropy breaks ties by position unless --ties is given', () => {
  const json = (flags) => JSON.parse(workspace.run(`shapes small.txt --length 2 --limit 1 --json${flags}`).stdout);
  const bits = (...counts) =>
    expect.closeTo(
      counts.reduce((sum, each) => sum + (each / 7) * Math.log2(7 / each), 0),
      12,
    );
  expect(json('')).toEqual({
    ...{ windows: 7, distinct: 3, version: expect.any(String) },
    shapes: [{ shape: [1, 2], count: 3 }],
    entropy: { bits: bits(5, 2), normalized: bits(5, 2) },
  });
  expect(json(' --ties equal').entropy).toMatchObject({ bits: bits(3, 2, 2) });
});

test('--min-count lists maximal or closed shapes, and marks those that were cut', () => {
  expect(rowsOf(workspace.pipe('1 2 4 4 2 5 5 1\n', 'shapes - --min-count 2'))).toEqual([
    ['1 2 2', '▁██', '2', ''],
    ['2 2 1', '██▁', '2', ''],
  ]);
  expect(JSON.parse(workspace.run('shapes small.txt --min-count 3 --closed --max-length 2 --json').stdout)).toEqual({
    ...{ kind: 'closed', minCount: 3, ties: 'equal' },
    shapes: [
      { shape: [1, 2], count: 3, cut: true },
      { shape: [1], count: 8 },
    ],
  });
  expect(workspace.run('shapes small.txt --min-count 9 --table').stdout).toBe('No shape occurs 9 times or more\n');
});

test.each(['--length 6 --limit 30', '--min-count 60 --closed --limit 100'])(
  'what %s prints can be searched for, and is drawn',
  (flags) => {
    const rows = rowsOf(workspace.run(`shapes two.smi ${flags} --plot shapes.svg`));
    const counts = rows.filter((row) => row.length > 1).map((row) => row[2]);
    expect(counts).toHaveLength(Number(flags.split(' ').at(-1)));
    const patterns = rows.map(([pattern]) => pattern).join('\n');
    expect(rowsOf(workspace.pipe(patterns, 'search two.smi --patterns - --count')).flat()).toEqual(counts);
    const drawn = readFileSync(workspace.path('shapes.svg'), 'utf8').match(/(?<=<title>)[\d ]+(?=<)/g);
    expect(drawn).toEqual(rows.slice(0, Math.min(40, counts.length)).map(([pattern]) => pattern));
  },
);

test.each([
  ['', 2, /--length N.*--min-count N/],
  [' --length 3 --closed', 2, /cannot be used with/],
  [' --min-count 2 --memory-limit lots', 2, /such as 500M/],
  [' --min-count 2 --memory-limit 1M', 1, /70,007 values takes 2 MiB, and the memory limit is 1 MiB/],
])('"shapes two.smi%s" is refused', (flags, status, message) => {
  expect(workspace.run(`shapes two.smi${flags}`)).toMatchObject({
    status,
    stdout: '',
    stderr: expect.stringMatching(message),
  });
});
