import type { SearchOptions, Ties } from '../../base/types.js';
import type { Context } from '../../base/work/meter.js';
import type { ScopeSettings } from '../scope/scope-settings.js';
import type { Scope } from '../scope/scope.js';

/** What an exact search is for, beside its pattern. */
export interface SearchSettings {
  readonly where: ScopeSettings;
  readonly limit: number;
  readonly overlap: boolean;
  readonly ties: Ties;
  /** The answer is the number of matches. */
  readonly counting: boolean;
}

/** The same while it runs in one index. */
export interface Search extends SearchSettings, Context {
  /** `where` in that index. Absent if every match in the shards counts, at its address. */
  readonly scope: Scope | undefined;
}

export type Answer = Float64Array | number;

export function searchSettings(
  { limit = Infinity, overlap = true, ties = 'equal' }: Pick<SearchOptions, 'limit' | 'overlap' | 'ties'>,
  where: ScopeSettings,
  counting = false,
): SearchSettings {
  // Matches are taken in their order, so those that do not overlap are the signals that 'first' asks for.
  return { where, limit, overlap: overlap === true, ties, counting };
}

/** A count can do without positions, unless some of them are to be left out. */
export function countsOnly({ counting, overlap, scope }: Omit<Search, 'scope'> & Partial<Search>): boolean {
  return counting && overlap && scope === undefined;
}
