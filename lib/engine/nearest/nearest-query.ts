import { SmiError } from '../../base/errors.js';
import type { Handle, Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import { checkHeapRoom } from '../../base/system/heap-room.js';
import type { NearestMatch } from '../../base/types.js';
import { one, PAUSE, type Steps } from '../../base/work/steps.js';
import { scoreEffort, slideEffort } from './efforts.js';
import { excludedBy, type RankedProbe } from './ranked-probe.js';

/** With no more than this many windows in the running, choosing among them takes less than a hand-over. */
const FEW_WINDOWS = 1 << 12;
const RESULTS_PER_STEP = 1 << 14;
const RESULT_BYTES = 64;

export const NO_TIMES = new Float64Array(0);

/** A pattern in a pass that may cover more than its scope. */
export interface PassProbe {
  probe: RankedProbe;
  /** The positions in its scope, before times apply. Absent if the pass covers just its scope. */
  ranges?: readonly number[];
}

export function tooManyWindows(): SmiError {
  return new SmiError(
    'ERR_SMI_OUT_OF_MEMORY',
    'Over 16 million windows are in the running. Lower the limit, raise the least score or narrow the scope.',
  );
}

/** Each result's position and then its score. It takes a quarter of the memory of objects, and none of the heap. */
export type PackedRanking = Float64Array;

export function* unpack(rankings: readonly PackedRanking[]): Steps<NearestMatch[][]> {
  const count = rankings.reduce((sum, { length }) => sum + length / 2, 0);
  checkHeapRoom(RESULT_BYTES * count, () => 'There is no room for so many nearest windows. Lower the limit.');
  const lists: NearestMatch[][] = [];
  let made = 0;
  for (const numbers of rankings) {
    const matches: NearestMatch[] = [];
    for (let at = 0; at < numbers.length; at += 2) {
      matches.push({ position: numbers[at], score: numbers[at + 1] });
      if (++made % RESULTS_PER_STEP === 0) yield PAUSE;
    }
    lists.push(matches);
  }
  return lists;
}

/** The patterns of one call in one pass. The native side keeps the best windows of all the slices that it is given. */
export class NearestQuery {
  readonly handle: Handle<'nearest'>;
  readonly lengths: ReadonlySet<number>;
  readonly valueCount: number;
  /** For each window. */
  readonly scoreEffort: number = 0;
  readonly needsTimes: boolean;
  readonly #mostWindows: number;

  /** No limit may be 0, and no list of ranges empty. `isAlone` lifts the bound on the windows that all queries share. */
  constructor(probes: readonly PassProbe[], isAlone: boolean) {
    const lengths = probes.map(({ probe }) => probe.shape.length);
    this.valueCount = lengths.reduce((sum, length) => sum + length, 0);
    const words = new Float64Array(this.valueCount + probes.length);
    const rules: number[] = [];
    const rangeStarts = new Map<readonly number[] | undefined, number>();
    let [at, rangeCount, mostWindows] = [0, 0, 0];
    for (const { probe, ranges } of probes) {
      const { shape, measure, minScore, overlap, where } = probe;
      words[at] = shape.length;
      words.set(shape, at + 1);
      at += 1 + shape.length;
      if (!rangeStarts.has(ranges))
        rangeStarts.set(ranges, (rangeCount += ranges?.length ?? 0) - (ranges?.length ?? 0));
      const rangesFrom = rangeStarts.get(ranges)!;
      const limit = Math.min(probe.limit, Number.MAX_SAFE_INTEGER);
      this.scoreEffort += scoreEffort([shape.length], measure);
      // In the order of PatternRules, in native/core/nearest/nearest_search.cpp.
      rules.push(
        +(measure === 'pearson'),
        limit,
        minScore,
        +overlap,
        ...excludedBy(probe),
        where.minRange,
        where.minRelativeRange,
      );
      rules.push(
        +(where.byTime && !!ranges),
        where.from,
        where.to,
        where.endsFrom,
        rangesFrom,
        rangesFrom + (ranges?.length ?? 0),
      );
      mostWindows += limit * (overlap ? 1 : 4 * shape.length);
    }
    const allRanges = new Float64Array(rangeCount);
    for (const [ranges, start] of rangeStarts) allRanges.set(ranges ?? [], start);
    this.handle = native().newNearest(words, Float64Array.from(rules), allRanges, isAlone);
    this.lengths = new Set(lengths);
    this.needsTimes = probes.some(({ probe, ranges }) => probe.where.byTime && ranges);
    this.#mostWindows = mostWindows;
  }

  /** For each window, in a pass of its own. */
  get effort(): number {
    return slideEffort(this.lengths) + this.scoreEffort;
  }

  /** Nothing for a pattern that was deferred for want of memory. */
  *results(): Steps<(PackedRanking | undefined)[]> {
    const task: Task<ArrayBuffer> = (how) => native().nearestResults(this.handle, how);
    const numbers = new Float64Array(this.#mostWindows <= FEW_WINDOWS ? (task() as ArrayBuffer) : yield* one(task));
    const results: (PackedRanking | undefined)[] = [];
    for (let at = 0; at < numbers.length;) {
      const count = numbers[at++];
      results.push(count < 0 ? undefined : numbers.subarray(at, (at += 2 * count)));
    }
    return results;
  }

  release(): void {
    native().release(this.handle);
  }
}
