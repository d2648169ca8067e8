import { SmiError } from '../../errors.js';
import type { SeriesInfo, TypedArray } from '../../index.js';
import { parseTime } from '../../time/parse-time.js';
import { UsageError } from '../terminal/failure.js';
import { countOf, formatCount } from '../../output/format-numbers.js';
import { tell } from '../terminal/output.js';
import { requireSeries, type Searchable } from '../sources/searchable.js';
import { formatTime } from '../../output/format-times.js';

function refuse(message: string): never {
  throw new SmiError('ERR_SMI_PATTERN', message);
}

/** A name may hold `@` and a time cannot, so the whole text is tried first, then what is before the last `@`. */
function splitReference(source: Searchable, like: string): { series: SeriesInfo; when?: string } {
  const at = like.lastIndexOf('@');
  if (at < 0 || source.findSeries(like)) return { series: requireSeries(source, like) };
  const [name, when] = [like.slice(0, at), like.slice(at + 1)];
  if (name !== '' || source.findSeries(name)) return { series: requireSeries(source, name), when };
  if (source.series.length !== 1)
    refuse(`There are ${formatCount(source.series.length)} series. Name one before the @.`);
  return { series: source.series[0], when };
}

function offsetAt(source: Searchable, series: SeriesInfo, when: string): number {
  const name = JSON.stringify(series.name);
  if (/^\+\d+$/.test(when) || (!series.hasTimes && /^\d+$/.test(when))) return Number(when);
  if (!series.hasTimes) refuse(`${name} has no times. Give an offset after the @, such as @0.`);
  const time = parseTime(when);
  if (time === undefined) {
    throw new UsageError(
      `--like: "${when}" is no clear time. Write 2019-03-04, 2019-03-04T09:30, or +N for an offset.`,
    );
  }
  const position = source.positionAt(series.name, time);
  if (position === undefined) refuse(`${name} ends at ${nameOf(source, series.start + series.length - 1)}.`);
  if (source.resolve(position).time !== time) {
    tell(`${name} has no value at ${formatTime(time)}. The pattern starts at ${nameOf(source, position)}.`);
  }
  return position - series.start;
}

function nameOf(source: Searchable, position: number): string {
  const { time, offset } = source.resolve(position);
  return time === undefined ? `offset ${offset}` : formatTime(time);
}

/** A pattern that was taken from the data. */
export interface LikeWindow {
  start: number;
  values: TypedArray;
}

/** The `length` values that `SERIES`, `SERIES@TIME` or `SERIES@+OFFSET` stands for. */
export async function windowLike(source: Searchable, like: string, length: number): Promise<LikeWindow> {
  const { series, when } = splitReference(source, like);
  const name = JSON.stringify(series.name);
  if (series.length < length) refuse(`${name} has ${countOf(series.length, 'value')}, fewer than --length ${length}.`);
  const offset = when === undefined ? series.length - length : offsetAt(source, series, when);
  const left = Math.max(0, series.length - offset);
  if (left < length) refuse(`${name} has ${countOf(left, 'value')} from ${when} on, fewer than --length ${length}.`);
  const start = series.start + offset;
  const values = await source.extract(start, start + length);
  const gap = values.findIndex((value) => Number.isNaN(value));
  if (gap >= 0) {
    refuse(`${name} has a gap at ${nameOf(source, start + gap)}, and a pattern cannot. Change the start or --length.`);
  }
  return { start, values };
}
