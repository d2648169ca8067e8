import { isSet, type LeastRange, spansEnough } from '../scope/least-range.js';
import type { Samples } from './matcher.js';

/** Whether samples[first, last], which hold no gap, have the least range. */
function isWide(least: LeastRange, samples: Samples, first: number, last: number): boolean {
  let [low, high] = [samples[first], samples[first]];
  for (let at = first + 1; at <= last; at++) {
    if (samples[at] < low) low = samples[at];
    if (samples[at] > high) high = samples[at];
  }
  if (typeof low === typeof high) return spansEnough(least, low, high);
  // A BigInt cannot be subtracted from a double. Two whole numbers still have an exact difference.
  const areWhole = [low, high].every((value) => typeof value === 'bigint' || Number.isInteger(value));
  return areWhole ? spansEnough(least, BigInt(low), BigInt(high)) : spansEnough(least, Number(low), Number(high));
}

/** What the filter knows of one series. */
export interface FilteredSeries {
  readonly recent: { readonly samples: Samples; readonly origin: number };
  /** For each pattern that has matched, the offset after its last match that was kept. */
  firstFree?: Map<number, number>;
}

/** Applies the least range and then `overlap`, in the order that `search` does. */
export class MatchFilter {
  readonly #least: LeastRange | undefined;
  readonly #overlap: boolean;
  /** Of the last match that was kept: where it was free to start, and its score. */
  #kept = { free: 0, score: 0 };

  constructor(least: LeastRange, overlap: boolean) {
    this.#least = isSet(least) ? least : undefined;
    this.#overlap = overlap;
  }

  /**
   * Takes each of a series' matches in turn, by its first and last place among the recent samples. Those of a pattern that
   * end together come shortest first, and without overlaps a better one takes the place of the one before.
   */
  judge(
    series: FilteredSeries,
    pattern: number,
    first: number,
    last: number,
    score: number,
  ): 'drop' | 'add' | 'replace' {
    const { samples, origin } = series.recent;
    const [end, free] = [origin + last + 1, series.firstFree?.get(pattern) ?? 0];
    const hasRival = free === end;
    if (hasRival ? origin + first < this.#kept.free || score <= this.#kept.score : origin + first < free) return 'drop';
    if (this.#least && !isWide(this.#least, samples, first, last)) return 'drop';
    if (this.#overlap) return 'add';
    (series.firstFree ??= new Map()).set(pattern, end);
    this.#kept = { free: hasRival ? this.#kept.free : free, score };
    return hasRival ? 'replace' : 'add';
  }
}
