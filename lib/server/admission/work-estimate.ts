// The work of a query, from its sizes alone. It only has to be right to within the width of a lane.
import type { ScopeOptions } from '../../types.js';
import type { NearestQuery, PatternQuery, SearchQuery, ShapesQuery } from '../../question/check-question.js';
import type { ServedIndex } from '../served-index.js';
import type { Demand } from './query-queue.js';

/** Rough nanoseconds of one thread, as all costs here are. */
const COSTS = {
  compressed: { readValue: 25, visitMatch: 400 },
  values: { readValue: 0.3, visitMatch: 100 },
  resident: { readValue: 0.3, visitMatch: 25 },
};
const START_PATTERN = 3000;
const PLAN_VALUE = 200;
const SCORE_PAIR = 0.1;
/** Shapes of up to 8 values are tallied in a table, and longer ones sorted. */
const SHAPE = { tallied: 10, sorted: 300, longestTallied: 8 };
const WRITE_MATCH = 1000;
const WRITE_VALUE = 150;
const BASELINE_WINDOWS = 4096;

/**
 * By length, the share of all windows that a pattern matches. It is 1 / length! in noise. Real series, and the patterns
 * that are cut from them, favour some shapes: the power fits a random walk.
 */
const MATCH_SHARES = [1];
for (let length = 1; length <= 32; length++) MATCH_SHARES.push(MATCH_SHARES[length - 1] / length ** 0.75);

function demand(patterns: number, nanoseconds: number): Demand {
  return { patterns, work: nanoseconds / 1e6 };
}

/** At most: times and ranges may leave fewer. */
function valuesIn({ index }: ServedIndex, { series, start = 0, end = index.length }: ScopeOptions): number {
  const span = Math.max(0, Math.min(end, index.length) - start);
  if (series === undefined) return span;
  let named = 0;
  for (const name of typeof series === 'string' ? [series] : series) named += index.findSeries(name)?.length ?? 0;
  return Math.min(span, named);
}

function lengthsOf({ like, patterns }: PatternQuery): number[] {
  return like ? [like.length] : patterns.map(({ length }) => length);
}

function findingCost(served: ServedIndex, values: number, length: number, limit: number): number {
  const { readValue, visitMatch } = COSTS[served.memoryMode];
  const share = MATCH_SHARES[length] ?? 0;
  const scanned = limit >= values * share ? values : limit / share;
  return START_PATTERN + length * PLAN_VALUE + Math.min(served.index.length * share * visitMatch, scanned * readValue);
}

function listingCost(served: ServedIndex, query: SearchQuery | NearestQuery, length: number, matches: number): number {
  const { readValue, visitMatch } = COSTS[served.memoryMode];
  const { values, outlook } = query;
  let cost = matches * WRITE_MATCH;
  if (values) cost += matches * (visitMatch + (values.before + length + values.after) * (readValue + WRITE_VALUE));
  if (outlook) {
    const windows = matches + (outlook.baseline ? BASELINE_WINDOWS : 0);
    cost += windows * (visitMatch + outlook.steps * (readValue + WRITE_VALUE));
  }
  return cost;
}

export function countDemand(served: ServedIndex, query: PatternQuery): Demand {
  const [values, lengths] = [valuesIn(served, query.scope), lengthsOf(query)];
  let cost = 0;
  for (const length of lengths) cost += findingCost(served, values, length, query.limit ?? Infinity);
  return demand(lengths.length, cost);
}

export function searchDemand(served: ServedIndex, query: SearchQuery): Demand {
  const [values, lengths] = [valuesIn(served, query.scope), lengthsOf(query)];
  let cost = 0;
  for (const length of lengths) {
    const matches = Math.min(query.limit, 1 + values * (MATCH_SHARES[length] ?? 0));
    cost += findingCost(served, values, length, query.limit) + listingCost(served, query, length, matches);
  }
  return demand(lengths.length, cost);
}

export function nearestDemand(served: ServedIndex, query: NearestQuery): Demand {
  const [values, lengths] = [valuesIn(served, query.scope), lengthsOf(query)];
  let cost = values * COSTS[served.memoryMode].readValue;
  for (const given of lengths) {
    const length = query.stretch ?? given;
    cost += length * (PLAN_VALUE + values * SCORE_PAIR) + listingCost(served, query, length, query.limit);
  }
  return demand(lengths.length, cost);
}

export function shapesDemand(served: ServedIndex, { scope, length }: ShapesQuery): Demand {
  const perWindow = length <= SHAPE.longestTallied ? SHAPE.tallied : SHAPE.sorted;
  return demand(1, valuesIn(served, scope) * (COSTS[served.memoryMode].readValue + perWindow));
}

/** For a reply that lists so many values or series, after looking through `passed` names. */
export function listDemand(listed: number, passed = 0): Demand {
  return demand(1, (listed + passed) * WRITE_VALUE);
}
