// Checked by hand: a schema would go through the host app's validator, which by default reads null as 0.
import { outOfRange, wrongType } from '../../errors.js';
import { parseTime } from '../../time/parse-time.js';
import { HttpError } from '../http-error.js';
import { wholeNumber } from '../limits.js';

export type Fields = Readonly<Record<string, unknown>>;

const ISO_DATE = /^\d{4}(-\d\d(-\d\d([T ]\d.*)?)?)?$/;

export function fieldsOf(value: unknown, subject: string, keys: readonly string[]): Fields {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrongType('an object', subject, value);
  for (const key of Object.keys(value)) {
    if (!keys.includes(key)) throw wrongType(`one of ${keys.join(', ')}`, `a key of ${subject}`, key);
  }
  return value as Fields;
}

/** For keys that are each right, and wrong together. */
export function badCombination(message: string): HttpError {
  return new HttpError(400, 'ERR_SMI_INVALID_TYPE', message);
}

export function optional<Value>(
  value: unknown,
  subject: string,
  read: (value: unknown, subject: string) => Value,
): Value | undefined {
  return value === undefined ? undefined : read(value, subject);
}

export function readFlag(value: unknown, subject: string): boolean {
  if (typeof value !== 'boolean') throw wrongType('true or false', subject, value);
  return value;
}

export function readText(value: unknown, subject: string): string {
  if (typeof value !== 'string') throw wrongType('one string', subject, value);
  return value;
}

export function readWhole(value: unknown, subject: string): number {
  return wholeNumber(value, subject, 0, Number.MAX_SAFE_INTEGER);
}

export function readNumber(value: unknown, subject: string): number {
  if (typeof value !== 'number') throw wrongType('a number', subject, value);
  return value;
}

export function readTime(value: unknown, subject: string): number {
  const expected = 'milliseconds since 1970, or an ISO date such as "2024-01-31" or "2024-01-31T09:30:00Z",';
  if (typeof value !== 'number' && typeof value !== 'string') throw wrongType(expected, subject, value);
  const time = typeof value === 'number' ? value : ISO_DATE.test(value) ? parseTime(value) : undefined;
  if (time === undefined || !Number.isFinite(time)) throw outOfRange(expected, subject, value);
  return time;
}
