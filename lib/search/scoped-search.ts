import type { Hits, Task } from '../native/binding.js';
import { native } from '../native/load.js';
import { CANDIDATE_EFFORT, extremesOf, LENGTH } from '../pattern/plan.js';
import { isSet, spansEnough } from '../scope/least-range.js';
import { type Scope, sizeOf } from '../scope/scope.js';
import { firstWhere } from '../store/bisect.js';
import { forEachExcerpt } from '../store/excerpts.js';
import { seamOf } from '../store/layout.js';
import { type Pace, STRIP_FIELDS, type Slice, sliceWaves } from '../store/slices.js';
import { all, PAUSE, type Steps } from '../work/steps.js';
import { positionsIn } from './collector.js';
import { FIRST_SLICE, HeavySearch, type Query, rowEfforts } from './heavy-search.js';
import type { Outcome } from './reply.js';
import { place, sortNearlySorted } from './placing.js';
import { seamCandidates } from './seam-candidates.js';
import type { SearchedShards } from './searched-shards.js';

/** Looking up the times of one match, and finding where one series enters and leaves the scope. */
const MATCH_TIME_EFFORT = 1000;
const SERIES_TIME_EFFORT = 4000;

/** The matches of a wave are held, and sorted if they come from several shards, so their number is kept to this. */
const USUAL_WAVE_MATCHES = 1 << 15;

const TIMES_PER_STEP = 16;
const PLACES_PER_STEP = 1 << 13;

/** Going through one extent of the scope, however few matches it has. */
const EXTENT_EFFORT = 400;

/** Matches that are found by address are all held, and sorted in one step. */
const MOST_BY_ADDRESS = 1 << 17;

/** Consecutive matches, ascending. */
type Matches = Float64Array;

/**
 * Finishes a query that may not take every match at its address. It goes through the scope in order, and in each shard
 * either scans just the scope or verifies all candidates and picks from those.
 */
