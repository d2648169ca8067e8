import { once } from 'node:events';
import { mkdirSync, readFileSync, statSync } from 'node:fs';

import { describe, expect, onTestFinished, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { withWriteLock } from '../../lib/store/write-lock.js';
import { seriesOf } from '../support.js';
import { checksIn } from './change-checks.js';
import { expectFailure, Workspace } from './harness.js';
import { sectionsInFormat1 } from '../store/index-file.js';

const space = new Workspace();
const bytesOf = (name) => readFileSync(space.path(name));
const dated = (name, ...values) => ({
  name,
  values,
  times: Float64Array.from(values, (_, i) => Date.UTC(2024, 0, 1 + i)),
});
const build = (name, input) => OrderIndex.buildFile(input, space.path(name));
const days = (...rows) => `date,price\n${rows.map((row) => `2024-01-0${row}\n`).join('')}`;
const named = (...rows) => `date,price,symbol\n${rows.map((row) => `2024-01-0${row}\n`).join('')}`;

const { held, said } = checksIn(space);

describe('append', () => {
  test('daily files of any name and order extend the series that the index is named after, and a second run changes nothing', async () => {
    await build('one.smi', [dated('one', 10, 20)]);
    space.write('mon.csv', days('2,20', '3,30.5'));
    space.write('tue.csv', days('4,40'));
    space.write('holiday.csv', days());
    const line = 'append one.smi tue.csv holiday.csv mon.csv';
    expectFailure(space.run(line), 1, /"one" ends at 2024-01-02, .* Pass --skip-existing/);
    expect(said(`${line} --skip-existing`)).toMatch(
      /Added 2 values to 1 series \("one"\), and skipped 1 row that the index has\. one\.smi now has 4 values in 1 series/,
    );
    expect(await held('one.smi')).toEqual({ one: [10, 20, 30.5, 40] });
    const { ino, mtimeMs } = statSync(space.path('one.smi'));
    expect(said(`${line} --skip-existing`)).toMatch(/Nothing is new: skipped 3 rows .* is unchanged/);
    expect(statSync(space.path('one.smi'))).toMatchObject({ ino, mtimeMs });
  });

  test('names in a column are kept, across files and for an index of one series', async () => {
    await build('by.smi', [dated('A', 1)]);
    space.write('day2.csv', named('2,5,B'));
    space.write('day3.csv', named('3,2,A', '3,6,B'));
    const line = 'append by.smi day2.csv day3.csv --by symbol --column price';
    expectFailure(space.run(`${line} --series A`), 1, /--series names one series, and the input has 2: "B", "A"/);
    expect(said(line)).toContain('Added 3 values to 2 series ("A"; new: "B").');
    expect(await held('by.smi')).toEqual({ A: [1, 2], B: [5, 6] });
  });

  test('for an index of many, a file goes by its name or by --series', async () => {
    await build('many.smi', [dated('A', 1), dated('B', 2)]);
    space.write('today.csv', days('2,7'));
    expectFailure(space.run('append many.smi today.csv'), 1, /today\.csv: .* none is called "today"\. Pass --series/);
    said('append many.smi today.csv --series B');
    mkdirSync(space.path('feed'));
    for (const name of ['A', 'C']) space.write(`feed/${name}.csv`, days('3,8'));
    said('append many.smi feed');
    expect(await held('many.smi')).toEqual({ A: [1, 8], B: [2, 7], C: [8] });
  });

  test('a series with no times cannot tell which rows it has', async () => {
    await build('plain.smi', [{ name: 'a', values: [1, 2] }]);
    expectFailure(space.pipe('2\n3\n', 'append plain.smi - --skip-existing'), 1, /no times.* without --skip-existing/);
    space.pipe('2\n3\n', 'append plain.smi -');
    expectFailure(space.pipe(days('1,5'), 'append plain.smi -'), 1, /"a" has no times in the index.* --time none/);
    expect(await held('plain.smi')).toEqual({ a: [1, 2, 2, 3] });
  });

  test('a download that was cut off within a row adds nothing, but a whole short row is a gap', async () => {
    await build('cut.smi', [dated('acme', 10, 20)]);
    for (const rest of ['2024-0', '2024-01-', '2024-01-0', '2024-01-05']) {
      space.write('cut.csv', days('3,30', '4,40') + rest);
      expectFailure(space.run('append cut.smi cut.csv'), 1, /cut\.csv, line 4: .* may be cut short/);
    }
    expectFailure(space.run('append cut.csv cut.smi'), 2, /The index comes first/);
    space.write('cut.csv', days('3,30', '4,40', '5'));
    expect(said('append cut.smi cut.csv --series acme')).toMatch(/too few cells/);
    expect(await held('cut.smi')).toEqual({ acme: [10, 20, 30, 40, NaN] });
  });

  test('a changed past, or a bad row, keeps every row out', async () => {
    await build('past.smi', [dated('a', 1, 2)]);
    const before = bytesOf('past.smi');
    const run = (text) => space.pipe(text, 'append past.smi - --skip-existing');
    expectFailure(run(days('2,9', '3,3')), 1, /has 9 at 2024-01-02, where the index has 2/);
    expectFailure(run(days('3,3', '4,4', '5,1..2')), 1, /line 4/);
    expect(bytesOf('past.smi')).toEqual(before);
  });
});

test('remove and compact leave what a build of the rest gives', async () => {
  const kept = { name: 'kept', values: Float64Array.from(seriesOf('walk', 9000)) };
  await build('less.smi', [{ name: 'test-1', values: [1] }, kept, { name: 'test-2', values: [2, 3] }]);
  expectFailure(space.run('remove less.smi test-1 absent'), 1, /"absent"/);
  expect(said('remove less.smi test-*')).toMatch(/Removed "test-1", "test-2": 3 values\./);
  expect(Object.keys(await held('less.smi'))).toEqual(['kept']);
  said('compact less.smi --block-size 16');
  await OrderIndex.buildFile([kept], space.path('rest.smi'), { blockSize: 16 });
  expect(sectionsInFormat1(bytesOf('less.smi'))).toEqual(sectionsInFormat1(bytesOf('rest.smi')));
  expect(said('compact less.smi')).toContain('less.smi is unchanged');
});

describe('nothing is lost', () => {
  const values = seriesOf('walk', 20_000);
  space.write('more.txt', '7\n8\n');

  test('when writers start at once', async () => {
    await build('safe.smi', [{ name: 'a', values }]);
    const endings = await withWriteLock(space.path('safe.smi'), async () => {
      const writers = ['b', 'c'].map((name) => space.start(`append safe.smi more.txt --series ${name}`));
      onTestFinished(() => writers.forEach((writer) => writer.kill()));
      const exits = writers.map((writer) => once(writer, 'exit'));
      for (const [text] of await Promise.all(writers.map(({ stderr }) => once(stderr, 'data'))))
        expect(String(text)).toContain('Waiting for another writer');
      return exits;
    });
    expect((await Promise.all(endings)).map(([status]) => status)).toEqual([0, 0]);
    expect(await held('safe.smi')).toEqual({ a: [...values], b: [7, 8], c: [7, 8] });
  });
});
