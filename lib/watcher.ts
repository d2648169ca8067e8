import { throwIfAborted, wrongType } from './base/errors.js';
import type { AbortOptions, Pattern, Time, TypedArray, Values } from './base/types.js';
import { toTypedArray } from './base/values.js';
import { readTimes, shapesOf, watchSettings, type WatchSettings } from './engine/watch/check-arguments.js';
import { ExactMatcher } from './engine/watch/exact-matcher.js';
import { type FilteredSeries, MatchFilter } from './engine/watch/match-filter.js';
import type { Found, Matcher } from './engine/watch/matcher.js';
import { MoveMatcher } from './engine/watch/move-matcher.js';
import { NearMatcher } from './engine/watch/near-matcher.js';
import { RecentValues } from './engine/watch/recent-values.js';
import type { WatchMatch, WatchOptions } from './engine/watch/types.js';
import { engineOf, type OrderIndex } from './order-index.js';
import { checkAbortOptions, checkWatchOptions } from './question/options.js';
import { eachOf } from './store/value-source.js';

/** A long array is taken this many values at a time, which bounds the buffer of its series. */
const VALUES_PER_PASS = 512;

interface Watched extends FilteredSeries {
  recent: RecentValues;
  state: unknown;
}

/**
 * Finds many patterns in series whose values are still arriving. It keeps only the last values of each series.
 *
 * @example
 * const watcher = new Watcher([[1, 3, 2]]);
 * watcher.push('a', [10, 30]); // []
 * watcher.push('a', [20]); // [{ pattern: 0, series: 'a', offset: 0, score: 1 }]
 */
export class Watcher {
  readonly #matcher: Matcher<unknown>;
  readonly #filter: MatchFilter;
  readonly #lengths: Int32Array;
  readonly #longest: number;
  /** How many lengths each pattern has, if `stretch` is a list. */
  readonly #lengthCount: number | undefined;
  readonly #series = new Map<string, Watched>();

  constructor(patterns: Iterable<Pattern>, options?: WatchOptions) {
    const settings = watchSettings(checkWatchOptions(options));
    const shapes = shapesOf(patterns, settings);
    this.#matcher = matcherFor(shapes, settings);
    this.#filter = new MatchFilter(settings.least, settings.overlap);
    this.#lengths = Int32Array.from(shapes, ({ length }) => length);
    this.#lengthCount = typeof settings.stretch === 'object' ? settings.stretch.length : undefined;
    this.#longest = this.#lengths.reduce((most, length) => Math.max(most, length), 1);
  }

  /**
   * Takes the next values of a series, and gives the matches that they complete: by their last value, then by pattern.
   * A call that throws has taken nothing.
   */
  push(series: string, values: Values, times?: Float64Array | readonly Time[]): WatchMatch[] {
    checkName(series);
    const taken = toTypedArray(values, 'the values');
    let watched = this.#series.get(series);
    const checkedTimes = readTimes(times, taken, series, watched?.recent.lastTime);
    if (!watched) this.#series.set(series, (watched = this.#start(0)));

    const { recent } = watched;
    const matches: WatchMatch[] = [];
    this.#feed(watched, taken, checkedTimes, (shape, last, score) => {
      const [pattern, length] = [Math.floor(shape / (this.#lengthCount ?? 1)), this.#lengths[shape]];
      const first = last + 1 - length;
      const verdict = this.#filter.judge(watched, pattern, first, last, score);
      if (verdict === 'drop') return;
      if (verdict === 'replace') matches.pop();
      const [offset, time] = [recent.origin + first, recent.timeAt(first)];
      const match: WatchMatch = Number.isNaN(time)
        ? { pattern, series, offset, score }
        : { pattern, series, offset, time, score };
      if (this.#lengthCount) match.length = length;
      matches.push(match);
    });
    return matches;
  }

  /**
   * Starts each series of an index from its last values there, in place of any that were pushed. Later matches may
   * begin among them, and offsets continue the index's. The index may be closed afterwards.
   */
  async resume(index: OrderIndex, options?: AbortOptions): Promise<void> {
    const store = engineOf(index).values;
    const context = checkAbortOptions(options);
    throwIfAborted(context.signal);
    const resumed = new Map<string, Watched>();
    for (const { name, start, length, hasTimes } of eachOf(store.series)) {
      const count = Math.min(length, this.#longest);
      const [first, end] = [start + length - count, start + length];
      const watched = this.#start(length - count);
      this.#feed(
        watched,
        await store.extract(first, end, context),
        hasTimes ? await store.times(first, end) : undefined,
      );
      resumed.set(name, watched);
    }
    for (const [name, watched] of resumed) this.#series.set(name, watched);
  }

  /** Frees what is kept of a series, so that its next value has offset 0. False if there was nothing. */
  forget(series: string): boolean {
    checkName(series);
    return this.#series.delete(series);
  }

  #start(offset: number): Watched {
    return { recent: new RecentValues(this.#longest, offset), state: this.#matcher.start() };
  }

  #feed(watched: Watched, values: TypedArray, times: TypedArray | undefined, found?: Found): void {
    const { recent } = watched;
    for (let from = 0; from < values.length; from += VALUES_PER_PASS) {
      const to = Math.min(values.length, from + VALUES_PER_PASS);
      if (to - from === values.length) recent.append(values, times);
      else recent.append(values.subarray(from, to), times?.subarray(from, to));
      const { samples, length } = recent;
      watched.state = this.#matcher.advance(watched.state, samples, length - (to - from), length, found);
    }
  }
}

function matcherFor(
  shapes: ReturnType<typeof shapesOf>,
  { measure, ties, minScore = 1 }: WatchSettings,
): Matcher<unknown> {
  if (measure === 'pearson') return new MoveMatcher(shapes as Float64Array[], minScore);
  const ranks = shapes as Int32Array[];
  // Only exact matches score 1.
  return minScore === 1 ? new ExactMatcher(ranks, ties) : new NearMatcher(ranks, ties, minScore);
}

function checkName(series: unknown): void {
  if (typeof series !== 'string') throw wrongType('a name', 'series', series);
}
