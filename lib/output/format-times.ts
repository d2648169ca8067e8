import { DAY } from '../base/time/calendar.js';
import { offsetIn } from '../base/time/zone.js';
import type { SeriesInfo } from '../base/types.js';

const SAMPLES = 64;
const MICROSECOND = 0.001;
const TIMES_AT_ONCE = 1 << 16;

export type TimeFormatter = (time: number | undefined) => string;

/** The coarsest unit that shows the time in full. */
export function stepOf(time: number, zone: string | undefined): number {
  if ((time + offsetIn(zone, time)) % DAY === 0) return DAY;
  return time % 1000 === 0 ? 1000 : Number.isInteger(time) ? 1 : MICROSECOND;
}

/** As in "+01:00". The offsets of local mean time have seconds. */
function offsetText(offset: number): string {
  const clock = new Date(Math.abs(offset)).toISOString().slice(11, offset % 60_000 === 0 ? 16 : 19);
  return (offset < 0 ? '-' : '+') + clock;
}

/** ISO 8601 in the zone, with no more parts than `time` and a series of that `step` need. */
export function formatTime(time: number | undefined, zone: string | undefined, step = DAY): string {
  if (time === undefined) return '';
  const offset = offsetIn(zone, time);
  const date = new Date(Math.floor(time) + offset);
  if (Number.isNaN(date.getTime())) return String(time);
  const text = date.toISOString();
  const finest = Math.min(step, stepOf(time, zone));
  if (finest === DAY) return text.slice(0, text.indexOf('T'));
  const micros = finest < 1 ? String(Math.min(999, Math.round((time - Math.floor(time)) * 1000))).padStart(3, '0') : '';
  return text.slice(0, finest === 1000 ? -5 : -1) + micros + (offset === 0 ? 'Z' : offsetText(offset));
}

/** The series of an index, as far as their times go. */
interface Dated {
  hasTimes: boolean;
  zone?: string | undefined;
  series: { length: number; at(index: number): SeriesInfo | undefined };
  timeAt(series: SeriesInfo, offset: number): number;
  /** Copies the times at those positions. */
  readTimes?(start: number, end: number, out: Float64Array, at: number): void;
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
    if (canSample(series)) step = Math.min(step, stepOf(list.timeAt(series, sample % series.length), list.zone));
  }
  return (time) => formatTime(time, list.zone, step);
}

/** One form for every time of an index, as a parser of CSV needs: dates, or else times in UTC with as many digits as any has. */
export function uniformTimeFormatter(list: Dated): TimeFormatter {
  const times = new Float64Array(TIMES_AT_ONCE);
  let step = DAY;
  for (let at = 0; list.hasTimes && at < list.series.length; at++) {
    const series = list.series.at(at)!;
    for (let from = 0; series.hasTimes && from < series.length && step > MICROSECOND; from += times.length) {
      const count = Math.min(times.length, series.length - from);
      list.readTimes?.(series.start + from, series.start + from + count, times, 0);
      for (let row = 0; row < count; row++) {
        const time = list.readTimes ? times[row] : list.timeAt(series, from + row);
        if (step === DAY || !Number.isInteger(time / step))
          step = Math.min(step, stepOf(time, step === DAY ? list.zone : undefined));
      }
    }
  }
  return (time) => formatTime(time, step === DAY ? list.zone : undefined, step);
}
