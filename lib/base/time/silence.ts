// A silence longer than `maxGap` is marked by one gap, timed `maxGap` after the row before it.
import { outOfRange, wrongType } from '../errors.js';
import { parseDuration } from './duration.js';

/** Half a microsecond. Times keep whole ones, and their differences are rounded. */
const ROUNDING = 0.0005;

export function isSilence(from: number, to: number, maxGap: number): boolean {
  return to - from > maxGap + ROUNDING;
}

/** Whether a row is the gap that marks a silence after the row at `before`. Rows taken from an index have these. */
export function isMark(value: unknown, time: number, before: number, maxGap: number): boolean {
  return (value === null || Number.isNaN(value)) && Math.abs(time - before - maxGap) <= ROUNDING;
}

export function checkMaxGap(value: unknown, subject: string): void {
  const expected = 'a duration above 0 such as "90m", in ms, s, m, h, d or w, or "auto" or "none",';
  if (value === 'auto' || value === 'none') return;
  if (typeof value !== 'number' && typeof value !== 'string') throw wrongType(expected, subject, value);
  const milliseconds = typeof value === 'string' ? parseDuration(value) : value;
  // Times keep microseconds, so a gap could not be put any closer to its row.
  if (!(milliseconds >= 0.001 && milliseconds < Infinity)) throw outOfRange(expected, subject, value);
}

/** Milliseconds, which are Infinity if no silence is a gap. Under `'auto'` each series has a limit of its own. */
export type MaxGap = number | 'auto';

export function maxGapOf(setting: unknown): MaxGap {
  const milliseconds = typeof setting === 'string' ? parseDuration(setting) : setting;
  return setting === 'auto' ? setting : typeof milliseconds === 'number' && milliseconds > 0 ? milliseconds : Infinity;
}
