import type { ShardFacts, ShardMeasure } from '../../base/native/binding.js';
import { ALLOWANCE, CANDIDATE_EFFORT, LENGTH } from '../pattern/plan.js';
import type { Residence } from '../../base/types.js';
import { SLICE_EFFORT } from '../../base/work/steps.js';
import type { SearchSettings } from './search-settings.js';

const BRANCH_EFFORT = 40;
const FEWEST_BRANCHES = 4096;
const MOST_BRANCHES = 1 << 19;
const MOST_EFFORT = 2 ** 30;

/** Below this, the calls that a scan takes cost more than they could save. */
const TRIVIAL_EFFORT = 20_000;

/** Weighs verifying candidates against scanning, for one index. */
export class Planner {
  readonly provenEffort: number;
  readonly scanEffort: number;
  /** Phase 2 is abandoned after this many choices among alternatives: in a call of its own, and in a shared one. */
  readonly branchesAlone: number;
  readonly branchesShared: number;
  readonly #effortBeforeWindow: number;
  readonly #effortPerValue: number;
  readonly #shardScanEffort: number;

  constructor(shards: readonly ShardFacts[], resident: Residence) {
    const most = (fact: ShardMeasure): number => shards.reduce((best, shard) => Math.max(best, shard[fact]), 1);
    const [window, halfBlock, keyBits] = [most('window'), most('blockSize') / 2, most('keyBits')];
    const stepBack = 5 * (Math.log2(window) + 0.5);
    if (resident) {
      const keyBytes = 2 ** Math.ceil(Math.log2(Math.ceil(keyBits / 8)));
      const isSampled = resident === 'values';
      this.provenEffort = Math.ceil(10 + (isSampled ? 5 + 1.5 * stepBack : 0));
      this.#effortBeforeWindow = this.provenEffort + 10;
      this.#effortPerValue = 0.7;
      this.scanEffort = 0.02 + 0.07 * keyBytes * (isSampled && keyBytes > 2 ? 1.3 : 1);
    } else {
      const decode = (1.5 + 0.3 * Math.min(window, halfBlock)) * (keyBits > 32 ? 3 : 1);
      this.provenEffort = Math.ceil(30 + 1.1 * halfBlock * stepBack);
      this.#effortBeforeWindow = this.provenEffort + 30 + halfBlock * decode;
      this.#effortPerValue = decode + 1;
      // A scan's walks look at no marks, which saves a miss in every step.
      this.scanEffort = 0.6 * stepBack + decode + 1;
    }
    this.#shardScanEffort = most('length') * this.scanEffort;
    this.branchesAlone = Math.floor(
      Math.min(Math.max(this.#shardScanEffort / 4 / BRANCH_EFFORT, FEWEST_BRANCHES), MOST_BRANCHES),
    );
    this.branchesShared = Math.min(this.branchesAlone, SLICE_EFFORT / BRANCH_EFFORT);
  }

  /** Notes in the plan at words[at] what a candidate costs, and what the call that finds them may spend on them. */
  budget(words: Uint32Array, at: number, { limit, scope }: SearchSettings): void {
    const effort = Math.ceil(this.#effortBeforeWindow + this.#effortPerValue * words[at + LENGTH]);
    const scanEffort =
      scope === undefined
        ? this.#shardScanEffort
        : Math.min(this.#shardScanEffort, scope.mostPositions(words[at + LENGTH]) * this.scanEffort);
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
    return Math.max(Math.min(Math.floor(SLICE_EFFORT / this.scanEffort), 1 << 21), 4 * patternLength);
  }

  /** How many patterns to put in the next call, given what `count` of them asked for in the last. */
  nextCallSize(count: number, effort: number, branches: number): number {
    const load = Math.max(effort / SLICE_EFFORT, branches / this.branchesShared);
    return Math.max(1, Math.floor(count * Math.min(4, 0.7 / load)));
  }
}
