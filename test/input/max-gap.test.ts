import { Readable } from 'node:stream';

import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { readSeries } from '../../lib/input/index.js';
import { expectFailure, Workspace } from '../cli/harness.js';

const space = new Workspace();
const HOUR = 3_600_000;
const MONDAY = Date.UTC(2024, 0, 1);
const timeOf = (hour) => MONDAY + hour * HOUR;
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
const csv = (hours) =>
  `time,level\n${hours.map((hour) => `${new Date(timeOf(hour)).toISOString()},${hour}\n`).join('')}`;
const rows = (hours) => [{ name: 'a', values: Float64Array.from(hours), times: Float64Array.from(hours, timeOf) }];
const contents = async (index) => [[...(await index.extract())], [...(await index.times())]];

async function read(files, options = {}) {
  const [series, notices] = [[], []];
  const sources = files.map((hours) => ({ name: 'a.csv', stream: Readable.from([Buffer.from(csv(hours))]) }));
  for await (const each of readSeries(sources, { ...options, onNotice: (text) => notices.push(text) }))
    series.push(each);
  return { series, notices };
}

test('a longer silence becomes one gap, unless a merged file fills it', async () => {
  const [{ values, times }] = (await read([[0, 2, 9, 12], [11]], { maxGap: '2h', merge: true })).series;
  expect([[...values], [...times]]).toEqual([[0, 2, NaN, 9, 11, 12], [0, 2, 4, 9, 11, 12].map(timeOf)]);
  for (const maxGap of ['5', '0s', '1M', -1, NaN]) await expect(read([[0]], { maxGap })).rejects.toThrow(/duration/);
  expect((await read([[0, 9]], { maxGap: HOUR, time: false, column: 'level' })).notices.join()).toMatch(/does nothing/);
});

const tradingDays = range(0, 120).filter((day) => day % 7 < 5 && ![14, 88, 91, ...range(39, 47)].includes(day));
test.each([
  ['daily prices', tradingDays.map((day) => day * 24), false],
  ['hourly prices', tradingDays.flatMap((day) => range(14, 21).map((hour) => day * 24 + hour)), false],
  ['a Friday and a Monday', [4, 7].flatMap((day) => range(56, 84).map((at) => day * 24 + at / 4)), false],
  ['a market that is open all week', range(0, 1000).filter((hour) => hour % 168 < 118), false],
  ['months', range(0, 40).map((month) => (Date.UTC(2024, month) - MONDAY) / HOUR), false],
  ['24 hourly values over eight days', [...range(0, 12), ...range(180, 192)], true],
  ['a log that stops for two hours', range(0, 600).map((at) => at / 64 + (at < 300 ? 0 : 2)), true],
  ['a log that stops from Thursday to Sunday', [...range(24, 72), ...range(166, 190)], true],
  ['a sensor that is out for one weekend', [...range(0, 620), ...range(680, 1500)], true],
  ['daily prices without a month', tradingDays.filter((day) => day < 50 || day > 80).map((day) => day * 24), true],
  [
    'a history that starts weekly',
    [...range(0, 9).map((week) => week * 168), ...range(60, 200).map((day) => day * 24)],
    false,
  ],
])('an outage is a gap, whether built or appended: %s', async (_, hours, isOutage) => {
  let recipe;
  const { series, notices } = await read([hours]);
  expect(notices).toEqual(isOutage ? [expect.stringContaining('--max-gap')] : []);
  expect(series[0].values.filter(Number.isNaN)).toHaveLength(Number(isOutage));
  expect([...(await read([hours], { maxGap: 'none' })).series[0].values]).toEqual(hours);
  for (const cut of [hours.length >> 2, (hours.length >> 1) - 1, hours.length - 1].filter(
    (at) => at > 15 || isOutage,
  )) {
    const first = await read([hours.slice(0, cut)], { onRecipe: (found) => (recipe = found) });
    using old = await OrderIndex.build(first.series, { reading: recipe });
    using grown = await old.append(rows(hours.slice(cut)));
    expect(await contents(grown), `cut at ${cut}`).toEqual([[...series[0].values], [...series[0].times]]);
  }
});

