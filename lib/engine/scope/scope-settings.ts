import { SmiError } from '../../base/errors.js';
import type { ScopeOptions } from '../../base/types.js';

const UNSET = {
  series: undefined as ReadonlySet<string> | undefined,
  from: -Infinity,
  to: Infinity,
  start: 0,
  end: Infinity,
  minRange: 0,
  minRelativeRange: 0,
  latest: false,
  endsFrom: -Infinity,
} satisfies Record<keyof ScopeOptions, unknown>;

const SCOPE_KEYS = Object.keys(UNSET) as readonly (keyof ScopeOptions)[];

/** The scope options, each with a value. `byTime` says whether one that takes a time was given. */
export type ScopeSettings = Readonly<typeof UNSET & { byTime: boolean }>;

/** Scope options that have been checked. */
export type CheckedScope = Partial<Omit<typeof UNSET, 'series'>> & { series?: readonly string[] };

export const EVERYWHERE: ScopeSettings = { ...UNSET, byTime: false };

/** Those of `base` with the given ones in their place. Gives `base` itself if none is given. */
export function scopeSettings(given: CheckedScope, base = EVERYWHERE): ScopeSettings {
  let settings: Record<string, unknown> | undefined;
  for (const key of SCOPE_KEYS) if (given[key] !== undefined) (settings ??= { ...base })[key] = given[key];
  if (settings === undefined) return base;
  if (given.series) settings.series = new Set(given.series);
  settings.byTime ||= (given.from ?? given.to ?? given.endsFrom) !== undefined;
  return settings as ScopeSettings;
}

/** Whether the part of a series that is in scope differs with the length of the windows. */
export function goesByLength({ latest, endsFrom }: ScopeSettings): boolean {
  return latest || endsFrom > -Infinity;
}

export function noTimesError(): SmiError {
  return new SmiError('ERR_SMI_NO_TIMES', 'No series in scope has times, so it cannot be narrowed by time.');
}
