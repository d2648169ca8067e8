// In a random walk nothing foretells the next step. An outlook that finds otherwise has looked ahead.
import { afterAll, beforeAll, expect, test } from 'vitest';

import { OrderIndex, stretch } from '../../lib/index.js';
import { randomFrom } from '../support.js';

const WALKS = 80;
const LENGTH = 6000;
const STEPS = 5;
const SLIDE = { pattern: [2, 1], stretch: 30 };
const LIKE = { like: { series: 'walk', offset: LENGTH - 500, length: 20 } };
const SHORT_LIKE = { like: { series: 'walk', offset: LENGTH - 500, length: 5 } };

/** After each run of five falls, each of the next steps has `lift` added. */
function walk(seed, lift = 0) {
  const [random, values] = [randomFrom(seed), new Int32Array(LENGTH)];
  for (let at = 1, falls = 0, lifted = 0; at < LENGTH; at++) {
    values[at] = values[at - 1] + random(10_001) + random(10_001) - 10_000 + (lifted-- > 0 ? lift : 0);
    falls = values[at] < values[at - 1] ? falls + 1 : 0;
    if (falls >= 5) lifted = STEPS;
  }
  return OrderIndex.build([{ name: 'walk', values }], { resident: 'values' });
}

let walks = [];
beforeAll(async () => {
  walks = await Promise.all(Array.from({ length: WALKS }, (_, seed) => walk(seed + 1)));
});
afterAll(() => walks.forEach((index) => index.close()));

/** How many standard errors the share that rose lies from a half. Each walk is one trial, since its windows are not. */
function surprise(lastSteps) {
  const excesses = lastSteps.map(({ rose, fell }) => rose - fell);
  return Math.abs(excesses.reduce((a, b) => a + b)) / Math.hypot(...excesses);
}

const leavesOutZero = ({ edge: { low, high } }) => low > 0 || high < 0;

const RANKINGS = [
  SLIDE,
  { ...SLIDE, limit: 50 },
  { ...SLIDE, minScore: 0.9, limit: Infinity },
  { pattern: [9, 1, 5, 1, 9], stretch: [20, 22, 24, 26, 30, 40] },
  { pattern: [2, 1], stretch: [20, 25, 30, 40], minScore: 0.8, limit: Infinity },
  { pattern: [5, 4, 3, 2, 1] },
  { ...LIKE, limit: 30 },
  { ...LIKE, past: true },
];
const EXACT = [
  { pattern: [4, 3, 2, 1] },
  { pattern: [4, 3, 2, 1], limit: 10 },
  SHORT_LIKE,
  { ...SHORT_LIKE, past: true },
];
// Each question meets each overlap rule, and the measures and kinds take turns.
const WAYS = [
  ...RANKINGS.flatMap((question, row) =>
    [undefined, false, true].map((overlap, column) => [
      'nearest',
      { ...question, overlap, measure: ['spearman', 'pearson'][(row + column) % 2] },
    ]),
  ),
  ...EXACT.flatMap((question, row) =>
    [true, false].map((overlap, column) => [['search', 'count'][(row + column) % 2], { ...question, overlap }]),
  ),
];

test.each(WAYS)('%s %j finds no edge in noise', async (kind, question) => {
  const replies = await Promise.all(walks.map((index) => index.ask(kind, { ...question, outlook: { steps: STEPS } })));
  expect(surprise(replies.map(({ outlook }) => outlook.at(-1)))).toBeLessThan(3.5);
  expect(replies.filter(leavesOutZero).length).toBeLessThanOrEqual(WALKS / 10);
});

test('following the best of neighbours fails that test', async () => {
  const followBest = async (index) => {
    const starts = (await index.nearest(stretch([2, 1], 30))).map(({ position }) => position);
    return (await index.outlook(starts, { length: 30, steps: STEPS })).at(-1);
  };
  expect(surprise(await Promise.all(walks.map(followBest)))).toBeGreaterThan(5);
});

test.each([
  ['nearest', { pattern: [2, 1], stretch: 6 }],
  ['nearest', { pattern: [2, 1], stretch: [6, 7, 8], overlap: false }],
  ['count', { pattern: [6, 5, 4, 3, 2, 1], overlap: 'first' }],
])('%s %j finds a planted signal', async (kind, question) => {
  for (let seed = 1; seed <= 10; seed++) {
    using index = await walk(seed, 2500);
    expect((await index.ask(kind, { ...question, outlook: { steps: STEPS } })).edge.low).toBeGreaterThan(0);
  }
});
