import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import {
  matchesInScope,
  nearestInScope,
  outlookAfter,
  placeOf,
  signalsInScope,
  windowsInScope,
} from '../query-oracle.js';
import { expectNearest, expectOutlook, oneOf, randomPattern, randomScope, randomSeries } from '../random-queries.js';
import { randomFrom } from '../support.js';

const isReversed = ({ from = -Infinity, endsFrom = from, to = Infinity }) => Math.max(from, endsFrom) >= to;

const positionsOf = ({ matches }) => matches.map(({ position }) => position);
const withNaN = (outlook) => outlook.map((step) => ({ ...step, quartiles: step.quartiles.map((x) => x ?? NaN) }));

/** What a like window asks for, by the definitions. Nothing if it has no answer. */
function probeOf(series, like, { past, ...scope }, kind) {
  const at = series.findIndex(({ name }) => name === like.series);
  const { values, times } = series[at];
  const offset = like.offset ?? values.length - like.length;
  const pattern = Array.from(values.slice(offset, offset + like.length));
  if (offset < 0 || pattern.length < like.length || pattern.some((x) => x !== x)) return undefined;
  if (kind === 'nearest' && pattern.every((x) => x === pattern[0])) return undefined;
  const position = series.slice(0, at).reduce((sum, each) => sum + each.values.length, offset);
  if (!past) return { pattern, position, scope };
  const until = position + like.length - 1;
  const named = series.filter(({ name }) => [scope.series ?? name].flat().includes(name));
  const byTime = (scope.from ?? scope.to ?? scope.endsFrom) !== undefined;
  if (times ? named.length > 0 && !named.some((each) => each.times) : byTime) return undefined;
  if (times)
    return { pattern, position, until, scope: { ...scope, to: Math.min(scope.to ?? Infinity, times[offset]) } };
  if (scope.series !== undefined && ![scope.series].flat().includes(like.series)) return undefined;
  return {
    pattern,
    position,
    until,
    scope: { ...scope, series: like.series, end: Math.min(scope.end ?? Infinity, position) },
  };
}

test.each(['int32', 'decimals', 'int64'])(
  'likes, their past and what followed equal the oracle on %s',
  async (type) => {
    const random = randomFrom(type.length);
    let [answered, failed, cut] = [0, 0, 0];
    for (let round = 0; round < 40; round++) {
      const series = randomSeries(random, type, 200);
      using index = await OrderIndex.build(series, { resident: oneOf(random, [false, 'values']) });
      const likes = Array.from({ length: 3 }, () => {
        const { name, values } = oneOf(random, series);
        return { series: name, length: 2 + random(4), offset: oneOf(random, [undefined, random(values.length + 1)]) };
      });
      const scope = { ...(random(2) === 0 ? randomScope(random, series) : {}), past: random(2) === 0 };
      const outlook = { steps: 1 + random(9), relative: random(2) === 0 };
      const rules = { limit: oneOf(random, [undefined, 4]), overlap: random(2) === 0 };
      for (const kind of ['search', 'count', 'nearest']) {
        const question = { likes, ...scope, ...rules, outlook };
        const label = JSON.stringify({ round, kind, question });
        if (isReversed(scope)) {
          await expect(index.ask(kind, question), label).rejects.toThrow(/Nothing is at or after/);
          continue;
        }
        const reply = await index.ask(kind, question);
        expect(reply, label).toStrictEqual(JSON.parse(JSON.stringify(reply)));
        for (const [at, result] of reply.results.entries()) {
          const probe = probeOf(series, likes[at], scope, kind);
          expect(result.error === undefined, label).toBe(probe !== undefined);
          if (!probe) {
            failed++;
            continue;
          }
          const { pattern, position, until } = probe;
          const options = { ...probe.scope, ...rules };
          const signals =
            kind === 'nearest' && signalsInScope(series, [pattern], { ...options, exclude: position, minScore: 0.5 });
          const ranked = signals && signals.listed;
          const expected = ranked ? ranked.map((each) => each.position) : matchesInScope(series, pattern, options);
          expect([result.like.position, result.count], label).toEqual([position, expected.length]);
          if (ranked) expectNearest(result.matches, ranked, label);
          else if (kind === 'search') expect(positionsOf(result), label).toEqual(expected);

          const reach = { ...outlook, length: pattern.length, until };
          const all = signals
            ? signals.followed.map((each) => each.position)
            : matchesInScope(series, pattern, { ...options, limit: Infinity });
          const followed = all.filter((start) => Math.abs(start - position) >= pattern.length);
          expectOutlook(withNaN(result.outlook), outlookAfter(series, followed, reach), label);
          expect(result.unfollowed ?? 0, label).toBe(followed.length - result.outlook.at(-1).count);
          const isCut = !ranked && all.length > expected.length;
          const usual = windowsInScope(series, pattern.length, probe.scope).map((each) => each.position);
          expectOutlook(withNaN(result.baseline), outlookAfter(series, usual, reach), label);
          for (const match of result.matches ?? [])
            expect(match.change ?? NaN, label).toBe(
              outlookAfter(series, [match.position], reach).at(-1).quartiles[1] + 0,
            );
          answered += Number(expected.length > 0);
          cut += Number(isCut);
        }
      }
    }
    expect(Math.min(answered, failed, cut)).toBeGreaterThan(10);
  },
);

