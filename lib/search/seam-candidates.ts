// A window across a seam lies whole in no shard, but its last values do: they are searched for, in place of reading every seam.
import { readChain } from '../pattern/plan.js';
import { PatternValues } from '../pattern/read.js';
import { LEAD_LENGTH } from '../store/contents.js';
import { one, SLICE_EFFORT, type Steps } from '../work/steps.js';
import type { Query } from './heavy-search.js';
import type { Outcome } from './reply.js';
import type { SearchedShards } from './searched-shards.js';

/** The longest that a lead guarantees, which rules out more than the ending in a shared call did. */
const ENDING_LENGTH = LEAD_LENGTH + 1;

/** Placing this many takes the event loop about a millisecond. */
const MOST_ADDRESSES = 1 << 13;

/** Those of all matches, if the call that gave these outcomes found them all and they are few. */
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
