import { firstWhere } from '../../base/bisect.js';
import type { Hits, Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import { all, inWaves, one, PAUSE, SLICE_EFFORT, type Steps } from '../../base/work/steps.js';
import { withAutomaton } from '../pattern/automaton.js';
import { CANDIDATE_EFFORT, LENGTH } from '../pattern/plan.js';
import { Collector } from './collector.js';
import type { Outcome, RowEfforts, RowRanges } from './reply.js';
import type { Answer, Search } from './search-settings.js';
import type { SearchedShards } from './searched-shards.js';

/** Sort up to this many matches on the event loop: handing them to a thread and back takes longer. */
const FEW_TO_SORT = 16_384;

/** A scan that may stop early starts with a slice this long. Slices, then waves, grow with the ground covered. */
export const FIRST_SLICE = 4096;

export interface Query {
  plan: Uint32Array;
  settings: Search;
}

export function rowEfforts(shards: SearchedShards, plan: Uint32Array): RowEfforts {
  return { proven: shards.planner.costs.provenRow, unproven: plan[CANDIDATE_EFFORT] };
}

/** Finishes a query that did not fit one call: shard by shard, it verifies the candidates in slices or scans. */
export class SlicedSearch {
  readonly collector: Collector;
  /** Whether any shard was scanned. */
  scanned = false;
  readonly #plan: Uint32Array;
  #scanPlan: Uint32Array | undefined;

  constructor(
    readonly shards: SearchedShards,
    readonly query: Query,
    readonly waveSize: number,
  ) {
    this.#plan = query.plan;
    this.collector = new Collector(query.plan[LENGTH], query.settings);
  }

  /** Phases 1 and 2 in a call of their own, where they may go further than in a shared one. */
  *findAlone(effort = SLICE_EFFORT): Steps<Outcome[]> {
    const { shards } = this;
    const request = shards.newRequest().addPlan(this.#plan);
    const { task, read } = shards.call(request, effort, shards.planner.branchesAlone, !this.collector.needsPositions);
    return read(yield* one(task)).outcomes(0);
  }

  *collect(outcomes: readonly Outcome[]): Steps {
    const { collector, shards } = this;
    for (const [shard, outcome] of outcomes.entries()) {
      if (collector.wanted === 0) return;
      if (outcome.kind === 'abandoned') yield* this.#scan(shard, shards.facts[shard].length);
      else if (outcome.kind === 'ranges') yield* this.#verifyOrScan(shard, outcome.ranges, outcome.settled);
      else if (collector.needsPositions) yield* collector.addList(outcome.starts, shards.origins[shard]);
      else collector.addCount(outcome.count);
    }
  }

  *answer(outcomes: readonly Outcome[]): Steps<Answer> {
    yield* this.collect(outcomes);
    return this.query.settings.counting ? this.collector.count : yield* this.collector.positions();
  }

  *#verifyOrScan(shard: number, ranges: RowRanges, settled: number): Steps {
    const { collector } = this;
    if (settled >= collector.wanted) return collector.addCount(settled);
    const { planner, facts } = this.shards;
    const effort = ranges.effort(rowEfforts(this.shards, this.#plan));
    const allowance = planner.allowance(
      this.#plan[CANDIDATE_EFFORT],
      collector.wanted,
      facts[shard].length * planner.costs.value,
    );
    if (effort <= allowance) return yield* this.#verify(shard, ranges, settled, 0);

    // With a limit, a scan wins if matches come early. It gives way to verifying once it has cost as much.
    const countBefore = collector.count;
    const scannedTo = Math.min(facts[shard].length, Math.ceil(effort / planner.costs.value));
    yield* this.#scan(shard, scannedTo);
    if (collector.wanted === 0 || scannedTo === facts[shard].length) return;
    yield* this.#verify(shard, ranges, settled - (collector.count - countBefore), scannedTo);
  }

  /** `correction` is for a bare count, and `from` for positions: both leave out what has been collected already. */
  *#verify(shard: number, ranges: RowRanges, correction: number, from: number): Steps {
    const { collector, shards } = this;
    if (!collector.needsPositions) {
      let found = correction;
      yield* this.#verifySlices(shard, ranges, (list) => (found += list.length));
      return collector.addCount(found);
    }
    const starts = yield* this.verified(shard, ranges);
    yield* collector.addList(
      starts.subarray(firstWhere(starts.length, (i) => starts[i] >= from)),
      shards.origins[shard],
    );
  }

  /** The matches among a shard's candidates, ascending. */
  protected *verified(shard: number, ranges: RowRanges): Steps<Uint32Array> {
    const lists: Uint32Array[] = [];
    yield* this.#verifySlices(shard, ranges, (list) => lists.push(list));
    const sort: Task<Uint32Array> = (how) => native().sortTogether(lists, how);
    return lists.reduce((sum, { length }) => sum + length, 0) <= FEW_TO_SORT
      ? (sort() as Uint32Array)
      : yield* one(sort);
  }

  *#verifySlices(shard: number, ranges: RowRanges, take: (matches: Uint32Array) => void): Steps {
    const { shards } = this;
    for (const wave of inWaves(ranges.slices(rowEfforts(shards, this.#plan), SLICE_EFFORT), this.waveSize)) {
      const tasks = wave.map(
        (records): Task<Uint32Array> =>
          (how) =>
            native().verify(shards.handle, shard, this.#plan, records, how),
      );
      for (const list of yield* all(tasks)) take(list);
    }
  }

  /** The plan with the automaton that a scan needs. Asking for it marks the search as `scanned`. */
  *scanPlan(): Steps<Uint32Array> {
    this.scanned = true;
    return (this.#scanPlan ??= yield* withAutomaton(this.#plan, this.query.settings.ties));
  }

  *#scan(shard: number, end: number): Steps {
    const { collector, shards } = this;
    const plan = yield* this.scanPlan();
    const longest = shards.planner.sliceLength(plan[LENGTH]);
    let size = collector.wanted === Infinity ? longest : Math.max(FIRST_SLICE, 4 * plan[LENGTH]);
    for (let at = 0; at < end && collector.wanted > 0; size = Math.min(2 * size, longest)) {
      const most =
        collector.wanted === Infinity ? this.waveSize : Math.min(this.waveSize, Math.ceil((at + 1) / 2 / size));
      const count = Math.min(most, Math.ceil((end - at) / size));
      const starts = Array.from({ length: count }, (_, i) => at + i * size);
      const tasks = starts.map((from): Task<Hits> => {
        const to = Math.min(end, from + size);
        return (how) => native().scanShard(shards.handle, shard, plan, from, to, !collector.needsPositions, how);
      });
      for (const [i, hits] of (yield* all(tasks)).entries()) {
        collector.add(hits, shards.origins[shard] + starts[i]);
        yield PAUSE;
      }
      at += count * size;
    }
  }
}
