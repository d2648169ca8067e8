import { formatCount } from '../../output/format-numbers.js';
import type { JsonValue } from '../../server/replies.js';
import type { Excerpt } from '../data/source.js';
import { wallTimeOf } from './zone.js';

const DAY_MS = 86_400_000;

/** In the index's zone, without the parts that are zero. */
export function formatTime(time: number): string {
  const wall = wallTimeOf(time);
  const date = new Date(wall);
  if (Number.isNaN(date.getTime())) return String(time);
  const [day, clock] = date.toISOString().split('T');
  return wall % DAY_MS === 0 ? day : `${day} ${clock.replace(/(:00)?\.000Z$|Z$/, '')}`;
}

/** Short enough for an axis at any magnitude. */
export function formatTick(value: number): string {
  const size = Math.abs(value);
  const rounded = Number(value.toPrecision(7));
  return size >= 1e9 || (size > 0 && size < 1e-4) ? rounded.toExponential() : String(rounded);
}

/** A value's date if it has one, and else its offset. */
export function formatPlace(offset: number, time: number | null | undefined): string {
  return typeof time === 'number' ? formatTime(time) : `offset ${formatCount(offset)}`;
}

/** As in "2015-06-01 to 2015-06-30". */
export function formatExtent({ offset, values, times }: Excerpt): string {
  const last = times ? formatPlace(0, times.at(-1)) : formatCount(offset + values.length - 1);
  return `${times ? formatPlace(0, times[0]) : `offsets ${formatCount(offset)}`} to ${last}`;
}

/** In full, but for the digits that a 32-bit float gains on becoming a double. */
export function formatValue(value: JsonValue): string {
  if (typeof value !== 'number') return value ?? 'no value';
  const short = Number(value.toPrecision(7));
  return String(!Number.isInteger(value) && Math.fround(short) === value ? short : value);
}

/** A difference between values, rounded for reading. If it is `relative`, as a percentage. */
export function formatAmount(amount: number | null, relative: boolean): string {
  if (amount === null) return '–';
  const size = Math.abs(relative ? amount * 100 : amount);
  let text = formatTick(Number(size.toPrecision(relative ? 2 : 4)));
  if (size >= 1000 && size < 1e9) text = formatCount(Math.round(size));
  else if (relative && size >= 0.1 && size < 1000) text = size.toFixed(1);
  return `${amount < 0 ? '−' : ''}${text}${relative ? '%' : ''}`;
}

export function formatChange(change: number | null, relative: boolean): string {
  return `${change !== null && change > 0 ? '+' : ''}${formatAmount(change, relative)}`;
}

export function formatChangeTick(change: number, relative: boolean): string {
  const sign = change > 0 ? '+' : change < 0 ? '−' : '';
  return relative ? `${sign}${formatTick(Math.abs(change) * 100)}%` : sign + formatTick(Math.abs(change));
}

export function formatShare(part: number, whole: number): string {
  return `${Math.round((100 * part) / whole)}%`;
}

/** Only a score of 1 reads as 1. */
export function formatScore(score: number): string {
  return (score < 1 ? Math.min(score, 0.999) : score).toFixed(3).replace('-', '−');
}
