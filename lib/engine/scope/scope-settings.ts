import { SmiError, wrongType } from '../../base/errors.js';
import { flag, type Given, numberIn, timeOf, wholeNumber } from '../../base/option-checks.js';
import type { ScopeOptions } from '../../base/types.js';

/** 0.07 × 100 rounds to more than 7, which would leave out a fall from 100 to 93 at 7%. */
const JUST_UNDER_ONE = 1 - 2 * Number.EPSILON;

function namesOf(value: unknown): ReadonlySet<string> {
  const names = Array.isArray(value) ? Array.from<unknown>(value) : [value];
  for (const name of names)
    if (typeof name !== 'string') throw wrongType('a name or an array of names', 'series', name);
  return new Set(names as string[]);
}

function option<Value>(unset: Value, check: (value: unknown, name: string) => Value): ScopeOption<Value> {
  return { unset, check };
}

interface ScopeOption<Value> {
  unset: Value;
  check: (value: unknown, name: string) => Value;
}

const OPTIONS = {
  series: option<ReadonlySet<string> | undefined>(undefined, namesOf),
  from: option(-Infinity, timeOf),
  to: option(Infinity, timeOf),
  start: option(0, (value, name) => wholeNumber(value, name, 0, Infinity)),
  end: option(Infinity, (value, name) => (value === Infinity ? value : wholeNumber(value, name, 0, Infinity))),
  minRange: option(0, (value, name) => numberIn(value, name, 0, Infinity)),
  minRelativeRange: option(0, (value, name) => numberIn(value, name, 0, Infinity) * JUST_UNDER_ONE),
  latest: option(false, flag),
  endsFrom: option(-Infinity, timeOf),
} satisfies Record<keyof ScopeOptions, ScopeOption<unknown>>;

export const SCOPE_OPTIONS = Object.keys(OPTIONS) as readonly (keyof ScopeOptions)[];

export type ScopeSettings = { readonly [Name in keyof typeof OPTIONS]: (typeof OPTIONS)[Name]['unset'] } & {
  /** Whether an option that takes a time was given. */
  readonly byTime: boolean;
};

export const EVERYWHERE = {
  ...Object.fromEntries(SCOPE_OPTIONS.map((name) => [name, OPTIONS[name].unset])),
  byTime: false,
} as ScopeSettings;

/** Those of `base` with the given ones in their place. Gives `base` itself if no scope option is given. */
export function scopeSettings(given: Given, base = EVERYWHERE): ScopeSettings {
  let settings: Record<string, unknown> | undefined;
  for (const name of SCOPE_OPTIONS) {
    if (given[name] === undefined) continue;
    const { check } = OPTIONS[name];
    (settings ??= { ...base })[name] = check(given[name], name);
    if (check === timeOf) settings.byTime = true;
  }
  return (settings as ScopeSettings | undefined) ?? base;
}

/** Whether the part of a series that is in scope differs with the length of the windows. */
export function goesByLength({ latest, endsFrom }: ScopeSettings): boolean {
  return latest || endsFrom > -Infinity;
}

export function noTimesError(): SmiError {
  return new SmiError('ERR_SMI_NO_TIMES', 'No series in scope has times, so it cannot be narrowed by time.');
}
