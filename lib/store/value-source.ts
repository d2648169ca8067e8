import { NoSeriesError } from '../base/errors.js';
import type { Place, SeriesInfo, TypedArray, ValueType } from '../base/types.js';
import type { Steps } from '../base/work/steps.js';
import { firstAtOrAfter } from '../base/bisect.js';

/** Positions [from, to), a pair after a pair. */
export type Ranges = ArrayLike<number>;

/** Series in the order of their positions. There may be no object for one until it is asked for. */
export interface SeriesArray {
  readonly length: number;
  at(index: number): SeriesInfo | undefined;
}

/** Series laid end to end. */
export interface SeriesList {
  readonly length: number;
  readonly series: SeriesArray;
  /** Whether any series has times. */
  readonly hasTimes: boolean;
  seriesAt(position: number): SeriesInfo;
  find(name: string): SeriesInfo | undefined;
  /** The series must have times. */
  timeAt(series: SeriesInfo, offset: number): number;
}

/** What a query that reads values needs, however they are held. */
export interface ValueSource extends SeriesList {
  readonly type: ValueType;
  /** False if there is surely none. */
  readonly mayHaveGaps: boolean;
  /** The values of the ranges, end to end. A gap is NaN. The ranges may come in any order, and overlap. */
  gather(ranges: Ranges): Steps<TypedArray>;
}

export function* eachOf(series: SeriesArray): Generator<SeriesInfo> {
  for (let index = 0; index < series.length; index++) yield series.at(index)!;
}

export function seriesNamed(list: Pick<SeriesList, 'find'>, name: string): SeriesInfo {
  const series = list.find(name);
  if (series === undefined) throw new NoSeriesError(name);
  return series;
}

export function placeOf(list: SeriesList, position: number): Place {
  const series = list.seriesAt(position);
  const offset = position - series.start;
  return series.hasTimes
    ? { series: series.name, offset, time: list.timeAt(series, offset) }
    : { series: series.name, offset };
}

/** The offset of a series' first value at or after `time`; its length if it has none that late. */
export function offsetAt(list: SeriesList, series: SeriesInfo, time: number): number {
  return firstAtOrAfter(series.length, (offset) => list.timeAt(series, offset), time);
}
