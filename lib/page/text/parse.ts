// Reads what the user typed. Each error's message can be shown as it is.
import type { ScopeQuestion } from '../../question/types.js';
import { formatNumber } from './format.js';

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const PERIOD = /^(\d{4})(?:-(\d\d?)(?:-(\d\d?)(?:[T ](\d\d?)(?::(\d\d)(?::(\d\d)(?:\.(\d{3}))?)?)?Z?)?)?)?$/;

export function parseNumber(word: string): number {
  const value = Number(word);
  if (!DECIMAL.test(word) || !Number.isFinite(value)) throw new Error(`“${word}” is not a number.`);
  return value;
}

/** Takes thousands separators too, as the page prints them. */
export function parseWholeNumber(text: string, least: number, most: number): number {
  const value = /^(\d+|\d{1,3}(,\d{3})+)$/.test(text) ? Number(text.replaceAll(',', '')) : NaN;
  if (Number.isSafeInteger(value) && value >= least && value <= most) return value;
  const range = most === Infinity ? `of ${least} or more` : `from ${least} to ${formatNumber(most)}`;
  throw new Error(`“${text}” is not a whole number ${range}.`);
}

/** Takes numbers parted by spaces, commas or semicolons, and a pasted JSON array. */
export function parsePattern(text: string): number[] {
  const words = text.match(/[^\s,;[\]]+/g);
  if (!words) throw new Error('Type some numbers, such as 1 3 2.');
  return words.map(parseNumber);
}

/** Not `Date.UTC`, which puts the years up to 99 in the 1900s. */
function dateOf([year, month = 1, day = 1, hour = 0, minute = 0, second = 0, millisecond = 0]: number[]): Date {
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  date.setUTCHours(hour, minute, second, millisecond);
  return date;
}

/** The whole of the year, month, day, minute or so that the text names, in UTC. `end` is the start of the next. */
export function parsePeriod(text: string): { start: number; end: number } {
  const parts = (PERIOD.exec(text) ?? []).slice(1).filter(Boolean).map(Number);
  // A part out of range, as in February 30, carries over and so reads back differently.
  const readBack = parts.length > 0 ? dateOf(parts).toISOString().split(/\D/).map(Number) : [];
  if (parts.length === 0 || parts.some((part, at) => part !== readBack[at])) {
    throw new Error(`“${text}” is not a date. Write it as 2015, 2015-06-30 or 2015-06-30 14:05.`);
  }
  return { start: dateOf(parts).getTime(), end: dateOf(parts.with(-1, parts.at(-1)! + 1)).getTime() };
}

/** "5" is in the data's units, and "5%" is relative to a window's largest value. */
export function parseLeastRange(text: string): Pick<ScopeQuestion, 'minRange' | 'minRelativeRange'> {
  const amount = text.replace(/\s*%$/, '');
  if (!DECIMAL.test(amount) || !(Number(amount) >= 0 && Number(amount) < Infinity)) {
    throw new Error(`“${text}” is not a range. Write it as 2.5 or 10%.`);
  }
  return amount === text ? { minRange: Number(amount) } : { minRelativeRange: Number(amount) / 100 };
}
