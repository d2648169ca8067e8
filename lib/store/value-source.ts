import { firstAtOrAfter } from '../base/bisect.js';
import { NoSeriesError, SmiError } from '../base/errors.js';
import type { Place, SeriesInfo, TypedArray, ValueType } from '../base/types.js';
import type { Context } from '../base/work/meter.js';
import type { Steps } from '../base/work/steps.js';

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
  /** That of times with no offset, in questions and in what is shown. Default: UTC. */
  readonly zone?: string | undefined;
  seriesAt(position: number): SeriesInfo;
  find(name: string): SeriesInfo | undefined;
  /** The series must have times. */
  timeAt(series: SeriesInfo, offset: number): number;
}

/** Positions [from, to) of the item with that number. */
export type RangeOf = (index: number) => readonly [from: number, to: number];

/** The one view of values that queries have, whether an index holds them or memory does. */
export interface ValueSource extends SeriesList {
  readonly type: ValueType;
  /** False if there is surely no gap. */
  readonly mayHaveGaps: boolean;
  readonly threads: number;
  /** Of an index. */
  readonly version?: string;
  /** The values of the ranges, end to end. A gap is NaN. The ranges may come in any order, and overlap. */
  gather(ranges: Ranges): Steps<TypedArray>;
  /** The values of `count` ranges that each lie in one series, exactly. The arrays may share memory. */
  excerpts(count: number, rangeOf: RangeOf): Steps<TypedArray[]>;
  /** Runs work on these values without holding up the event loop. */
  run<Result>(steps: Steps<Result>, context?: Context): Promise<Result>;
}

export function* eachOf(series: SeriesArray): Generator<SeriesInfo> {
  for (let index = 0; index < series.length; index++) yield series.at(index)!;
}

export function seriesNamed(list: Pick<SeriesList, 'find'>, name: string): SeriesInfo {
  const series = list.find(name);
  if (series === undefined) throw new NoSeriesError(name);
  return series;
}

/** The series of these names, in the order of their positions. */
export function seriesNamedIn(list: SeriesList, names: Iterable<string>): SeriesInfo[] {
  return Array.from(names, (name) => seriesNamed(list, name)).sort((a, b) => a.start - b.start || a.length - b.length);
}

/** Without what the store keeps in it for itself. */
export function publicSeries({ name, start, length, hasTimes }: SeriesInfo): SeriesInfo {
  return Object.freeze({ name, start, length, hasTimes });
}

/** Positions from `before` short of `position` up to `end` past it, as far as they lie in its series. */
export function rangeAround(
  list: SeriesList,
  position: number,
  before: number,
  end: number,
): [from: number, to: number] {
  const { start, length } = list.seriesAt(position);
  return [Math.max(start, position - before), Math.min(start + length, position + end)];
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

/** The position of that value, if there is one. */
export function positionAt(list: SeriesList, name: string, time: number): number | undefined {
  const series = seriesNamed(list, name);
  if (!series.hasTimes) throw new SmiError('ERR_SMI_NO_TIMES', `Series ${JSON.stringify(name)} has no times.`);
  const offset = offsetAt(list, series, time);
  return offset < series.length ? series.start + offset : undefined;
}