test('rows that fill an outage take its gap away, and so does a trim', async () => {
  let recipe;
  const { series } = await read([[...range(0, 20), ...range(40, 60)]], { onRecipe: (found) => (recipe = found) });
  using old = await OrderIndex.build(series, { reading: recipe });
  using filled = await old.append(rows([22, 26, 30, 34, 38]), { existing: 'replace' });
  using cut = await old.trim({ since: timeOf(40) });
  expect([old.info.gaps, filled.info.gaps, cut.info.gaps]).toEqual([1, 0, 0]);
});

test('rows at random times have no outage', async () => {
  let [seed, hour] = [7, 0];
  const wait = () => -Math.log((seed = (seed * 48_271) % 2_147_483_647) / 2_147_483_647);
  const hours = range(0, 20_000).map(() => (hour += wait()));
  expect((await read([hours])).series[0].values).toHaveLength(hours.length);
});

test('appending equals building, wherever the rows are cut and however they overlap, and twice adds nothing', async () => {
  const [hours, options] = [[0, 1, 9, 10, 12, 15, 40, 41], { maxGap: '2h' }];
  using whole = await OrderIndex.build((await read([hours], options)).series);
  for (const cut of range(1, hours.length)) {
    for (const from of range(0, cut + 1)) {
      const append = async (index) =>
        index.append(rows(hours.slice(from)), {
          existing: 'skip',
        });
      using old = await OrderIndex.build((await read([hours.slice(0, cut)], options)).series, {
        reading: { given: { maxGap: options.maxGap } },
      });
      using once = await append(old);
      using twice = await append(once);
      expect([await contents(once), twice.version]).toEqual([await contents(whole), once.version]);
    }
  }
});

test.each([
  [
    [0, 11],
    [0, 1, 2, NaN, 10, 11],
  ],
  [[6], [0, 1, 2, NaN, 6, NaN, 10, 11]],
  [range(3, 10), range(0, 12), 0],
  [
    [3, 5, 7, 9],
    [0, 1, 2, 3, 5, 7, 9, 10, 11],
  ],
])('replacing the rows at %j goes by the rows of the index too', async (hours, expected) => {
  const options = { maxGap: '2h' };
  using old = await OrderIndex.build((await read([[0, 1, 2, 10, 11]], options)).series, {
    reading: { given: { maxGap: options.maxGap } },
  });
  using index = await old.append(rows(hours), {
    existing: 'replace',
  });
  expect([...(await index.extract())]).toEqual(expected);
});

test('the commands take --max-gap, and append marks an outage without it', async () => {
  space.write('a.csv', csv(range(0, 12)));
  space.write('new.csv', csv([200, 201]));
  expectFailure(space.run('build a.csv --max-gap 5'), 2, /duration/);
  for (const name of ['plain', 'gaps']) space.run(`build a.csv -o ${name}.smi`);
  expect(space.run('append plain.smi new.csv --series a').stderr).toMatch(/1 silence .* --max-gap none/);
  for (let run = 0; run < 2; run++)
    expect(space.run('append gaps.smi new.csv --series a --max-gap 2h --skip-existing').status).toBe(0);
  using index = await OrderIndex.open(space.path('gaps.smi'));
  expect([...(await index.extract(11))]).toEqual([11, NaN, 200, 201]);
});

test('rows that were taken from an index, gaps and all, get no further gap', async () => {
  const reading = { given: { maxGap: 2 * HOUR } };
  const [{ values, times }] = (await read([[0, 1, 10, 11, 20, 30]], reading.given)).series;
  expect([...values]).toEqual([0, 1, NaN, 10, 11, NaN, 20, NaN, 30]);
  const part = (from, to) => [{ name: 'a', values: values.slice(from, to), times: times.slice(from, to) }];
  for (const held of [0, 2, 3, 4, 7, 9]) {
    using index = await OrderIndex.build(part(0, held), { reading });
    for (let from = 0; from <= Math.min(held, 8); from++) {
      using grown = await index.append(part(from), { existing: 'skip' });
      expect(await grown.extract(), `${held} ${from}`).toEqual(values);
    }
  }
});
