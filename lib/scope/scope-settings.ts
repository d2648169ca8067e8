import { isDate } from 'node:util/types';

import { outOfRange, SmiError, wrongType } from '../errors.js';
import { type Given, numberIn, wholeNumber } from '../option-checks.js';
import type { LeastRange } from './least-range.js';

export const SCOPE_OPTIONS = ['series', 'from', 'to', 'start', 'end', 'minRange', 'minRelativeRange'] as const;

export interface ScopeSettings extends LeastRange {
  readonly series: ReadonlySet<string> | undefined;
  /** Whether `from` or `to` was given. */
  readonly byTime: boolean;
  readonly from: number;
  readonly to: number;
  readonly start: number;
  readonly end: number;
}

export const EVERYWHERE: ScopeSettings = {
  series: undefined,
  byTime: false,
  from: -Infinity,
  to: Infinity,
  start: 0,
  end: Infinity,
  minRange: 0,
  minRelativeRange: 0,
};

function timeOf(value: unknown, subject: string): number {
  const time = isDate(value) ? value.getTime() : value;
  if (typeof time === 'number' && !Number.isNaN(time)) return time;
  throw (typeof time === 'number' ? outOfRange : wrongType)('milliseconds since 1970 or a Date', subject, time);
}

function namesOf(value: unknown): ReadonlySet<string> {
  const names = Array.isArray(value) ? Array.from<unknown>(value) : [value];
  for (const name of names)
    if (typeof name !== 'string') throw wrongType('a name or an array of names', 'series', name);
  return new Set(names as string[]);
}

/** Gives EVERYWHERE itself if no scope option is given. */
export function scopeSettings({ series, from, to, start, end, minRange, minRelativeRange }: Given): ScopeSettings {
  if (
    series === undefined &&
    from === undefined &&
    to === undefined &&
    start === undefined &&
    end === undefined &&
    minRange === undefined &&
    minRelativeRange === undefined
  )
    return EVERYWHERE;
  return {
    series: series === undefined ? undefined : namesOf(series),
    byTime: from !== undefined || to !== undefined,
    from: from === undefined ? -Infinity : timeOf(from, 'from'),
    to: to === undefined ? Infinity : timeOf(to, 'to'),
    start: start === undefined ? 0 : wholeNumber(start, 'start', 0, Infinity),
    end: end === undefined || end === Infinity ? Infinity : wholeNumber(end, 'end', 0, Infinity),
    minRange: minRange === undefined ? 0 : numberIn(minRange, 'minRange', 0, Infinity),
    minRelativeRange: minRelativeRange === undefined ? 0 : numberIn(minRelativeRange, 'minRelativeRange', 0, Infinity),
  };
}

export function noSeriesError(name: string, holder = 'index'): SmiError {
  return new SmiError('ERR_SMI_NO_SERIES', `The ${holder} has no series named ${JSON.stringify(name)}.`);
}

export function noTimesError(): SmiError {
  return new SmiError(
    'ERR_SMI_NO_TIMES',
    'No series in scope has times, so "from" and "to" cannot apply. Give positions instead.',
  );
}
