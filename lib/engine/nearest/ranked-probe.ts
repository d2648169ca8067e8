import { USUAL_LIMIT } from '../../base/sizes.js';
import type { Measure } from '../../base/types.js';
import type { ScopeSettings } from '../scope/scope-settings.js';
import { unitPattern } from './pearson.js';
import { rankPattern } from './spearman.js';

export interface NearestSettings {
  readonly measure: Measure;
  readonly limit: number;
  readonly minScore: number;
  readonly overlap: boolean;
  readonly exclude: number | { start: number; end: number } | undefined;
  readonly where: ScopeSettings;
}

/** One pattern of a ranked search, with its own settings. */
export interface RankedProbe extends NearestSettings {
  /** The pattern's centred ranks, or for Pearson's measure its unit values. */
  readonly shape: Int32Array | Float64Array;
}

export function rankedProbe(
  pattern: unknown,
  { measure = 'spearman', limit = USUAL_LIMIT, minScore = -1, overlap = false, exclude }: Partial<NearestSettings>,
  where: ScopeSettings,
  subject?: string,
): RankedProbe {
  const shape = (measure === 'pearson' ? unitPattern : rankPattern)(pattern, subject);
  return { measure, limit, minScore, overlap, exclude, where, shape };
}

/** The positions that no result may share, as from and to. */
export function excludedBy({ exclude, shape }: RankedProbe): [from: number, to: number] {
  if (exclude === undefined) return [0, 0];
  return typeof exclude === 'number' ? [exclude, exclude + shape.length] : [exclude.start, exclude.end];
}
