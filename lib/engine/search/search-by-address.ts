// Answers a scoped query by finding every match in the shards, and then turning their addresses into positions.
import { one, PAUSE, SLICE_EFFORT, type Steps } from '../../base/work/steps.js';
import { LEAD_LENGTH } from '../../store/segment.js';
import { CANDIDATE_EFFORT, LENGTH, readChain } from '../pattern/plan.js';
import { PatternValues } from '../pattern/read.js';
import type { Scope } from '../scope/scope.js';
import type { Outcome } from './reply.js';
import type { SearchedShards } from './searched-shards.js';
import { inScope, place, sortNearlySorted, TIMES_PER_STEP, wideEnough } from './sifting.js';
import { matchesAcross } from './slice-matches.js';
import { type Query, SlicedSearch } from './sliced-search.js';

/**
 * A lead keeps this many of a window's last values together in one shard. Searching for them all rules out more
 * windows than the shorter ending that request.ts adds to a shared call.
 */
const ENDING_LENGTH = LEAD_LENGTH + 1;

/** Turning this many addresses into positions takes the event loop about a millisecond. */
const MOST_ADDRESSES = 1 << 13;

/** The addresses of all matches, or undefined if the call left some unverified or they are too many. */
function addressesIn({ origins }: SearchedShards, outcomes: readonly Outcome[]): number[] | undefined {
  const addresses: number[] = [];
  for (const [shard, outcome] of outcomes.entries()) {
    if (outcome.kind !== 'matches' || addresses.length + outcome.count > MOST_ADDRESSES) return undefined;
    for (const start of outcome.starts) addresses.push(origins[shard] + start);
  }
  return addresses;
}

/**
 * A window across a seam lies whole in no shard, but its last values do. This gives the positions of those that end as
 * the pattern does, or nothing if reading every seam is less work.
 */
function* seamCandidates(shards: SearchedShards, { plan, settings }: Query): Steps<number[] | undefined> {
  const { addressMap } = shards.store;
  const { ranks } = readChain(plan);
  const request = shards.newRequest().add(new PatternValues().read(ranks.subarray(-ENDING_LENGTH)), settings);
  const { task, read } = shards.call(request, SLICE_EFFORT, shards.planner.branchesAlone, false);
  const candidates = addressesIn(shards, read(yield* one(task)).outcomes(0))
    ?.map((address) => addressMap.positionAcrossSeam(address + ENDING_LENGTH - 1, ranks.length))
    .filter((position) => position >= 0);
  return candidates && candidates.length <= addressMap.seamCount ? candidates : undefined;
}

const PLACES_PER_STEP = 1 << 13;

/** The effort of going through one extent of the scope, however few matches it has. */
const EXTENT_EFFORT = 400;

/** Matches that are found by address are all held, and sorted in one step. */
const MOST_BY_ADDRESS = 1 << 17;

/** Whether finding every match in the shards beats going through the scope, which an append cuts into many extents. */
export function isQuickerByAddress(
  search: SlicedSearch,
  scope: Scope,
  outcomes: readonly Outcome[],
  efforts: readonly number[],
): boolean {
  const { planner, facts, store } = search.shards;
  let [candidates, effort] = [0, 0];
  for (const [shard, outcome] of outcomes.entries()) {
    if (outcome.kind === 'abandoned') return false;
    candidates += outcome.kind === 'matches' ? outcome.count : outcome.ranges.effort({ proven: 1, unproven: 1 });
    effort += Math.min(efforts[shard], facts[shard].length * planner.costs.value);
  }
  const mostPositions = scope.mostPositions(search.query.plan[LENGTH]);
  const allowance = planner.allowance(
    search.query.plan[CANDIDATE_EFFORT],
    search.collector.wanted,
    mostPositions * planner.costs.value,
  );
  const shareVisited = Math.min(1, (search.collector.wanted + 1) / (candidates + 1));
  const extents = (shareVisited * store.addressMap.extentCount * mostPositions) / Math.max(1, store.length);
  return candidates <= MOST_BY_ADDRESS && effort <= allowance + extents * EXTENT_EFFORT;
}

/** Returns false, with nothing collected, if too many windows across seams may match. */
export function* collectByAddress(search: SlicedSearch, scope: Scope, outcomes: readonly Outcome[]): Steps<boolean> {
  const { shards, query } = search;
  const { addressMap } = shards.store;
  const length = query.plan[LENGTH];
  const candidates = length > addressMap.longestSeamless ? yield* seamCandidates(shards, query) : [];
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

  const settings = { ...query.settings, scope: undefined, limit: Infinity, overlap: true, counting: false };
  const everywhere = new SlicedSearch(shards, { plan: query.plan, settings }, search.waveSize);
  const addresses = (yield* everywhere.answer(outcomes)) as Float64Array;
  search.scanned ||= everywhere.scanned;
  const matches = new Float64Array(addresses.length + acrossInScope.length);
  matches.set(addresses);
  const perStep = scope.settings.byTime ? TIMES_PER_STEP : PLACES_PER_STEP;
  let count = 0;
  for (let from = 0; from < addresses.length; from += perStep) {
    count = place(matches, from, Math.min(addresses.length, from + perStep), count, length, addressMap, scope);
    yield PAUSE;
  }
  matches.set(acrossInScope, count);
  sortNearlySorted(matches, (count += acrossInScope.length));
  search.collector.addPositions(yield* wideEnough(matches.subarray(0, count), query.plan, scope, shards.store));
  return true;
}
