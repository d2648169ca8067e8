import { firstWhere } from '../../base/bisect.js';
import type { SeriesList } from '../../store/value-source.js';

/** The last value that may be known, in a question about the past. */
export interface Horizon {
  /** Its time. Later values are unknown, in every series. */
  time?: number;
  /** Its position, where its time does not tell it from the next value of its series. */
  position?: number;
}

export function horizonAt(list: SeriesList, position: number): Horizon {
  const series = list.seriesAt(position);
  if (!series.hasTimes) return { position };
  const offset = position - series.start;
  const time = list.timeAt(series, offset);
  return offset + 1 < series.length && list.timeAt(series, offset + 1) === time ? { time, position } : { time };
}

/** How many of `steps` values follow the window at `position`, before its series ends and up to the horizon. */
export function stepsKnown(
  list: SeriesList,
  position: number,
  length: number,
  steps: number,
  horizon?: Horizon,
): number {
  const series = list.seriesAt(position);
  const [next, seriesEnd] = [position + length, series.start + series.length];
  const most = Math.max(0, Math.min(steps, seriesEnd - next));
  if (horizon === undefined || most === 0) return most;
  const { time, position: last = -1 } = horizon;
  if (series.start <= last && last < seriesEnd) return Math.max(0, Math.min(most, last + 1 - next));
  if (time === undefined || !series.hasTimes) return 0;
  const isLater = (step: number): boolean => list.timeAt(series, next - series.start + step) > time;
  return isLater(most - 1) ? firstWhere(most, isLater) : most;
}
