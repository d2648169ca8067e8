// What an index should hold and answer after changes, worked out on plain arrays.
import { expect } from 'vitest';

import { matchesInScope, nearestInScope, outlookAfter, windowsAround } from '../../query-oracle.js';
import {
  expectNearest,
  expectOutlook,
  oneOf,
  randomNearestOptions,
  randomPattern,
  randomScope,
} from '../../random-queries.js';
import { drained, expectSame } from '../../support.js';

function joined(before, after) {
  if (before === undefined) return after;
  const Kind = before.constructor === after.constructor || after.length === 0 ? before.constructor : Float64Array;
  return Kind.from([...before, ...after]);
}

/** The same changes, made to plain arrays. */
export class Model {
  series = [];

  append(input) {
    for (const { name, values, times } of input) {
      const known = this.series.find((series) => series.name === name) ?? this.series[this.series.push({ name }) - 1];
      Object.assign(known, { values: joined(known.values, values), times: joined(known.times, times) });
    }
  }

  replace(input) {
    for (const { name, values, times } of input) {
      const known = this.series.find((series) => series.name === name);
      const [allValues, allTimes] = [joined(known.values, values), joined(known.times, times)];
      const given = new Set(times);
      const rows = [...allTimes.keys()]
        .filter((row) => row >= known.times.length || !given.has(allTimes[row]))
        .sort((a, b) => allTimes[a] - allTimes[b]);
      known.values = allValues.constructor.from(rows, (row) => allValues[row]);
      known.times = Float64Array.from(rows, (row) => allTimes[row]);
    }
  }

  trim({ before, keep, series: names }) {
    this.series = this.series.filter((series) => {
      if (!names.includes(series.name)) return true;
      const { values, times } = series;
      const dropped = keep === undefined ? times.filter((time) => time < before).length : values.length - keep;
      Object.assign(series, { values: values.slice(Math.max(0, dropped)), times: times?.slice(Math.max(0, dropped)) });
      return series.values.length > 0;
    });
  }

  /** Corrections, late rows and news for some of the series that have times. */
  corrections(random, valuesOf) {
    return this.series
      .filter(({ times }) => times?.length > 0 && random(2) === 0)
      .map(({ name, times: old }) => {
        const count = oneOf(random, [1, 1, 3, 40]);
        const from = oneOf(random, [0, random(old.length), Math.max(0, old.length - 1 - random(70))]);
        const times =
          random(8) === 0
            ? old.slice()
            : Float64Array.from(
                { length: count },
                () => (old[from + random(count + 2)] ?? old.at(-1) + 1) - oneOf(random, [0, 0, 0, 0.5]),
              ).sort();
        return { name, values: valuesOf(times.length), times };
      });
  }

  randomTrim(random) {
    const byTime = random(2) === 0;
    const chosen = this.series.filter(({ times }) => (times?.length || !byTime) && random(2) === 0);
    const { times = [0] } = oneOf(random, chosen) ?? {};
    const series = chosen.map(({ name }) => name);
    return byTime
      ? { series, before: times[Math.min(times.length - 1, oneOf(random, [1, 30, random(times.length + 1)]))] ?? 0 }
      : { series, keep: oneOf(random, [1, 50, 700, 880, 899]) };
  }

  /** A window that crosses a place where a series was extended. */
  nearEnd(random, length) {
    const { values } = oneOf(random, this.series) ?? { values: [] };
    return randomPattern(random, [{ values: random(3) ? values.slice(-length - random(120)) : values }], length);
  }
}

export async function expectSameAnswers(index, model, random, label) {
  const { series } = model;
  const all = series.flatMap(({ values }) => Array.from(values));
  let start = 0;
  const listed = series.map(({ name, values: { length }, times }) => ({
    name,
    start: (start += length) - length,
    length,
    hasTimes: times !== undefined,
  }));
  expect(index.series, label).toEqual(listed);
  expect(index.info.gaps, label).toBe(all.filter((value) => value !== value).length);
  expectSame(await index.extract(), all, label);
  for (const [i, { name, start, length }] of listed.entries()) {
    if (length === 0) continue;
    const offset = Math.max(0, length - 1 - random(90));
    const { times } = series[i];
    expect(index.resolve(start + offset), label).toEqual({ series: name, offset, time: times?.[offset] });
    if (times) expect(index.positionAt(name, times[offset]), label).toBe(start + times.indexOf(times[offset]));
  }

  for (const length of [1 + random(3), 3 + random(9), 63 + random(4), 66 + random(150)]) {
    const pattern = model.nearEnd(random, length);
    const options = {
      ...(random(3) === 0 ? randomScope(random, series) : {}),
      ties: oneOf(random, ['equal', 'position']),
      overlap: random(4) > 0,
      limit: oneOf(random, [undefined, undefined, 30]),
    };
    const expected = matchesInScope(series, pattern, options);
    const where = `${label}, ${length} values, ${JSON.stringify(options)}`;
    expectSame(await index.search(pattern, options), expected, where);
    expectSame(index.searchSync(pattern, options), expected, where);
    expectSame(await drained(index.stream(pattern, options)), expected, where);
    expect(await index.countMany([pattern], options), where).toEqual([expected.length]);
  }
  const patterns = [2 + random(12), ...(random(3) === 0 ? [65 + random(40)] : [])].map((length) =>
    model.nearEnd(random, length),
  );
  const options = { ...randomNearestOptions(random, series), limit: 1 + random(30) };
  for (const [i, found] of (await index.nearestMany(patterns, options)).entries())
    expectNearest(found, nearestInScope(series, patterns[i], options), label);

  const positions = listed
    .filter(({ length }) => length > 0)
    .map(({ start, length }) => start + Math.max(0, length - 1 - random(99)));
  expectOutlook(
    await index.outlook(positions, { length: 3, steps: 9 }),
    outlookAfter(series, positions, { length: 3, steps: 9 }),
    label,
  );
  expect(await index.windows(positions, { length: 80, before: 70 }), label).toEqual(
    windowsAround(series, positions, { length: 80, before: 70 }),
  );
}
