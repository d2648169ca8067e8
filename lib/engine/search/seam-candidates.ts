// A window across a seam lies whole in no shard, but its last values do: they are searched for, in place of reading every seam.
import { readChain } from '../pattern/plan.js';
import { PatternValues } from '../pattern/read.js';
import { LEAD_LENGTH } from '../../store/segment.js';
import { one, SLICE_EFFORT, type Steps } from '../../base/work/steps.js';
import type { Query } from './sliced-search.js';
import type { Outcome } from './reply.js';
import type { SearchedShards } from './searched-shards.js';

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

/** The positions of the windows across a seam that end as the pattern does. Nothing, if reading every seam is less work. */
export function* seamCandidates(shards: SearchedShards, { plan, settings }: Query): Steps<number[] | undefined> {
  const { layout } = shards.store;
  const { ranks } = readChain(plan);
  const request = shards.newRequest().add(new PatternValues().read(ranks.subarray(-ENDING_LENGTH)), settings);
  const { task, read } = shards.call(request, SLICE_EFFORT, shards.planner.branchesAlone, false);
  const candidates = addressesIn(shards, read(yield* one(task)).outcomes(0))
    ?.map((address) => layout.positionAcrossSeam(address + ENDING_LENGTH - 1, ranks.length))
    .filter((position) => position >= 0);
  return candidates && candidates.length <= layout.seamCount ? candidates : undefined;
}
