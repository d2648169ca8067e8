import type { Handle, Task } from '../native/binding.js';
import { native } from '../native/load.js';
import { flag, known, limitOf, minScoreOf, signalOf, wholeNumber } from '../option-checks.js';
import { SCOPE_OPTIONS, type ScopeSettings, scopeSettings } from '../scope/scope-settings.js';
import type { NearestMatch } from '../types.js';
import { one, PAUSE, SLICE_EFFORT, type Steps } from '../work/steps.js';

export interface NearestSettings {
  readonly limit: number;
  readonly minScore: number;
  readonly overlap: boolean;
  readonly exclude: number | undefined;
  readonly signal: AbortSignal | undefined;
  readonly where: ScopeSettings;
}

const NEAREST_OPTIONS = ['limit', 'minScore', 'overlap', 'exclude', 'signal', ...SCOPE_OPTIONS];

export function nearestSettings(options: unknown): NearestSettings {
  const given = known(options, NEAREST_OPTIONS);
  const { limit = 10, minScore = -1, overlap = false, exclude } = given;
  return {
    limit: limitOf(limit),
    minScore: minScoreOf(minScore),
    overlap: flag(overlap, 'overlap'),
    exclude: exclude === undefined ? undefined : wholeNumber(exclude, 'exclude', 0, Number.MAX_SAFE_INTEGER),
    signal: signalOf(given),
    where: scopeSettings(given),
  };
}

/** Up to here the kernel keeps a rank in a byte. */
const LONGEST_WITH_BYTE_RANKS = 128;

/** The effort, for each value, of sliding a window's ranks on, and of scoring them against one pattern. */
const SLIDE_EFFORT = 0.015;
const SCORE_EFFORT = 0.005;
const KERNEL_SLOWDOWN = { avx512: 1, avx2: 2, portable: 12 };

/** The kernel slides over a whole window in each of its 16 lanes before it scores one. */
const WINDOWS_PER_PATTERN_VALUE = 48;
const LONGEST_SLICE = 1 << 21;

/** Choose among up to this many windows on the event loop: handing them to a thread takes longer. */
const FEW_WINDOWS = 1 << 12;
const RESULTS_PER_STEP = 1 << 14;

/** Patterns being searched for in one pass. The native side keeps the best windows of all the slices that it is given. */
export class NearestQuery {
  readonly handle: Handle<'nearest'>;
  readonly lengths: readonly number[];
  readonly longest: number;
  /** For each window. */
  readonly effort: number;
  readonly #mostWindows: number;

  /** The limit must not be 0. */
  constructor(patterns: readonly Int32Array[], settings: NearestSettings) {
    const words = new Int32Array(patterns.reduce((sum, { length }) => sum + 1 + length, 0));
    patterns.reduce((at, ranks) => (words.set(ranks, at + 1), at + 1 + (words[at] = ranks.length)), 0);
    const { minScore, overlap, exclude = -1 } = settings;
    const { minRange, minRelativeRange } = settings.where;
    const limit = Math.min(settings.limit, Number.MAX_SAFE_INTEGER);
    this.handle = native().newNearest(words, { limit, minScore, overlap, exclude, minRange, minRelativeRange });
    this.lengths = [...new Set(patterns.map(({ length }) => length))];
    this.longest = Math.max(...this.lengths);
    const bytes = (sum: number, length: number): number =>
      sum + (length + 8) * (length > LONGEST_WITH_BYTE_RANKS ? 2 : 1);
    const effort =
      SLIDE_EFFORT * this.lengths.reduce(bytes, 0) +
      SCORE_EFFORT * patterns.reduce((sum, { length }) => bytes(sum, length), 0);
    this.effort = effort * KERNEL_SLOWDOWN[native().kernel()];
    this.#mostWindows = limit * (overlap ? patterns.length : 4 * words.length);
  }

  /** How many windows to give one call, if reading each value takes this effort. */
  sliceSize(readEffort: number): number {
    return Math.max(
      WINDOWS_PER_PATTERN_VALUE * this.longest,
      Math.min(LONGEST_SLICE, Math.floor(SLICE_EFFORT / (this.effort + readEffort))),
    );
  }

  *results(): Steps<NearestMatch[][]> {
    const task: Task<ArrayBuffer> = (how) => native().nearestResults(this.handle, how);
    const numbers = new Float64Array(this.#mostWindows <= FEW_WINDOWS ? (task() as ArrayBuffer) : yield* one(task));
    const results: NearestMatch[][] = [];
    for (let at = 0; at < numbers.length;) {
      const matches: NearestMatch[] = [];
      for (let left = numbers[at++]; left > 0; left--) {
        matches.push({ position: numbers[at++], score: numbers[at++] });
        if (left % RESULTS_PER_STEP === 0) yield PAUSE;
      }
      results.push(matches);
    }
    return results;
  }

  release(): void {
    native().release(this.handle);
  }
}
