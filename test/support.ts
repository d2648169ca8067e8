import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

import { afterAll, expect } from 'vitest';

/** A seeded source of whole numbers below a bound. */
export function randomFrom(seed) {
  let state = seed >>> 0;
  return (bound) => {
    state = (state + 0x9e3779b9) >>> 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x85ebca6b);
    mixed = Math.imul(mixed ^ (mixed >>> 13), 0xc2b2ae35);
    return Math.floor((((mixed ^ (mixed >>> 16)) >>> 0) / 2 ** 32) * bound);
  };
}

const walking = (step) => (random) => {
  let level = 0;
  return () => (level = (level + step(random)) | 0);
};

/** Each takes a random source and gives a function from position to value. */
export const SHAPES = {
  walk: walking((random) => random(41) - 20),
  plateaus: walking((random) => (random(6) === 0 ? random(5) - 2 : 0)),
  jumps: walking((random) => (random(40) === 0 ? random(2 ** 27) - 2 ** 26 : random(9) - 4)),
  climb: walking((random) => random(2 ** 24)),
  ties: (random) => () => random(3),
  noise: (random) => () => random(255) - 127,
  flat: () => () => 7,
  rising: () => (i) => i,
  periodic: (random) => {
    const period = Array.from({ length: 2 + random(9) }, () => random(6));
    return (i) => period[i % period.length];
  },
  extreme: (random) => () => [-(2 ** 31), 2 ** 31 - 1, 0, -1, 1 - 2 ** 31, 2 ** 31 - 2][random(6)],
  wide: (random) => () => random(2 ** 32) - 2 ** 31,
};

export function seriesOf(shape, length, seed = 1) {
  const valueAt = SHAPES[shape](randomFrom(seed));
  return Int32Array.from({ length }, (_, i) => valueAt(i));
}

/** Windows of the values themselves, so that they match, and now and then numbers at random. */
export function patternsFrom(values, random, count, longest = 14) {
  return Array.from({ length: count }, () => {
    const length = 1 + random(random(8) === 0 ? 5 * longest : longest);
    const start = random(Math.max(1, values.length - length + 1));
    const window = Array.from(values.slice(start, start + length));
    const usable = window.length === length && window.every((value) => value !== null && value === value);
    return usable && random(5) > 0 ? window : Array.from({ length }, () => random(4));
  });
}

/** A folder that is removed after the test file. */
export function scratchFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'smi-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Item by item with Object.is. Much quicker on long arrays than toEqual, and says where they part. */
export function expectSame(actual, expected, label = '') {
  let at = 0;
  while (at < expected.length && Object.is(actual[at], expected[at])) at++;
  expect({ length: actual.length, at, value: actual[at] }, label).toEqual({
    length: expected.length,
    at,
    value: expected[at],
  });
}

export async function drained(stream) {
  const positions = [];
  for await (const chunk of stream) for (const position of chunk) positions.push(position);
  return positions;
}
