import type { SeriesInfo, TypedArray, ValueType } from '../types.js';
import type { Steps } from '../work/steps.js';
import { firstWhere } from './bisect.js';

/** Positions [from, to), a pair after a pair. */
export type Ranges = ArrayLike<number>;

/** Series laid end to end. */
export interface SeriesList {
  readonly length: number;
  readonly series: readonly SeriesInfo[];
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

export function seriesAt({ series }: Pick<SeriesList, 'series'>, position: number): SeriesInfo {
  return series[firstWhere(series.length, (i) => series[i].start > position) - 1];
}

/** The offset of a series' first value at or after `time`; its length if it has none that late. */
export function offsetAt(list: SeriesList, series: SeriesInfo, time: number): number {
  if (series.length === 0 || list.timeAt(series, 0) >= time) return 0;
  if (list.timeAt(series, series.length - 1) < time) return series.length;
  return firstWhere(series.length, (offset) => list.timeAt(series, offset) >= time);
}
