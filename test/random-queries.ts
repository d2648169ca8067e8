// Seeded series and options for the property tests, and comparisons with the oracle's answers.
import { afterAll, expect } from 'vitest';

import { native } from '../lib/base/native/load.js';
import { seriesOf, SHAPES } from './support.js';

export const oneOf = (random, list) => list[random(list.length)];

/** Each turns 32-bit integers into values of some type, and may put in gaps. */
export const KINDS = {
  int32: (values) => values,
  int8: (values) => Int8Array.from(values),
  uint8: (values) => Uint8Array.from(values),
  int16: (values) => Int16Array.from(values),
  uint16: (values) => Uint16Array.from(values),
  uint32: (values) => Uint32Array.from(values),
  float32: (values, random) => Float32Array.from(values, (x) => (random(300) === 0 ? NaN : x / 8)),
  decimals: (values, random) => Float64Array.from(values, (x) => (random(200) === 0 ? NaN : x / 100)),
  doubles: (values, random) =>
    Float64Array.from(values, (x) => (random(90) === 0 ? oneOf(random, [-0, 0, Infinity, -Infinity]) : Math.cbrt(x))),
  int64: (values) => BigInt64Array.from(values, (x) => BigInt(x) * 4_000_000_001n + BigInt(x & 1)),
  uint64: (values) => BigUint64Array.from(values, (x) => 2n ** 63n + BigInt(x) * 70_001n),
};

export function randomValues(random, kind, length) {
  return KINDS[kind](seriesOf(oneOf(random, Object.keys(SHAPES)), length, random(2 ** 30)), random);
}

export function randomTimes(random, length, first = random(50)) {
  let time = first;
  return Float64Array.from({ length }, () => (time += random(3)));
}

/** The first always has times. */
export function randomSeries(random, kind, longest = 500) {
  return Array.from({ length: 1 + random(5) }, (_, i) => {
    const length = random(random(4) === 0 ? 6 : longest);
    const times = i === 0 || random(3) > 0 ? randomTimes(random, length) : undefined;
    return { name: `s${i}`, values: randomValues(random, kind, length), times };
  });
}

/** The same series in pieces. */
export function inPieces(random, seriesList) {
  return seriesList.flatMap(({ name, values, times }) => {
    const cuts = [0, ...Array.from({ length: random(4) }, () => random(values.length + 1)), values.length];
    cuts.sort((a, b) => a - b);
    return cuts.slice(1).map((to, i) => ({
      name,
      values: values.slice(cuts[i], to),
      times: times?.slice(cuts[i], to),
      continues: i > 0,
    }));
  });
}

/** A window of the data if the one drawn will do, and else numbers at random. It is never flat, unless of length 1. */
export function randomPattern(random, seriesList, length) {
  const { values } = oneOf(random, seriesList) ?? { values: [] };
  const start = random(Math.max(1, values.length - length + 1));
  const window = Array.from(values.slice(start, start + length));
  if (window.length === length && window.every((x) => x === x) && window.some((x) => x !== window[0]) && random(6) > 0)
    return window;
  const bound = oneOf(random, [3, 1000]);
  return Array.from({ length }, (_, i) => (i === 0 ? 0.5 : random(bound)));
}

export function randomScope(random, seriesList) {
  const total = seriesList.reduce((sum, { values }) => sum + values.length, 0);
  const sometimes = (make) => (random(4) === 0 ? make() : undefined);
  const chosen = seriesList.filter(() => random(2) === 0);
  const series = sometimes(() => (chosen.length === 1 ? chosen[0].name : chosen.map(({ name }) => name).reverse()));
  const timed = (series === undefined ? seriesList : chosen).filter(({ times }) => times);
  const time = () => (timed.length > 0 ? random(60 + (oneOf(random, timed).times.at(-1) ?? 0)) : undefined);
  return {
    series,
    from: sometimes(time),
    to: sometimes(time),
    start: sometimes(() => random(total / 2 + 2)),
    end: sometimes(() => total + 5 - random(total / 2 + 6)),
    minRange: sometimes(() => oneOf(random, [0.25, 1, 2, 30, 1e9])),
    minRelativeRange: sometimes(() => oneOf(random, [0.01, 0.5, 1, 1.5])),
    latest: random(7) === 0 || undefined,
    endsFrom: sometimes(() => (random(2) === 0 ? time() : undefined)),
  };
}

export function randomNearestOptions(random, seriesList) {
  return {
    ...(random(2) === 0 ? randomScope(random, seriesList) : {}),
    limit: oneOf(random, [undefined, undefined, 1, 3, 70, Infinity]),
    minScore: oneOf(random, [undefined, undefined, undefined, -0.3001, 0, 0.7001, 1]),
    overlap: oneOf(random, [undefined, true]),
    exclude: oneOf(random, [undefined, random(300)]),
  };
}

export function expectNearest(actual, expected, label) {
  expect(
    actual.map(({ position }) => position),
    label,
  ).toEqual(expected.map(({ position }) => position));
  const differs = ({ score }, i) =>
    Math.abs(score - expected[i].score) > 1e-15 ||
    (score === 1) !== (expected[i].score === 1) ||
    score > actual[i - 1]?.score;
  expect(actual.filter(differs), label).toEqual([]);
}

export function expectOutlook(actual, expected, label) {
  const counts = ({ step, count, rose, fell }) => ({ step, count, rose, fell });
  expect(actual.map(counts), label).toEqual(expected.map(counts));
  const scale = (step) => Math.max(...expected[step].quartiles.map(Math.abs));
  const differs = ({ quartiles }, step) =>
    quartiles.some(
      (x, k) =>
        !Object.is(x, expected[step].quartiles[k]) &&
        !(Math.abs(x - expected[step].quartiles[k]) <= 1e-12 * scale(step)),
    );
  expect(actual.filter(differs), label).toEqual([]);
}

/** Gives each kernel's name while it is in use. */
export function kernelSwitch() {
  const best = native().kernel();
  afterAll(() => native().useKernel(best));
  return function* () {
    for (const name of native().kernels()) {
      native().useKernel(name);
      yield name;
    }
    native().useKernel(best);
  };
}
