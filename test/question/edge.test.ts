import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { edgeSentence } from '../../lib/output/edge-sentence.js';
import { randomFrom } from '../support.js';

const PANELS = 100;
const DAYS = 1000;
const STEPS = 5;
const times = Float64Array.from({ length: DAYS }, (_, day) => day * 86_400_000);

/** 40 series that share most of their moves. After three falls in a row, each of the next steps has `lift` added. */
function panel(seed, lift, dated) {
  const random = randomFrom(seed);
  const move = () => random(1001) + random(1001) - 1000;
  const market = Array.from({ length: DAYS }, move);
  return Array.from({ length: 40 }, (_, at) => {
    const values = new Int32Array(DAYS);
    for (let day = 1, falls = 0, lifted = 0; day < DAYS; day++) {
      values[day] = values[day - 1] + 3 * market[day] + move() + (lifted-- > 0 ? lift : 0);
      falls = values[day] < values[day - 1] ? falls + 1 : 0;
      if (falls >= 3) lifted = STEPS;
    }
    return { name: `s${at}`, values, times: dated ? times : undefined };
  });
}

async function edgesOf(lift, dated) {
  const edges = [];
  for (let seed = 0; seed < PANELS; seed++) {
    using index = await OrderIndex.build(panel(seed, lift, dated), { resident: 'values' });
    const { edge, outlook } = await index.ask('count', { pattern: [4, 3, 2, 1], outlook: { steps: STEPS } });
    edges.push({ ...edge, matches: outlook.at(-1).count });
  }
  return edges;
}

const shareOf = (edges, test) => edges.filter(test).length / edges.length;

test.each([true, false])('with no signal the interval seldom leaves out 0 (dated: %s)', async (dated) => {
  const edges = await edgesOf(0, dated);
  expect(shareOf(edges, ({ low }) => low === null)).toBe(0);
  expect(shareOf(edges, ({ low, high }) => low > 0 || high < 0)).toBeLessThanOrEqual(0.1);
  // Counting each match as a trial of its own would be fooled by most of these panels.
  expect(
    shareOf(edges, ({ difference, matches }) => Math.abs(difference) > 1.96 * Math.sqrt(0.25 / matches)),
  ).toBeGreaterThan(0.4);
});

test('with a clear signal it mostly does', async () => {
  expect(shareOf(await edgesOf(700, true), ({ low }) => low > 0)).toBeGreaterThanOrEqual(0.8);
});

test('matches of a few periods have no interval, however many they are', async () => {
  using index = await OrderIndex.build(panel(1, 0, true));
  const { edge, outlook, baseline } = await index.ask('count', {
    pattern: [1, 2],
    to: times[60],
    outlook: { steps: STEPS },
  });
  const [matches, usual] = [outlook.at(-1), baseline.at(-1)];
  expect(matches.count).toBeGreaterThan(1000);
  const difference = matches.rose / matches.count - usual.rose / usual.count;
  expect(edge).toEqual({ step: STEPS, difference, low: null, high: null, periods: 3 });
});

test.each([
  [
    { difference: 0.123, low: 0.02, high: 0.226, periods: 40 },
    /12\.3 points more .* more than chance.*\+2\.0 to \+22\.6, from 40/,
  ],
  [{ difference: -0.05, low: -0.2, high: 0.1, periods: 9 }, /5\.0 points less .* within chance.*-20\.0 to \+10\.0/],
  [{ difference: 0, low: null, high: null, periods: 1 }, /as often as any window, .* only 1 period,/],
  [{ difference: null, low: null, high: null, periods: 0 }, /nothing to compare/],
])('%j in words', (edge, words) => {
  expect(edgeSentence({ step: 1, ...edge })).toMatch(words);
});
