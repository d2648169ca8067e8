import { offsetAt, seriesAt, type SeriesList } from '../store/value-source.js';
import type { SeriesInfo } from '../types.js';
import { PAUSE, type Steps } from '../work/steps.js';
import { noSeriesError, noTimesError, type ScopeSettings } from './scope-settings.js';

/** Finding a time may unpack a piece of times first, which takes a part of a millisecond. */
const TIMED_SERIES_PER_STEP = 16;

/** The positions that a query may look at. The least range is for the query to apply, since it takes the values. */
export class Scope {
  /** No fewer than the positions in scope. Times are not looked up for it. */
  readonly mostPositions: number;
  /** The series that it names, in order, or else all. */
  readonly series: readonly SeriesInfo[];
  readonly #start: number;
  readonly #end: number;
  #ranges: readonly number[] | undefined;

  constructor(
    private readonly list: SeriesList,
    readonly settings: ScopeSettings,
  ) {
    this.#end = Math.min(settings.end, list.length);
    this.#start = Math.min(settings.start, this.#end);
    this.mostPositions = this.#end - this.#start;
    this.series = list.series;
    if (settings.series !== undefined) {
      this.series = Array.from(settings.series, (name) => {
        const series = list.find(name);
        if (series === undefined) throw noSeriesError(name);
        return series;
      }).sort((a, b) => a.start - b.start);
      this.mostPositions = Math.min(
        this.mostPositions,
        this.series.reduce((sum, { length }) => sum + length, 0),
      );
    }
    if (settings.byTime && this.series.length > 0 && !this.series.some(({ hasTimes }) => hasTimes))
      throw noTimesError();
  }

  /** Whether a window that lies within one series is in scope. */
  holds(position: number, length: number): boolean {
    const { list, settings } = this;
    if (position < this.#start || position + length > this.#end) return false;
    if (settings.series === undefined && !settings.byTime) return true;
    const series = seriesAt(list, position);
    if (settings.series?.has(series.name) === false) return false;
    const offset = position - series.start;
    return (
      !settings.byTime ||
      (series.hasTimes &&
        list.timeAt(series, offset) >= settings.from &&
        list.timeAt(series, offset + length - 1) < settings.to)
    );
  }

  /** Ascending pairs of from and to. A window is in scope if it lies within one. A range may cover several series. */
  *ranges(): Steps<readonly number[]> {
    return (this.#ranges ??= yield* this.#findRanges(this.settings.byTime));
  }

  /** As `ranges`, before times are applied. */
  untimedRanges(): Steps<readonly number[]> {
    return this.settings.byTime ? this.#findRanges(false) : this.ranges();
  }

  *#findRanges(byTime: boolean): Steps<readonly number[]> {
    const { list, settings } = this;
    if (settings.series === undefined && !byTime) return this.#start < this.#end ? [this.#start, this.#end] : [];
    const ranges: number[] = [];
    let seen = 0;
    for (const series of this.series) {
      if (byTime && ++seen % TIMED_SERIES_PER_STEP === 0) yield PAUSE;
      let from = Math.max(this.#start, series.start);
      let to = Math.min(this.#end, series.start + series.length);
      if (from >= to || (byTime && !series.hasTimes)) continue;
      if (byTime && settings.from > -Infinity)
        from = Math.max(from, series.start + offsetAt(list, series, settings.from));
      if (byTime && settings.to < Infinity) to = Math.min(to, series.start + offsetAt(list, series, settings.to));
      if (from >= to) continue;
      if (ranges.at(-1) === from) ranges[ranges.length - 1] = to;
      else ranges.push(from, to);
    }
    return ranges;
  }
}

export function sizeOf(ranges: readonly number[]): number {
  let size = 0;
  for (let i = 0; i < ranges.length; i += 2) size += ranges[i + 1] - ranges[i];
  return size;
}
