import { USUAL_LIMIT } from '../../base/sizes.js';
import type { Measure, Overlap } from '../../base/types.js';
import type { ScopeSettings } from '../scope/scope-settings.js';
import { unitPattern } from './pearson.js';
import { rankPattern } from './spearman.js';

export interface NearestSettings {
  readonly measure: Measure;
  readonly limit: number;
  readonly minScore: number;
  readonly overlap: Overlap;
  /** Its result includes the windows for an outlook to follow. */
  readonly follows: boolean;
  readonly exclude: number | { start: number; end: number } | undefined;
  readonly where: ScopeSettings;
}

/** A pattern's centred ranks, or for Pearson's measure its unit values. */
type Shape = Int32Array | Float64Array;

/** One pattern of a ranked search, with its own settings. */
export interface RankedProbe extends NearestSettings {
  /** Shortest first. The windows of all of them compete as one pattern's. */
  readonly shapes: readonly Shape[];
  /** The last of those. */
  readonly shape: Shape;
}

/** Windows, with a column for each of their figures. */
export interface ScoredWindows {
  positions: Float64Array;
  scores: Float64Array;
  /** Absent only if all are as long as the probe's shape. */
  lengths?: Float64Array;
}

/** The results of a probe, best first. */
export interface Ranked extends ScoredWindows {
  /** If it `follows`: its signals by position, or where it allows overlaps all windows that reach the floor. */
  followed?: ScoredWindows & { floor: number };
}

export const NO_WINDOWS: ScoredWindows = { positions: new Float64Array(0), scores: new Float64Array(0) };

export function valueCountOf({ shapes }: RankedProbe): number {
  return shapes.reduce((sum, { length }) => sum + length, 0);
}

/** `patterns` has one pattern, in each of its lengths. */
export function rankedProbe(
  patterns: readonly unknown[],
  {
    measure = 'spearman',
    limit = USUAL_LIMIT,
    minScore = -1,
    overlap = false,
    exclude,
    follows = false,
  }: Partial<NearestSettings>,
  where: ScopeSettings,
  subject?: string,
): RankedProbe {
  const shapes = patterns.map((pattern) => (measure === 'pearson' ? unitPattern : rankPattern)(pattern, subject));
  return { measure, limit, minScore, overlap, exclude, follows, where, shapes, shape: shapes[shapes.length - 1] };
}

/** The positions that no result may share, as from and to. */
export function excludedBy({ exclude, shape }: RankedProbe): [from: number, to: number] {
  if (exclude === undefined) return [0, 0];
  return typeof exclude === 'number' ? [exclude, exclude + shape.length] : [exclude.start, exclude.end];
}