class ScopedSearch extends HeavySearch {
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
    if (mayGoByAddress && this.#isQuickerByAddress(outcomes, efforts) && (yield* this.#collectByAddress(outcomes)))
      return;
    const ranges = yield* (timesByMatch ? scope.withoutTimes() : scope).ranges(plan[LENGTH]);

    const longest = planner.sliceLength(plan[LENGTH]);
    const mayStopEarly = collector.room < Infinity && efforts.some((effort) => effort > 0);
    const pace: Pace = { sliceSize: mayStopEarly ? Math.max(FIRST_SLICE, 4 * plan[LENGTH]) : longest, waveSize: 1 };
    const scanEfforts = efforts.map(() => 0);
    let positionsLeft = sizeOf(ranges);
    for (const { slices, seams } of sliceWaves(shards.store, ranges, plan[LENGTH], pace)) {
      if (collector.room === 0) return;
      for (const { shard, weight } of slices) {
        const outcome = outcomes[shard];
        if (this.#lists.has(shard) || outcome.kind === 'abandoned') continue;
        const restEffort = Math.min(positionsLeft, shards.facts[shard].length) * planner.scanEffort;
        // With a limit the scan is a bet that matches come early. Once it has cost as much as verifying would, it is off.
        const allowance = Math.max(
          planner.allowance(plan[CANDIDATE_EFFORT], collector.room, restEffort),
          Math.min(scanEfforts[shard], restEffort),
        );
        if (efforts[shard] > allowance) scanEfforts[shard] += weight * planner.scanEffort;
        else
          this.#lists.set(
            shard,
            outcome.kind === 'matches' ? outcome.starts : yield* this.verified(shard, outcome.ranges),
          );
      }
      const across = seams.map((run) => seamOf(run, plan[LENGTH]));
      const parts = [...(yield* this.#matchesIn(slices)), ...(yield* this.#matchesAcross(across))];
      const found = parts.reduce((sum, { length }) => sum + length, 0);
      for (const matches of inOrder(parts, found)) {
        collector.addPositions(yield* this.#wideEnough(timesByMatch ? yield* this.#inScope(matches) : matches));
        yield PAUSE;
        if (collector.room === 0) return;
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

  /** Whether finding every match in the shards beats going through the scope, which an append cuts into many extents. */
  #isQuickerByAddress(outcomes: readonly Outcome[], efforts: readonly number[]): boolean {
    const { planner, facts, store } = this.shards;
    let [candidates, effort] = [0, 0];
    for (const [shard, outcome] of outcomes.entries()) {
      if (outcome.kind === 'abandoned') return false;
      candidates += outcome.kind === 'matches' ? outcome.count : outcome.ranges.effort({ proven: 1, unproven: 1 });
      effort += Math.min(efforts[shard], facts[shard].length * planner.scanEffort);
    }
    const mostPositions = this.scope.mostPositions(this.query.plan[LENGTH]);
    const allowance = planner.allowance(
      this.query.plan[CANDIDATE_EFFORT],
      this.collector.room,
      mostPositions * planner.scanEffort,
    );
    const shareVisited = Math.min(1, (this.collector.room + 1) / (candidates + 1));
    const extents = (shareVisited * store.layout.extentCount * mostPositions) / Math.max(1, store.length);
    return candidates <= MOST_BY_ADDRESS && effort <= allowance + extents * EXTENT_EFFORT;
  }

  /** False, with nothing collected, if too many windows across seams may match. */
  *#collectByAddress(outcomes: readonly Outcome[]): Steps<boolean> {
    const { shards, query, scope } = this;
    const { layout } = shards.store;
    const length = query.plan[LENGTH];
    const candidates = length > layout.longestSeamless ? yield* seamCandidates(shards, query) : [];
    if (candidates === undefined) return false;
    const across = yield* this.#matchesAcross(candidates.map((start) => [start, start + length]));
    const acrossInScope = yield* this.#inScope(Float64Array.from(across, ([start]) => start));

    const settings = { ...query.settings, scope: undefined, limit: Infinity, overlap: true };
    const everywhere = new HeavySearch(shards, { plan: query.plan, settings, counting: false }, this.waveSize);
    const addresses = (yield* everywhere.answer(outcomes)) as Float64Array;
    this.scanned ||= everywhere.scanned;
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
    this.collector.addPositions(yield* this.#wideEnough(matches.subarray(0, count)));
    return true;
  }

  *#matchesIn(slices: readonly Slice[]): Steps<Matches[]> {
    const { handle } = this.shards;
    const length = this.query.plan[LENGTH];
    const toScan = slices.filter(({ shard }) => !this.#lists.has(shard));
    let scans: Hits[] = [];
    if (toScan.length > 0) {
      const plan = yield* this.scanPlan();
      scans = yield* all(
        toScan.map(
          ({ shard, strips }): Task<Hits> =>
            (how) =>
              native().scanStrips(handle, shard, plan, Float64Array.from(strips), how),
        ),
      );
    }
    const parts: Matches[] = [];
    for (const slice of slices) {
      const list = this.#lists.get(slice.shard);
      parts.push(
        list
          ? pick(list, slice, length, false)
          : pick(positionsIn({ hits: scans[toScan.indexOf(slice)], origin: 0 }), slice, length, true),
      );
      yield PAUSE;
    }
    return parts;
  }

  *#matchesAcross(ranges: readonly [from: number, to: number][]): Steps<Matches[]> {
    if (ranges.length === 0) return [];
    const plan = yield* this.scanPlan();
    const parts: Matches[] = [];
    yield* forEachExcerpt(
      this.shards.store,
      ranges.length,
      (i) => ranges[i],
      (i, values, at, size) => {
        const hits = native().scanArray(values.subarray(at, at + size), plan);
        if (hits.count > 0) parts.push(positionsIn({ hits, origin: ranges[i][0] }));
      },
    );
    return parts;
  }

  *#inScope(matches: Matches): Steps<Matches> {
    let kept = 0;
    for (const [i, position] of matches.entries()) {
      if (this.scope.holds(position, this.query.plan[LENGTH])) matches[kept++] = position;
      if (i % TIMES_PER_STEP === 0) yield PAUSE;
    }
    return matches.subarray(0, kept);
  }

  /** The pattern says where a match has its least and its greatest value. */
  *#wideEnough(matches: Matches): Steps<Matches> {
    const { settings } = this.scope;
    if (!isSet(settings)) return matches;
    const [lowAt, highAt] = extremesOf(this.query.plan);
    const [first, last] = [Math.min(lowAt, highAt), Math.max(lowAt, highAt)];
    let kept = 0;
    yield* forEachExcerpt(
      this.shards.store,
      matches.length,
      (i) => [matches[i] + first, matches[i] + last + 1],
      (i, values, at) => {
        if (spansEnough(settings, values[at + lowAt - first], values[at + highAt - first]))
          matches[kept++] = matches[i];
      },
    );
    return matches.subarray(0, kept);
  }
}

/** The positions of the starts that are a slice's own. They count in its shard, or, if `packed`, in its strips end to end. */
function pick(starts: Uint32Array | Float64Array, { strips }: Slice, length: number, packed: boolean): Matches {
  const spans: number[] = [];
  let count = 0;
  for (let i = 0, packedAt = 0; i < strips.length && starts.length > 0; i += STRIP_FIELDS) {
    const [from, own, to, position] = [strips[i], strips[i + 1], strips[i + 2], strips[i + 3]];
    const base = packed ? packedAt : from;
    packedAt += to - from;
    const [least, greatest] = [base + Math.max(0, own - from - length + 1), base + to - from - length];
    const first = firstWhere(starts.length, (k) => starts[k] >= least);
    let end = first;
    while (end < starts.length && starts[end] <= greatest) end++;
    if (first === end) continue;
    spans.push(first, end, position - base);
    count += end - first;
  }
  const matches = new Float64Array(count);
  for (let i = 0, at = 0; i < spans.length; i += 3)
    for (let k = spans[i]; k < spans[i + 1]; k++) matches[at++] = starts[k] + spans[i + 2];
  return matches;
}

function inOrder(parts: readonly Matches[], count: number): Matches[] {
  const filled = parts.filter(({ length }) => length > 0);
  if (filled.every((part, i) => i === 0 || filled[i - 1][filled[i - 1].length - 1] < part[0])) return filled;
  const joined = new Float64Array(count);
  filled.reduce((at, part) => (joined.set(part, at), at + part.length), 0);
  return [joined.sort()];
}

/** What finishes a query that one call did not. */
export function searchFor(shards: SearchedShards, query: Query, waveSize: number): HeavySearch {
  const { scope } = query.settings;
  return scope === undefined
    ? new HeavySearch(shards, query, waveSize)
    : new ScopedSearch(shards, query, waveSize, scope);
}