test('shapes, and patterns of several lengths in one call, keep to latest and endsFrom', async () => {
  const random = randomFrom(3);
  let windows = 0;
  for (let round = 0; round < 40; round++) {
    const series = randomSeries(random, 'decimals', 120);
    using index = await OrderIndex.build(series);
    const scope = {
      ...randomScope(random, series),
      ...oneOf(random, [{ latest: true }, { series: undefined, endsFrom: random(99) }]),
    };
    const label = JSON.stringify({ round, scope });
    const patterns = [3, 11, 2, 3].map((length) => randomPattern(random, series, length));
    const [nearest, found] = [await index.nearestMany(patterns, scope), await index.searchMany(patterns, scope)];
    for (const [at, pattern] of patterns.entries()) {
      expectNearest(nearest[at], nearestInScope(series, pattern, scope), label);
      expect([...found[at]], label).toEqual(matchesInScope(series, pattern, scope));
      const expected = windowsInScope(series, pattern.length, scope);
      expect((await index.shapeSummary({ length: pattern.length, ...scope })).windows, label).toBe(expected.length);
      windows += expected.length;
    }
  }
  expect(windows).toBeGreaterThan(100);
});

test('with past, the reply is the same whatever came after the window', async () => {
  const random = randomFrom(8);
  const series = ['a', 'b', 'c'].map((name) => {
    let level = 500;
    return {
      name,
      values: Array.from({ length: 400 }, () => (level += random(11) - 5)),
      times: [...Array(400).keys()],
    };
  });
  using index = await OrderIndex.build(series);
  using altered = await OrderIndex.build(
    series.map((each) => ({ ...each, values: each.values.map((x, at) => (at < 304 ? x : -x)) })),
  );
  const question = {
    like: { series: 'b', time: 300, length: 4 },
    past: true,
    limit: 999,
    outlook: { steps: 60, relative: 'auto' },
  };
  for (const kind of ['search', 'nearest']) {
    const reply = await index.ask(kind, question);
    expect(await altered.ask(kind, question)).toEqual({ ...reply, version: altered.version });
    const late = reply.matches.filter(({ position }) => placeOf(series, position).offset + 3 + 60 > 303);
    expect(late.length).toBeGreaterThan(0);
    expect(late.map(({ change, knownSteps }) => [change, knownSteps])).toEqual(
      late.map(({ offset }) => [null, 300 - offset]),
    );
  }
});
