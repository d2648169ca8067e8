import type { SeriesInfo } from '../base/types.js';

const DAY = 86_400_000;
const SAMPLES = 64;

export type TimeFormatter = (time: number | undefined) => string;

function stepOf(time: number): number {
  if (time % DAY === 0) return DAY;
  return time % 1000 === 0 ? 1000 : 1;
}

/** ISO 8601 in UTC, with no more parts than `time` and a series of that `step` need. */
export function formatTime(time: number | undefined, step = DAY): string {
  if (time === undefined) return '';
  const date = new Date(time);
  if (Number.isNaN(date.getTime())) return String(time);
  const text = date.toISOString();
  const finest = Math.min(step, stepOf(time));
  if (finest === DAY) return text.slice(0, text.indexOf('T'));
  return finest === 1000 ? `${text.slice(0, -5)}Z` : text;
}

/** The series of an index, as far as their times go. */
interface Dated {
  hasTimes: boolean;
  series: { length: number; at(index: number): SeriesInfo | undefined };
  timeAt(series: SeriesInfo, offset: number): number;
}

const canSample = ({ hasTimes, length }: SeriesInfo): boolean => hasTimes && length > 0;

/** Writes the times of an index alike: midnight keeps its clock among hourly times, and daily times have none. */
export function timeFormatter(list: Dated): TimeFormatter {
  const count = list.hasTimes ? list.series.length : 0;
  let step = DAY;
  for (let sample = 0, at = 0; count > 0 && sample < SAMPLES; sample++) {
    at = Math.max(at, Math.floor((sample * count) / SAMPLES));
    while (at < count - 1 && !canSample(list.series.at(at)!)) at++;
    const series = list.series.at(at)!;
    if (canSample(series)) step = Math.min(step, stepOf(list.timeAt(series, sample % series.length)));
  }
  return (time) => formatTime(time, step);
}
