import { PAUSE, type Steps } from '../../base/work/steps.js';
import { seamOf } from '../../store/address-map.js';
import { type Pace, sliceWaves } from '../../store/shard-slices.js';
import { CANDIDATE_EFFORT, LENGTH } from '../pattern/plan.js';
import { type Scope, sizeOf } from '../scope/scope.js';
import type { Outcome } from './reply.js';
import { collectByAddress, isQuickerByAddress } from './search-by-address.js';
import type { SearchedShards } from './searched-shards.js';
import { inScope, wideEnough } from './sifting.js';
import { inOrder, matchesAcross, matchesInSlices } from './slice-matches.js';
import { FIRST_SLICE, type Query, rowEfforts, SlicedSearch } from './sliced-search.js';

/** The efforts of looking up the times of one match, and of finding where one series enters and leaves the scope. */
const MATCH_TIME_EFFORT = 1000;
const SERIES_TIME_EFFORT = 4000;

/** The matches of a wave are held, and sorted if they come from several shards, so their number is kept to this. */
const USUAL_WAVE_MATCHES = 1 << 15;

/**
 * Finishes a query that has a scope, or whose index has changed so that addresses are not positions. It goes through
 * the scope in order. In each shard it either scans just the scope, or verifies all candidates and picks from those.
 */
class ScopedSearch extends SlicedSearch {
  /** For each shard that has been verified, its matches. */
  readonly #lists = new Map<number, Uint32Array>();

  constructor(
    shards: SearchedShards,
    query: Query,
    waveSize: number,
    private readonly scope: Scope,
  ) {
    super(shards, query, waveSize);
  }

  override *collect(outcomes: readonly Outcome[]): Steps {
    const { collector, scope, shards } = this;
    const { plan } = this.query;
    const { planner } = shards;
    const efforts = outcomes.map((outcome) =>
      outcome.kind === 'ranges'
        ? outcome.ranges.effort(rowEfforts(shards, plan))
        : outcome.kind === 'matches'
          ? 0
          : Infinity,
    );
    const timeEffort = outcomes.reduce(
      (sum, outcome, shard) => sum + (outcome.kind === 'matches' ? outcome.count * MATCH_TIME_EFFORT : efforts[shard]),
      0,
    );
    const { byTime, latest } = scope.settings;
    const timesByMatch = byTime && !latest && timeEffort < scope.series.length * SERIES_TIME_EFFORT;
    const mayGoByAddress = timesByMatch || !byTime;
    if (
      mayGoByAddress &&
      isQuickerByAddress(this, scope, outcomes, efforts) &&
      (yield* collectByAddress(this, scope, outcomes))
    )
      return;
    const ranges = yield* (timesByMatch ? scope.withoutTimes() : scope).ranges(plan[LENGTH]);

    const longest = planner.sliceLength(plan[LENGTH]);
    const mayStopEarly = collector.wanted < Infinity && efforts.some((effort) => effort > 0);
    const pace: Pace = { sliceSize: mayStopEarly ? Math.max(FIRST_SLICE, 4 * plan[LENGTH]) : longest, waveSize: 1 };
    const scanEfforts = efforts.map(() => 0);
    let positionsLeft = sizeOf(ranges);
    for (const { slices, seams } of sliceWaves(shards.store, ranges, plan[LENGTH], pace)) {
      if (collector.wanted === 0) return;
      for (const { shard, weight } of slices) {
        const outcome = outcomes[shard];
        if (this.#lists.has(shard) || outcome.kind === 'abandoned') continue;
        const restEffort = Math.min(positionsLeft, shards.facts[shard].length) * planner.costs.value;
        // With a limit, a scan wins if matches come early. It gives way to verifying once it has cost as much.
        const allowance = Math.max(
          planner.allowance(plan[CANDIDATE_EFFORT], collector.wanted, restEffort),
          Math.min(scanEfforts[shard], restEffort),
        );
        if (efforts[shard] > allowance) scanEfforts[shard] += weight * planner.costs.value;
        else
          this.#lists.set(
            shard,
            outcome.kind === 'matches' ? outcome.starts : yield* this.verified(shard, outcome.ranges),
          );
      }
      const across = seams.map((run) => seamOf(run, plan[LENGTH]));
      const parts = [...(yield* matchesInSlices(this, slices, this.#lists)), ...(yield* matchesAcross(this, across))];
      const found = parts.reduce((sum, { length }) => sum + length, 0);
      for (const matches of inOrder(parts, found)) {
        const timely = timesByMatch ? yield* inScope(matches, plan[LENGTH], scope) : matches;
        collector.addPositions(yield* wideEnough(timely, plan, scope, shards.store));
        yield PAUSE;
        if (collector.wanted === 0) return;
      }

      positionsLeft = Math.max(0, positionsLeft - slices.reduce((sum, { weight }) => sum + weight, 0));
      const growth = Math.min(2, USUAL_WAVE_MATCHES / found);
      const size = Math.max(FIRST_SLICE, 4 * plan[LENGTH], growth * pace.sliceSize * pace.waveSize);
      pace.waveSize = Math.min(
        this.waveSize,
        Math.max(Math.ceil(size / longest), size > 16 * FIRST_SLICE ? shards.store.threads : 1),
      );
      pace.sliceSize = Math.min(longest, Math.ceil(size / pace.waveSize));
    }
  }
}

/** The search that finishes a query which one native call did not. */
export function searchFor(shards: SearchedShards, query: Query, waveSize: number): SlicedSearch {
  const { scope } = query.settings;
  return scope === undefined
    ? new SlicedSearch(shards, query, waveSize)
    : new ScopedSearch(shards, query, waveSize, scope);
}
