// The checks that every feature's options share.
import { kindOf, outOfRange, wrongType } from './errors.js';

export type Given = Readonly<Record<string, unknown>>;

/** A misspelled key would otherwise be ignored in silence. */
export function objectWith(keys: readonly string[], value: unknown, subject: string): Given {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrongType('an object', subject, value);
  for (const key in value)
    if (!keys.includes(key)) throw wrongType(`one of ${keys.join(', ')}`, `a key of ${subject}`, key);
  return value as Given;
}

export function known(options: unknown, names: readonly string[]): Given {
  return options === undefined ? {} : objectWith(names, options, 'the options');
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

export function signalOf(signal: unknown): AbortSignal | undefined {
  const isSignal = typeof signal === 'object' && signal !== null && 'aborted' in signal && 'addEventListener' in signal;
  if (signal !== undefined && !isSignal) throw wrongType('an AbortSignal', 'signal', signal);
  return signal as AbortSignal | undefined;
}

export function callbackOf<Callback>(callback: unknown, subject: string): Callback | undefined {
  if (callback !== undefined && typeof callback !== 'function') throw wrongType('a function', subject, callback);
  return callback as Callback | undefined;
}

export function namesOf(names: unknown, subject: string): readonly string[] {
  const list = Array.isArray(names) ? Array.from<unknown>(names) : [names];
  const odd = list.findIndex((name) => typeof name !== 'string');
  if (odd >= 0)
    throw wrongType('a name or an array of names', Array.isArray(names) ? `${subject}[${odd}]` : subject, list[odd]);
  return list as string[];
}
