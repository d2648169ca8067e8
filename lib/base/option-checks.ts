// The checks that every feature's options share.
import { kindOf, outOfRange, wrongType } from './errors.js';
import type { Measure, Ties } from './types.js';

export type Given = Readonly<Record<string, unknown>>;

/** A misspelled option would otherwise be ignored in silence. */
export function known(options: unknown, names: readonly string[]): Given {
  if (options === undefined) return {};
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw wrongType('an object', 'the options', options);
  for (const name in options) {
    if (!names.includes(name)) throw wrongType(`one of ${names.join(', ')}`, "an option's name", name);
  }
  return options as Given;
}

export function wholeNumber(value: unknown, subject: string, least: number, most: number): number {
  if (typeof value === 'number' && Number.isInteger(value) && value >= least && value <= most) return value;
  const expected = `a whole number ${most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`}`;
  throw (typeof value === 'number' ? outOfRange : wrongType)(expected, subject, value);
}

export function flag(value: unknown, subject: string): boolean {
  if (typeof value !== 'boolean') throw wrongType('true or false', subject, value);
  return value;
}

/** A plain array or a typed one. */
export function isList(value: unknown): value is ArrayLike<unknown> {
  return Array.isArray(value) || (ArrayBuffer.isView(value) && 'length' in value);
}

/** A `Date` becomes its milliseconds, and anything else stays as it is. */
export function undated(value: unknown): unknown {
  return typeof value === 'object' && kindOf(value) === 'Date' ? Number(value) : value;
}

export function timeOf(value: unknown, subject: string): number {
  const time = undated(value);
  if (typeof time === 'number' && !Number.isNaN(time)) return time;
  throw (typeof time === 'number' ? outOfRange : wrongType)('milliseconds since 1970 or a Date', subject, time);
}

export function signalOf({ signal }: Given): AbortSignal | undefined {
  if (signal === undefined) return undefined;
  if (typeof signal !== 'object' || signal === null || !('aborted' in signal) || !('addEventListener' in signal)) {
    throw wrongType('an AbortSignal', 'signal', signal);
  }
  return signal as AbortSignal;
}

export function numberIn(value: unknown, subject: string, least: number, most: number): number {
  if (typeof value === 'number' && value >= least && value <= most) return value;
  const expected = `a number ${most === Infinity ? `of ${least} or more` : `from ${least} to ${most}`}`;
  throw (typeof value === 'number' ? outOfRange : wrongType)(expected, subject, value);
}

export function limitOf(limit: unknown): number {
  return limit === Infinity ? limit : wholeNumber(limit, 'limit', 0, Infinity);
}

export function tiesOf(ties: unknown): Ties {
  if (ties === 'equal' || ties === 'position') return ties;
  throw (typeof ties === 'string' ? outOfRange : wrongType)("'equal' or 'position'", 'ties', ties);
}

export function measureOf(measure: unknown): Measure {
  if (measure === 'spearman' || measure === 'pearson') return measure;
  throw (typeof measure === 'string' ? outOfRange : wrongType)("'spearman' or 'pearson'", 'measure', measure);
}

export function minScoreOf(minScore: unknown): number {
  return numberIn(minScore, 'minScore', -1, 1);
}
