// An index's zone, missing marks and longest silence hold for every write and every question, by any front.
import { expect, test } from 'vitest';

import { LiveIndex, OrderIndex } from '../../lib/index.js';
import { checksIn } from '../cli/change-checks.js';
import { expectFailure, Workspace } from '../cli/harness.js';
import { oneOf } from '../random-queries.js';
import { row, rowsOf, serveWrites } from '../server/writes-support.js';
import { randomFrom } from '../support.js';

const space = new Workspace();
const { said } = checksIn(space);
const FLAGS = '--zone Europe/Berlin --missing -999 --max-gap 2h';
const SETTINGS = { zone: 'Europe/Berlin', missing: [-999], maxGap: '2h' };
const csv = (name, rows) => space.write(name, `time,level\n${rows.map((each) => `${each.join()}\n`).join('')}`);

test('every front stores what a build from all the rows does', async () => {
  const rows = [
    ['2024-07-01 08:00', 1],
    ['2024-07-01 09:00', -999],
    ['2024-07-01 10:00', 3],
    ['2024-07-01 15:00', 4],
  ];
  csv('tank.csv', rows);
  said(`build tank.csv ${FLAGS} -o whole.smi`);
  csv('tank.csv', rows.slice(0, 1));
  csv('more.csv', rows.slice(1));
  const rest = rows.slice(1).map(([time, value]) => ({ series: 'tank', time, value }));
  const fronts = {
    command: () => said('append command.smi more.csv --series tank --missing n.v.'),
    async http(path) {
      const { send } = await serveWrites(path);
      for (const { time, value } of rest) await send(row('tank', time, value));
    },
    async live(path) {
      await using live = await LiveIndex.open(path, { create: SETTINGS });
      await live.append(rest);
    },
    async memory(path) {
      using old = await OrderIndex.open(path);
      const times = rest.map(({ time }) => new Date(`${time}+02:00`));
      using grown = await old.append([{ name: 'tank', values: Int16Array.from(rest, ({ value }) => value), times }]);
      await grown.save(path);
    },
  };
  for (const [name, write] of Object.entries(fronts)) {
    said(`build tank.csv ${FLAGS} -o ${name}.smi`);
    await write(space.path(`${name}.smi`));
    expect(await rowsOf(space.path(`${name}.smi`)), name).toEqual(await rowsOf(space.path('whole.smi')));
  }
  expect((await rowsOf(space.path('whole.smi'))).tank.map(([, value]) => value)).toEqual([1, NaN, 3, NaN, 4]);
  expectFailure(space.run('append command.smi more.csv --max-gap 3h'), 1, /marks every silence over 2h/);
  await expect(LiveIndex.open(space.path('live.smi'), { create: { zone: 'UTC' } })).rejects.toThrow(
    /exists with zone Europe/,
  );
});

test('times with no offset are asked for and shown in the zone', async () => {
  csv(
    'days.csv',
    [1, 2, 3, 4, 5].map((day) => [`2024-01-0${day}`, day]),
  );
  said('build days.csv --zone Europe/Berlin');
  for (const source of ['days.smi', 'days.csv --zone Europe/Berlin']) {
    expect(space.run(`search ${source} --pattern 1,2 --from 2024-01-03 --to 2024-01-05`).stdout).toBe(
      '2\tdays\t2\t2024-01-03\n',
    );
    expect(space.run(`search ${source} --like @2024-01-03 --length 2 --json`).stdout).toContain(
      '"offset":2,"time":1704236400000,"length":2',
    );
    expect(space.run(`shapes ${source} --min-count 1 --from 2024-01-04 --json`).stdout).toContain('"shape":[1,2],');
  }
  expect(space.run('extract days.smi --times --from 2024-01-04T00:00+01:00 --to 2024-01-05').stdout).toBe(
    'days\t2024-01-04\t4\n',
  );
  using index = await OrderIndex.open(space.path('days.smi'));
  const { app, send } = await serveWrites(space.path('days.smi'));
  expect([
    [...(await index.search([1, 2], { from: '2024-01-04' }))],
    [...(await index.search([1, 2], { from: '2024-01-03T00:00Z' }))],
    index.positionAt('days', '2024-01-04'),
    (await send(['search', { pattern: [1, 2], from: '2024-01-04' }])).matches[0].offset,
    (await app.inject('/indexes/data/values?series=days&from=2024-01-04')).json().offset,
    (await app.inject('/indexes/data')).json().zone,
  ]).toEqual([[3], [3], 3, 3, 3, 'Europe/Berlin']);
  expect(said('trim days.smi --before 2024-01-03')).toContain('Trimmed 2 values');
  await send(row('days', '2024-07-01 09:30', 6));
  expect(space.run('extract days.smi --times --from 2024-07').stdout).toBe('days\t2024-07-01T09:30:00+02:00\t6\n');
  for (const [time, message] of [
    ['2024-10-27 02:30', /twice showed/],
    ['2025-03-30 02:30', /never showed/],
  ])
    expect(await send(row('days', time, 1))).toMatchObject({ status: 400, message: expect.stringMatching(message) });
});

