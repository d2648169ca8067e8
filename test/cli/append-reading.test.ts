import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { expectFailure, Workspace } from './harness.js';

const space = new Workspace();
const write = (name, ...lines) => space.write(name, `${lines.join('\n')}\n`);

function said(line) {
  const { status, stderr } = space.run(line);
  expect(status, `${line}\n${stderr}`).toBe(0);
  return stderr;
}

async function rowsOf(file) {
  using index = await OrderIndex.open(space.path(file));
  const rows = {};
  for (const [at, value] of (await index.extract()).entries()) {
    const { series, time } = index.resolve(at);
    (rows[series] ??= []).push([time, value]);
  }
  return rows;
}

const valuesOf = async (file) =>
  Object.fromEntries(Object.entries(await rowsOf(file)).map(([name, rows]) => [name, rows.map((row) => row[1])]));

test('rows go by the file that a series came from', async () => {
  write('A.csv', 'date,x,y', '2024-01-01,1,2');
  write('B.csv', 'date,x,y', '2024-01-01,3,4');
  write('C.csv', 'date,x,y', '2024-01-02,5,6');
  expectFailure(space.run('build A.csv B.csv --all-columns -o files.smi'), 1, /--name-by-file/);
  // As version 1 named and remembered them.
  const times = [Date.UTC(2024, 0, 1)];
  const sources = { several: true, prefixed: true, first: 'A', main: 'A', owners: [], shared: [] };
  const series = ['x', 'y', 'B/x', 'B/y'].map((name, at) => ({ name, values: [at + 1], times }));
  await OrderIndex.buildFile(series, space.path('files.smi'), {
    reading: { given: { allColumns: true }, inferred: {}, sources },
  });
  said('build A.csv B.csv --all-columns --name-by-file -o named.smi');
  write('A.csv', 'date,x,y', '2024-01-02,7,8');
  expect(said('append files.smi C.csv A.csv')).toContain('("x", "y"; new: "C/x", "C/y")');
  said('append named.smi C.csv A.csv');
  const others = { 'B/x': [3], 'B/y': [4], 'C/x': [5], 'C/y': [6] };
  expect(await valuesOf('files.smi')).toEqual({ x: [1, 7], y: [2, 8], ...others });
  expect(await valuesOf('named.smi')).toEqual({ 'A/x': [1, 7], 'A/y': [2, 8], ...others });

  const old = ['x', 'B/x'].map((name) => ({ name, values: [1], times: Float64Array.of(0) }));
  await OrderIndex.buildFile(old, space.path('old.smi'));
  expectFailure(space.run('append old.smi C.csv --all-columns'), 1, /does not remember which gave "x". Pass --merge/);
  said('append old.smi C.csv --all-columns --merge');
  expect(await valuesOf('old.smi')).toEqual({ x: [1, 5], 'B/x': [1], y: [6] });
});

test('what was given or inferred is remembered, and a flag overrides it for one run', async () => {
  write('de.csv', 'date;v', '13/01/2024;1,5', '14/01/2024;-999');
  said('build de.csv --missing -999');
  expect(space.run('info de.smi').stdout).toMatch(
    /read with +--missing -999\ninferred .*--decimal comma --date-order dmy/,
  );
  write('next.csv', 'date;v', '01/02/2024;1.250', '02/02/2024;-999');
  said('append de.smi next.csv');
  expect(await valuesOf('de.smi')).toEqual({ de: [1.5, NaN, 1250, NaN] });
  expect(said('append de.smi next.csv --decimal point --replace-existing')).toMatch(
    /--decimal point overrides --decimal comma[^]*Replaced 1 value in 1 series \("de"\)/,
  );
  expect((await rowsOf('de.smi')).de[2]).toEqual([Date.UTC(2024, 1, 1), 1.25]);
  expect(space.run('info de.smi').stdout).toContain('--decimal comma');
});

test.each([2, 3, 4])('the repeated hour, cut after row %i, is added once', async (cut) => {
  const rows = ['01:30', '02:00', '02:30', '02:00', '02:30', '03:00'].map((clock, at) => `2023-10-29 ${clock},${at}`);
  write('night.csv', 'time,v', ...rows);
  said('build --force night.csv --zone Europe/Berlin -o whole.smi');
  write('night.csv', 'time,v', ...rows.slice(0, cut));
  said('build --force night.csv --zone Europe/Berlin');
  for (let at = cut; at < rows.length; at += 2) {
    write('next.csv', 'time,v', ...rows.slice(at, at + 2));
    said('append night.smi next.csv --skip-existing');
    expect(said('append night.smi next.csv --skip-existing')).toContain('is unchanged');
  }
  expect(await rowsOf('night.smi')).toEqual(await rowsOf('whole.smi'));
});

