import { firstWhere } from '../../base/bisect.js';
import type { SeriesInfo } from '../../base/types.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';
import { type SeriesArray, type SeriesList, seriesNamedIn } from '../../store/value-source.js';
import { type Cut, cutToScope, firstStartIn } from './cut.js';
import { goesByLength, noTimesError, type ScopeSettings } from './scope-settings.js';

/** Finding a time may unpack a page of times first, which takes a part of a millisecond. */
const TIMED_SERIES_PER_STEP = 16;
const SERIES_PER_STEP = 2048;

type Named = Pick<SeriesList, 'series' | 'length' | 'hasTimes'>;

function namedIn(list: SeriesList, { series: names }: ScopeSettings): Named {
  if (names === undefined) return list;
  const series = seriesNamedIn(list, names);
  return {
    series,
    length: series.reduce((sum, { length }) => sum + length, 0),
    hasTimes: series.some((each) => each.hasTimes),
  };
}

/** The positions that a query may look at. The least range is for the query to apply, since it takes the values. */
export class Scope {
  /** The series that it names, in order, or else all. */
  readonly series: SeriesArray;
  readonly #named: Named;
  readonly #start: number;
  readonly #end: number;
  readonly #mostPositions: number;
  /** For the length that was last asked for. A batch's patterns share them. */
  #ranges: { length: number; shortest: number; ranges: readonly number[] } | undefined;

  /** `similar` spares looking up the names again, if it has the same. */
  constructor(
    private readonly list: SeriesList,
    readonly settings: ScopeSettings,
    similar?: Scope,
  ) {
    this.#end = Math.min(settings.end, list.length);
    this.#start = Math.min(settings.start, this.#end);
    this.#named = similar && similar.settings.series === settings.series ? similar.#named : namedIn(list, settings);
    this.series = this.#named.series;
    this.#mostPositions = Math.min(this.#end - this.#start, this.#named.length);
    if (settings.byTime && this.series.length > 0 && !this.#named.hasTimes) throw noTimesError();
  }

  /** No fewer than the positions that windows of this length cover. Times are not looked up for it. */
  mostPositions(length: number): number {
    return this.settings.latest ? Math.min(this.#mostPositions, this.series.length * length) : this.#mostPositions;
  }

  /** Cuts a series, or `count` of its values from an offset on. */
  cut(series: SeriesInfo, offset = 0, count = series.length): Cut {
    const timeAt = series.hasTimes ? (at: number): number => this.list.timeAt(series, offset + at) : undefined;
    return cutToScope(this.settings, series.start + offset, count, timeAt);
  }

  /** Whether a window that lies within one series is in scope. */
  holds(position: number, length: number): boolean {
    const { settings } = this;
    if (position < this.#start || position + length > this.#end) return false;
    if (this.#goesByPositionAlone) return true;
    const series = this.list.seriesAt(position);
    if (settings.series?.has(series.name) === false) return false;
    const offset = position - series.start;
    // One more value shows whether a later window is in scope.
    const cut = this.cut(series, offset, Math.min(length + Number(settings.latest), series.length - offset));
    return firstStartIn(cut, length, settings.latest) === position && cut.to === position + length;
  }

  /**
   * Ascending pairs of from and to, one for each series. A window of that length is in scope if it lies within one. With
   * `shortest`, they hold the windows of all lengths from that on, and some short ones that end too early.
   */
  *seriesRanges(length: number, shortest = length): Steps<number[]> {
    const { series, settings } = this;
    const perStep = settings.byTime ? TIMED_SERIES_PER_STEP : SERIES_PER_STEP;
    const ranges: number[] = [];
    let next = firstWhere(series.length, (i) => series.at(i)!.start + series.at(i)!.length > this.#start);
    for (; next < series.length; next++) {
      const each = series.at(next)!;
      if (each.start >= this.#end) break;
      const cut = this.cut(each);
      const from = firstStartIn(cut, length, settings.latest);
      if (firstStartIn(cut, shortest, settings.latest) + shortest <= cut.to) ranges.push(from, cut.to);
      if ((next + 1) % perStep === 0) yield PAUSE;
    }
    return ranges;
  }

  /** As `seriesRanges`, with neighbours joined, for work that finds the ends of series itself. */
  *ranges(length: number, shortest = length): Steps<readonly number[]> {
    if (this.#goesByPositionAlone) return this.#start < this.#end ? [this.#start, this.#end] : [];
    if (!goesByLength(this.settings)) length = shortest = 1;
    if (this.#ranges?.length === length && this.#ranges.shortest === shortest) return this.#ranges.ranges;
    const ranges = yield* this.seriesRanges(length, shortest);
    let kept = 0;
    for (let i = 0; i < ranges.length; i += 2) {
      if (kept === 0 || ranges[kept - 1] !== ranges[i]) ranges[(kept += 2) - 2] = ranges[i];
      ranges[kept - 1] = ranges[i + 1];
    }
    ranges.length = kept;
    this.#ranges = { length, shortest, ranges };
    return ranges;
  }

  /** A scope that holds this one, and needs no time looked up. */
  withoutTimes(): Scope {
    return new Scope(this.list, { ...this.settings, byTime: false, latest: false }, this);
  }

  get #goesByPositionAlone(): boolean {
    const { series, byTime, latest } = this.settings;
    return series === undefined && !byTime && !latest;
  }
}

export function sizeOf(ranges: readonly number[]): number {
  let size = 0;
  for (let i = 0; i < ranges.length; i += 2) size += ranges[i + 1] - ranges[i];
  return size;
}
