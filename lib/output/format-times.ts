import type { Place, SeriesInfo } from '../types.js';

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

/** Writes the times of `source` alike: midnight keeps its clock among hourly times, and daily times have none. */
export function timeFormatter(source: {
  series: readonly SeriesInfo[];
  resolve(position: number): Place;
}): TimeFormatter {
  const timed = source.series.filter(({ hasTimes, length }) => hasTimes && length > 0);
  let step = DAY;
  for (let sample = 0; timed.length > 0 && sample < SAMPLES; sample++) {
    const { start, length } = timed[Math.floor((sample * timed.length) / SAMPLES)];
    step = Math.min(step, stepOf(source.resolve(start + (sample % length)).time ?? 0));
  }
  return (time) => formatTime(time, step);
}