test('a row in the repeated hour that may be a correction or new is refused, and the advice works', async () => {
  write('fold.csv', 'time,v', '2023-10-29 01:30,1', '2023-10-29 02:00,2', '2023-10-29 02:30,3');
  said('build fold.csv --zone Europe/Berlin');
  write('fix.csv', 'time,v', '2023-10-29 02:00,9');
  expectFailure(
    space.run('append fold.smi fix.csv --replace-existing'),
    1,
    /a correction or a new row. Write the times/,
  );
  expect(await valuesOf('fold.smi')).toEqual({ fold: [1, 2, 3] });
  write('fix.csv', 'time,v', '2023-10-29 01:30,1', '2023-10-29 02:00,8');
  said('append fold.smi fix.csv --replace-existing');
  expect(await valuesOf('fold.smi')).toEqual({ fold: [1, 8, 3] });
  write('fix.csv', 'time,v', '2023-10-29 02:00+02:00,9', '2023-10-29 02:00+01:00,4');
  said('append fold.smi fix.csv --replace-existing');
  expect(await valuesOf('fold.smi')).toEqual({ fold: [1, 9, 3, 4] });
});

test.each(['', ' --max-gap 2d', ' --time none', ' --by site --max-gap 2d'])(
  'a column that was empty gets its earlier gaps with its first value, under --all-columns%s',
  async (flags) => {
    const rows = ['01,1,', '02,2,', '09,3,', '10,4,', '20,5,7', '21,6,'].flatMap((row) =>
      (flags.includes('--by') ? ['north', 'south'] : ['north']).map((site) => `${site},2024-01-${row}`),
    );
    const table = (from, to) =>
      write('late.csv', 'site,date,a,km/h', ...rows.slice((from * rows.length) / 6, (to * rows.length) / 6));
    table(0, 6);
    said(`build --force late.csv --all-columns${flags} -o whole.smi`);
    table(0, 3);
    said(`build --force late.csv --all-columns${flags}`);
    table(3, 4);
    said('append late.smi late.csv');
    table(4, 6);
    const stderr = said('append late.smi late.csv');
    if (!flags.includes('none')) expect(stderr).toContain('date: 2024-01-20 to 2024-01-21.');
    expect(stderr).toMatch(/km\/h".* had no value until now/);
    expect(await rowsOf('late.smi')).toEqual(await rowsOf('whole.smi'));
  },
);

test('a correction may give an empty column its first value, and a column that is new has no earlier gaps', async () => {
  write('fill.csv', 'date,a,b', '2024-01-01,1,', '2024-01-02,2,', '2024-01-03,3,');
  said('build fill.csv --all-columns');
  write('fill.csv', 'date,a,b,c', '2024-01-02,2,5,6');
  said('append fill.smi fill.csv --replace-existing');
  expect(await valuesOf('fill.smi')).toEqual({ a: [1, 2, 3], b: [NaN, 5, NaN], c: [6] });
});

test.each([1, 2, 3, 4, 5, 6])('appending equals building from all the rows, seed %i', async (seed) => {
  let state = seed * 7919;
  const below = (limit) => (state = (state * 48271) % 2147483647) % limit;
  const [isLong, isGerman] = [seed % 3 === 0, seed % 2 === 0];
  const cell = () => ['', '', '-999', `${below(9)}${isGerman ? ',' : '.'}5`, `${1 + below(9)}.250`][below(5)];
  const line = (site, ...cells) => [...(isLong ? [site] : []), ...cells].join(isGerman ? ';' : ',');
  let hour = 0;
  const hours = Array.from({ length: 12 }, () => (hour += below(3)));
  const rows = hours.map((hour, at) => {
    const time = new Date(Date.UTC(2024, 0, 1, hour)).toISOString().slice(0, 16);
    const cells = Array.from({ length: 3 }, () => (at > 0 ? cell() : isGerman ? '0,5' : '0.5'));
    return line(['north', 'south'][below(2)], time, ...cells, '');
  });
  const table = (name, from, to) => write(name, line('site', 'time', 'a', 'b', 'c', 'note'), ...rows.slice(from, to));
  const flags = `--all-columns --missing -999 --zone Asia/Tokyo${isLong ? ' --by site' : ''}`;
  table('table.csv', 0);
  said(`build --force table.csv ${flags} -o whole.smi`);
  let cut = 1 + below(5);
  table('table.csv', 0, cut);
  said(`build --force table.csv ${flags}`);
  while (cut < rows.length) {
    // A further row at the last time comes after the index's own.
    const from = hours.indexOf(hours[cut]);
    table('next.csv', from, (cut += 1 + below(5)));
    said('append table.smi next.csv --skip-existing');
  }
  expect(await rowsOf('table.smi')).toEqual(await rowsOf('whole.smi'));
});
