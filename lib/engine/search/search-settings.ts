import { flag, known, limitOf, signalOf, tiesOf } from '../../base/option-checks.js';
import { EVERYWHERE, SCOPE_OPTIONS, type ScopeSettings, scopeSettings } from '../scope/scope-settings.js';
import type { Scope } from '../scope/scope.js';
import type { Ties } from '../../base/types.js';

export interface SearchSettings {
  readonly limit: number;
  readonly overlap: boolean;
  readonly ties: Ties;
  readonly signal: AbortSignal | undefined;
  readonly where: ScopeSettings;
  /** `where` in one index. Absent if every match in the shards counts, at its address. */
  readonly scope: Scope | undefined;
}

const SEARCH_OPTIONS = ['limit', 'overlap', 'ties', 'signal', ...SCOPE_OPTIONS];
const DEFAULTS: SearchSettings = {
  limit: Infinity,
  overlap: true,
  ties: 'equal',
  signal: undefined,
  where: EVERYWHERE,
  scope: undefined,
};

export function searchSettings(options: unknown): SearchSettings {
  if (options === undefined) return DEFAULTS;
  const given = known(options, SEARCH_OPTIONS);
  const { limit = Infinity, overlap = true, ties = 'equal' } = given;
  return {
    limit: limitOf(limit),
    overlap: flag(overlap, 'overlap'),
    ties: tiesOf(ties),
    signal: signalOf(given),
    where: scopeSettings(given),
    scope: undefined,
  };
}
