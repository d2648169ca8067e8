import type { ShardFacts } from '../../base/native/binding.js';
import { SLICE_EFFORT } from '../../base/work/steps.js';
import type { Costs } from '../../store/costs.js';
import { ALLOWANCE, CANDIDATE_EFFORT, LENGTH } from '../pattern/plan.js';
import type { Search } from './search-settings.js';

const BRANCH_EFFORT = 40;
const FEWEST_BRANCHES = 4096;
const MOST_BRANCHES = 1 << 19;
const MOST_EFFORT = 2 ** 30;

/** Below this, the calls that a scan takes cost more than they could save. */
const TRIVIAL_EFFORT = 20_000;

/** Weighs verifying candidates against scanning, for one index. */
export class Planner {
  /** Phase 2 is abandoned after this many choices among alternatives: in a call of its own, and in a shared one. */
  readonly branchesAlone: number;
  readonly branchesShared: number;
  readonly #shardScanEffort: number;

  constructor(
    shards: readonly ShardFacts[],
    readonly costs: Costs,
  ) {
    this.#shardScanEffort = shards.reduce((most, { length }) => Math.max(most, length), 1) * costs.value;
    this.branchesAlone = Math.floor(
      Math.min(Math.max(this.#shardScanEffort / 4 / BRANCH_EFFORT, FEWEST_BRANCHES), MOST_BRANCHES),
    );
    this.branchesShared = Math.min(this.branchesAlone, SLICE_EFFORT / BRANCH_EFFORT);
  }

  /** Notes in the plan at words[at] what a candidate costs, and what the call that finds them may spend on them. */
  budget(words: Uint32Array, at: number, { limit, scope }: Search): void {
    const effort = Math.ceil(this.costs.candidate + this.costs.candidateValue * words[at + LENGTH]);
    const scanEffort =
      scope === undefined
        ? this.#shardScanEffort
        : Math.min(this.#shardScanEffort, scope.mostPositions(words[at + LENGTH]) * this.costs.value);
    words[at + CANDIDATE_EFFORT] = effort;
    words[at + ALLOWANCE] = this.allowance(effort, limit, scanEffort);
  }

  /** The effort up to which verifying all of a shard's candidates beats scanning it for the first `limit` matches. */
  allowance(candidateEffort: number, limit: number, scanEffort: number): number {
    if (limit === Infinity) return Math.floor(Math.max(Math.min(scanEffort, MOST_EFFORT), TRIVIAL_EFFORT));
    // The more candidates, the sooner a scan fills the limit. The costs cross at this root if a quarter of them match.
    const limited = 2 * Math.sqrt(scanEffort * limit * candidateEffort);
    return Math.floor(Math.max(Math.min(scanEffort, limited, MOST_EFFORT), TRIVIAL_EFFORT));
  }

  /** Values to scan or extract in one call. A long pattern's slices overlap, so they must be longer still. */
  sliceLength(patternLength: number): number {
    return Math.max(Math.min(Math.floor(SLICE_EFFORT / this.costs.value), 1 << 21), 4 * patternLength);
  }

  /** How many patterns to put in the next call, given what `count` of them asked for in the last. */
  nextCallSize(count: number, effort: number, branches: number): number {
    const load = Math.max(effort / SLICE_EFFORT, branches / this.branchesShared);
    return Math.max(1, Math.floor(count * Math.min(4, 0.7 / load)));
  }
}
