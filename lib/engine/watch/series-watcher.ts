import type { SeriesInfo, TypedArray } from '../../base/types.js';
import type { Context } from '../../base/work/meter.js';
import type { Store } from '../../store/store.js';
import { eachOf } from '../../store/value-source.js';
import { shapesOf, type WatchSettings } from './check-arguments.js';
import { ExactMatcher } from './exact-matcher.js';
import { type FilteredSeries, MatchFilter } from './match-filter.js';
import type { Found, Matcher } from './matcher.js';
import { MoveMatcher } from './move-matcher.js';
import { NearMatcher } from './near-matcher.js';
import { RecentValues } from './recent-values.js';
import type { WatchMatch } from './types.js';

/** A long array is taken this many values at a time, which bounds the buffer of its series. */
const VALUES_PER_PASS = 512;

/** Scoring this many values of patterns takes the event loop a few milliseconds. */
const SCORED_PER_STEP = 1 << 21;
const MOST_VALUES_PER_STEP = 4096;

interface Watched extends FilteredSeries {
  recent: RecentValues;
  state: unknown;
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

/** Finds many patterns in series whose values are still arriving. It keeps only the last values of each. */
export class SeriesWatcher {
  readonly longest: number;
  /** How many values to push at once, so as not to hold up the event loop. */
  readonly valuesPerStep: number;
  readonly #matcher: Matcher<unknown>;
  readonly #filter: MatchFilter;
  readonly #overlap: boolean;
  readonly #lengths: Int32Array;
  /** How many lengths each pattern has, if `stretch` is a list. */
  readonly #lengthCount: number | undefined;
  readonly #series = new Map<string, Watched>();

  constructor(patterns: unknown, settings: WatchSettings) {
    const shapes = shapesOf(patterns, settings);
    this.#matcher = matcherFor(shapes, settings);
    this.#filter = new MatchFilter(settings.least, (this.#overlap = settings.overlap));
    this.#lengths = Int32Array.from(shapes, ({ length }) => length);
    this.#lengthCount = typeof settings.stretch === 'object' ? settings.stretch.length : undefined;
    this.longest = this.#lengths.reduce((most, length) => Math.max(most, length), 1);
    const scored = this.#matcher instanceof ExactMatcher ? 0 : this.#lengths.reduce((sum, length) => sum + length, 0);
    this.valuesPerStep = Math.min(MOST_VALUES_PER_STEP, Math.ceil(SCORED_PER_STEP / scored));
  }

  lengthOf({ pattern, length }: WatchMatch): number {
    return length ?? this.#lengths[pattern];
  }

  lastTimeOf(series: string): number | undefined {
    return this.#series.get(series)?.recent.lastTime;
  }

  /** The offset that the series' next value would have. Nothing for a series of which nothing is kept. */
  nextOffsetOf(series: string): number | undefined {
    const { recent } = this.#series.get(series) ?? {};
    return recent && recent.origin + recent.length;
  }

  /** The matches that the values complete: by their last value, then by pattern. `onAny` also gets those that are dropped. */
  push(
    series: string,
    values: TypedArray,
    times?: Float64Array,
    onAny?: (pattern: number, end: number) => void,
  ): WatchMatch[] {
    const watched = this.#series.get(series) ?? this.#series.set(series, this.#start(0)).get(series)!;
    const { recent } = watched;
    const matches: WatchMatch[] = [];
    this.#feed(watched, values, times, (shape, last, score) => {
      const [pattern, length] = [Math.floor(shape / (this.#lengthCount ?? 1)), this.#lengths[shape]];
      const first = last + 1 - length;
      onAny?.(pattern, recent.origin + last);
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

  /** Starts each series from its last values in the index. */
  async resume(store: Store, context: Context): Promise<void> {
    const resumed = new Map<string, Watched>();
    for (const { name, start, length, hasTimes } of eachOf(store.series)) {
      const count = Math.min(length, this.longest);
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

  /** Makes `offset` the series' next, in the state that all its values before that would leave. */
  async resumeAt(store: Store, { name, start }: SeriesInfo, offset: number, context: Context): Promise<void> {
    const { longest, valuesPerStep } = this;
    // Without overlaps each match depends on the one before, back to where its pattern had none for a window's length.
    for (let back = this.#overlap ? longest - 1 : 4 * longest; ; back *= 8) {
      const first = Math.max(0, offset - back);
      const unknownUpTo = first + longest - 2;
      const [lastEnds, settled] = [new Map<number, number>(), new Set<number>()];
      const onAny = (pattern: number, end: number): void => {
        if (end - (lastEnds.get(pattern) ?? unknownUpTo) >= longest) settled.add(pattern);
        lastEnds.set(pattern, Math.max(end, unknownUpTo));
      };
      this.#series.set(name, this.#start(first));
      for (let at = first; at < offset; at += valuesPerStep)
        this.push(
          name,
          await store.extract(start + at, start + Math.min(offset, at + valuesPerStep), context),
          undefined,
          onAny,
        );
      for (const pattern of lastEnds.keys()) onAny(pattern, offset);
      if (this.#overlap || first === 0 || settled.size === lastEnds.size) return;
    }
  }

  /** The series has lost so many of its first values. Its signals go on as they were, unless a later one could begin in those. */
  shift(series: string, dropped: number): void {
    const watched = this.#series.get(series);
    if (!watched || this.nextOffsetOf(series)! - dropped < this.longest - 1) return void this.forget(series);
    watched.recent.origin -= dropped;
    for (const [pattern, free] of watched.firstFree ?? []) watched.firstFree!.set(pattern, free - dropped);
  }

  /** Without a name, every series. False if nothing was kept. */
  forget(series?: string): boolean {
    if (series !== undefined) return this.#series.delete(series);
    this.#series.clear();
    return true;
  }

  #start(offset: number): Watched {
    return { recent: new RecentValues(this.longest, offset), state: this.#matcher.start() };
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
