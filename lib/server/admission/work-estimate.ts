// The work of a query, from its sizes alone. It only has to be right to within the width of a lane.
import { LIGHT_EFFORT, scoreEffort, slideEffort, WIDE_SHARE } from '../../engine/nearest/efforts.js';
import { lengthsOf, type PatternQuery, type Query, type ShapesQuery } from '../../question/check-question.js';
import type { Room } from '../../question/limits.js';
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
/** Shapes of up to 8 values are tallied in a table, and longer ones sorted. */
const SHAPE = { tallied: 10, sorted: 300, longestTallied: 8 };
const WRITE_MATCH = 1000;
const WRITE_VALUE = 150;
const VISIT_SERIES = 300;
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

const mayBeWildcard = (name: string): boolean => name.includes('*');

/** At most: times and ranges may leave fewer. */
function valuesIn(
  { index }: ServedIndex,
  { series, start = 0, end = index.length, latest }: Query,
  length: number,
): number {
  const span = Math.max(0, Math.min(end, index.length) - start);
  if (series === undefined || series.some(mayBeWildcard))
    return latest ? Math.min(span, index.seriesCount * length) : span;
  let named = 0;
  for (const name of series) named += latest ? length : (index.findSeries(name)?.length ?? 0);
  return Math.min(span, named);
}

/** Going through all series, once for each name with `*` and twice for the latest windows. */
function seriesCost({ index }: ServedIndex, { series = [], latest }: Query): number {
  return (series.filter(mayBeWildcard).length + (latest ? 2 : 0)) * index.seriesCount * VISIT_SERIES;
}

function findingCost(served: ServedIndex, values: number, length: number, limit: number): number {
  const { readValue, visitMatch } = COSTS[served.memoryMode];
  const share = MATCH_SHARES[length] ?? 0;
  const scanned = limit >= values * share ? values : limit / share;
  return START_PATTERN + length * PLAN_VALUE + Math.min(served.index.length * share * visitMatch, scanned * readValue);
}

function listingCost(served: ServedIndex, query: PatternQuery, length: number, matches: number, room: Room): number {
  const { readValue, visitMatch } = COSTS[served.memoryMode];
  const { values, outlook } = query;
  const listed = Math.min(matches, query.listed);
  let cost = listed * WRITE_MATCH;
  if (values)
    cost += listed * (visitMatch + ((values.before ?? 0) + length + (values.after ?? 0)) * (readValue + WRITE_VALUE));
  if (outlook) {
    const windows = Math.min(matches, room.maxOutlookMatches) + (outlook.baseline === false ? 0 : BASELINE_WINDOWS);
    cost += windows * (visitMatch + outlook.steps * (readValue + WRITE_VALUE));
  }
  return cost;
}

/** What a ranked pattern adds to a pass that reads the values anyway. Others of its length would share the sliding too. */
function ridingCost(served: ServedIndex, query: PatternQuery, length: number, room: Room): number {
  const perWindow = slideEffort(new Set([length])) + scoreEffort([length], query.measure);
  const ranking = length * PLAN_VALUE + valuesIn(served, query, length) * perWindow;
  return ranking + listingCost(served, query, length, query.listed, room);
}

/** In milliseconds, for a query that is wide and light enough to share a pass with the others. */
function addedWork(served: ServedIndex, query: PatternQuery, room: Room): number | undefined {
  const lengths = lengthsOf(query);
  if (query.kind !== 'nearest' || query.latest || query.likes?.some(({ series }) => mayBeWildcard(series)))
    return undefined;
  if (slideEffort(new Set(lengths)) + scoreEffort(lengths, query.measure) > LIGHT_EFFORT) return undefined;
  if (valuesIn(served, query, lengths[0]) < WIDE_SHARE * served.index.length) return undefined;
  return (
    lengths.reduce((sum, length) => sum + ridingCost(served, query, length, room), seriesCost(served, query)) / 1e6
  );
}

function patternCost(served: ServedIndex, query: PatternQuery, length: number, room: Room): number {
  const values = valuesIn(served, query, length);
  if (query.kind === 'nearest') {
    const reading = query.patterns ? 1 / query.patterns.length : 1;
    return reading * values * COSTS[served.memoryMode].readValue + ridingCost(served, query, length, room);
  }
  const limit = query.kind === 'count' || query.outlook ? (query.limit ?? Infinity) : query.listed;
  const matches = Math.min(limit, 1 + values * (MATCH_SHARES[length] ?? 0));
  return findingCost(served, values, length, limit) + listingCost(served, query, length, matches, room);
}

function shapesCost(served: ServedIndex, query: ShapesQuery): number {
  const perWindow = query.length <= SHAPE.longestTallied ? SHAPE.tallied : SHAPE.sorted;
  return valuesIn(served, query, query.length) * (COSTS[served.memoryMode].readValue + perWindow);
}

export function demandOf(served: ServedIndex, query: Query, room: Room): Demand {
  if (query.kind === 'shapes') return demand(1, seriesCost(served, query) + shapesCost(served, query));
  let [patterns, cost] = [0, seriesCost(served, query)];
  const costs = new Map<number, number>();
  for (const [at, length] of lengthsOf(query).entries()) {
    const copies = query.likes && mayBeWildcard(query.likes[at].series) ? served.index.seriesCount : 1;
    const each = costs.get(length) ?? patternCost(served, query, length, room);
    costs.set(length, each);
    patterns += copies;
    cost += Math.min(copies, room.maxBatch) * each;
  }
  return { ...demand(Math.min(patterns, room.maxBatch), cost), addedWork: addedWork(served, query, room) };
}

/** For a reply that lists so many values or series, after looking through `passed` names. */
export function listDemand(listed: number, passed = 0): Demand {
  return demand(1, (listed + passed) * WRITE_VALUE);
}
