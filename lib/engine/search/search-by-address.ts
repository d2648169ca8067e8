// Answers a scoped query by finding every match in the shards, and then turning their addresses into positions.
import { CANDIDATE_EFFORT, LENGTH } from '../pattern/plan.js';
import type { Scope } from '../scope/scope.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';
import { HeavySearch } from './sliced-search.js';
import { inScope, TIMES_PER_STEP, wideEnough } from './match-filters.js';
import { place, sortNearlySorted } from './placing.js';
import type { Outcome } from './reply.js';
import { seamCandidates } from './seam-candidates.js';
import { matchesAcross } from './slice-matches.js';

const PLACES_PER_STEP = 1 << 13;

/** The effort of going through one extent of the scope, however few matches it has. */
const EXTENT_EFFORT = 400;

/** Matches that are found by address are all held, and sorted in one step. */
const MOST_BY_ADDRESS = 1 << 17;

/** Whether finding every match in the shards beats going through the scope, which an append cuts into many extents. */
export function isQuickerByAddress(
  search: HeavySearch,
  scope: Scope,
  outcomes: readonly Outcome[],
  efforts: readonly number[],
): boolean {
  const { planner, facts, store } = search.shards;
  let [candidates, effort] = [0, 0];
  for (const [shard, outcome] of outcomes.entries()) {
    if (outcome.kind === 'abandoned') return false;
    candidates += outcome.kind === 'matches' ? outcome.count : outcome.ranges.effort({ proven: 1, unproven: 1 });
    effort += Math.min(efforts[shard], facts[shard].length * planner.scanEffort);
  }
  const mostPositions = scope.mostPositions(search.query.plan[LENGTH]);
  const allowance = planner.allowance(
    search.query.plan[CANDIDATE_EFFORT],
    search.collector.room,
    mostPositions * planner.scanEffort,
  );
  const shareVisited = Math.min(1, (search.collector.room + 1) / (candidates + 1));
  const extents = (shareVisited * store.layout.extentCount * mostPositions) / Math.max(1, store.length);
  return candidates <= MOST_BY_ADDRESS && effort <= allowance + extents * EXTENT_EFFORT;
}

/** Returns false, with nothing collected, if too many windows across seams may match. */
export function* collectByAddress(search: HeavySearch, scope: Scope, outcomes: readonly Outcome[]): Steps<boolean> {
  const { shards, query } = search;
  const { layout } = shards.store;
  const length = query.plan[LENGTH];
  const candidates = length > layout.longestSeamless ? yield* seamCandidates(shards, query) : [];
  if (candidates === undefined) return false;
  const across = yield* matchesAcross(
    search,
    candidates.map((start) => [start, start + length]),
  );
  const acrossInScope = yield* inScope(
    Float64Array.from(across, ([start]) => start),
    length,
    scope,
  );

  const settings = { ...query.settings, scope: undefined, limit: Infinity, overlap: true };
  const everywhere = new HeavySearch(shards, { plan: query.plan, settings, counting: false }, search.waveSize);
  const addresses = (yield* everywhere.answer(outcomes)) as Float64Array;
  search.scanned ||= everywhere.scanned;
  const matches = new Float64Array(addresses.length + acrossInScope.length);
  matches.set(addresses);
  const perStep = scope.settings.byTime ? TIMES_PER_STEP : PLACES_PER_STEP;
  let count = 0;
  for (let from = 0; from < addresses.length; from += perStep) {
    count = place(matches, from, Math.min(addresses.length, from + perStep), count, length, layout, scope);
    yield PAUSE;
  }
  matches.set(acrossInScope, count);
  sortNearlySorted(matches, (count += acrossInScope.length));
  search.collector.addPositions(yield* wideEnough(matches.subarray(0, count), query.plan, scope, shards.store));
  return true;
}
