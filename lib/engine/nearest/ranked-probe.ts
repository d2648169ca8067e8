// The patterns of a ranked search, each with its checked options.
import { isCoded, wrongType } from '../../base/errors.js';
import {
  flag,
  type Given,
  isList,
  known,
  limitOf,
  measureOf,
  minScoreOf,
  wholeNumber,
} from '../../base/option-checks.js';
import { EVERYWHERE, SCOPE_OPTIONS, type ScopeSettings, scopeSettings } from '../scope/scope-settings.js';
import type { Measure } from '../../base/types.js';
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

export interface Sought extends NearestSettings {
  /** The pattern's centred ranks, or for Pearson's measure its unit values. */
  readonly shape: Int32Array | Float64Array;
}

const OWN_OPTIONS = ['measure', 'limit', 'minScore', 'overlap', 'exclude', ...SCOPE_OPTIONS];
export const NEAREST_OPTIONS = [...OWN_OPTIONS, 'signal'];
const ITEM_KEYS = ['pattern', ...OWN_OPTIONS];

const DEFAULTS: NearestSettings = {
  measure: 'spearman',
  limit: 10,
  minScore: -1,
  overlap: false,
  exclude: undefined,
  where: EVERYWHERE,
};

function excludeOf(exclude: unknown): NearestSettings['exclude'] {
  if (typeof exclude !== 'object' || exclude === null)
    return wholeNumber(exclude, 'exclude', 0, Number.MAX_SAFE_INTEGER);
  const given = known(exclude, ['start', 'end']);
  const start = wholeNumber(given.start, 'exclude.start', 0, Number.MAX_SAFE_INTEGER);
  return { start, end: wholeNumber(given.end, 'exclude.end', start + 1, Number.MAX_SAFE_INTEGER) };
}

/** Those of `base`, with the given ones in their place. */
export function nearestSettings(given: Given, base = DEFAULTS): NearestSettings {
  const {
    measure = base.measure,
    limit = base.limit,
    minScore = base.minScore,
    overlap = base.overlap,
    exclude,
  } = given;
  return {
    measure: measureOf(measure),
    limit: limitOf(limit),
    minScore: minScoreOf(minScore),
    overlap: flag(overlap, 'overlap'),
    exclude: exclude === undefined ? base.exclude : excludeOf(exclude),
    where: scopeSettings(given, base.where),
  };
}

/** An error names the item, since its option could be any of thousands, or the shared one. */
function itemSettings(item: object, shared: NearestSettings, subject: string): NearestSettings {
  try {
    return nearestSettings(known(item, ITEM_KEYS), shared);
  } catch (error) {
    if (isCoded(error)) error.message = `In ${subject}: ${error.message}`;
    throw error;
  }
}

export function soughtWith(pattern: unknown, settings: NearestSettings, subject?: string): Sought {
  return { ...settings, shape: (settings.measure === 'pearson' ? unitPattern : rankPattern)(pattern, subject) };
}

/** One of a list: a pattern, or an object with a pattern and options of its own. */
export function soughtOf(item: unknown, shared: NearestSettings, subject: string): Sought {
  if (typeof item !== 'object' || item === null || isList(item)) return soughtWith(item, shared, subject);
  if (!('pattern' in item)) throw wrongType('an array of numbers, or an object with a pattern,', subject, item);
  return soughtWith(item.pattern, itemSettings(item, shared, subject), subject);
}

/** The positions that no result may share, as from and to. */
export function excludedBy({ exclude, shape }: Sought): [from: number, to: number] {
  if (exclude === undefined) return [0, 0];
  return typeof exclude === 'number' ? [exclude, exclude + shape.length] : [exclude.start, exclude.end];
}