test('a time outside the calendar is refused on every front', async () => {
  await OrderIndex.buildFile([{ name: 'a', values: [1], times: [1] }], space.path('far.smi'));
  const { send } = await serveWrites(space.path('far.smi'));
  for (const write of [
    ['trim', { before: 1.7e18 }],
    ['trim', { since: -1e15 }],
    row('a', 1.7e18, 1),
    ['count', { pattern: [1], to: 1.7e18 }],
  ])
    expect(await send(write)).toMatchObject({ status: 400, message: expect.stringContaining('years 0 to 9999') });
  using index = await OrderIndex.open(space.path('far.smi'));
  await expect(index.trim({ before: 1.7e18 })).rejects.toThrow(/years 0 to 9999/);
  await expect(index.append([{ name: 'a', values: [1], times: [1.7e18] }])).rejects.toThrow(/years 0 to 9999/);
  space.write('far.csv', 'time,a\n1700000000000000,1\n');
  expectFailure(space.run('append far.smi far.csv --series a --epoch ms --time time'), 1, /9999/);
});

test.each([1, 2, 3, 4, 5, 6])(
  'rows that come in any order leave just the silences of all the rows (seed %i)',
  async (seed) => {
    const [random, maxGap] = [randomFrom(seed), 3];
    let index = await OrderIndex.build(new Set(), { reading: { given: { maxGap } } });
    const model = new Map();
    for (let step = 0; step < 40; step++) {
      const old = index;
      if (random(10) === 0 && model.size > 0) {
        const since = oneOf(random, [...model.keys()]);
        for (const time of model.keys()) if (time >= since) model.delete(time);
        index = await old.trim({ since });
      } else {
        const times = [...new Set(Array.from({ length: 1 + random(4) }, () => random(150)))].sort((a, b) => a - b);
        const values = Int8Array.from(times, (time) => model.set(time, random(9)).get(time));
        index = await old.append([{ name: 'a', values, times }], { existing: 'replace' });
      }
      old.close();
      const rows = [...model].sort(([a], [b]) => a - b);
      const expected = rows.flatMap((each, at) =>
        each[0] - rows[at - 1]?.[0] > maxGap ? [[rows[at - 1][0] + maxGap, NaN], each] : [each],
      );
      const [values, times] = [await index.extract(), await index.times()];
      expect(
        Array.from(times, (time, at) => [time, values[at]]),
        `step ${step}`,
      ).toEqual(expected);
      await index.verify();
    }
    index.close();
  },
);

test('a row with no value stays, though it lies where the mark of a silence would', async () => {
  const hours = (...pairs) => pairs.map(([hour, value]) => [`2024-01-01 0${hour}:00`, value]);
  csv('own.csv', hours([0, 1], [2, -999], [3, 2]));
  said(`build own.csv ${FLAGS}`);
  const append = (...pairs) => (csv('late.csv', hours(...pairs)), said('append own.smi late.csv --replace-existing'));
  append([5, -999], [6, 3], [9, -999]);
  said('compact own.smi');
  append([1, 4], [4, 5], [7, 6]);
  append([8, 7]);
  const values = async () => (await rowsOf(space.path('own.smi'))).own.map(([, value]) => value).join();
  expect(await values()).toBe('1,4,NaN,2,5,NaN,3,6,7,NaN');
});

test('where there are too many such rows to list, filling before one is refused until its time is sent too', async () => {
  const times = Array.from({ length: 5000 }, (_, at) => 2 * at);
  using empty = await OrderIndex.build(new Set(), { reading: { given: { maxGap: 2 } } });
  using index = await empty.append([{ name: 'a', values: times.map((time) => (time % 4 ? null : 1)), times }]);
  const fill = (values, at) => index.append([{ name: 'a', values, times: at }], { existing: 'replace' });
  await expect(fill([5], [1])).rejects.toThrow(/cannot tell whether that is a row/);
  using filled = await fill([5, null], [1, 2]);
  expect([...(await filled.extract(0, 4))]).toEqual([1, 5, NaN, 1]);
});
