import { isSet } from '../scope/least-range.js';
import type { Scope } from '../scope/scope.js';
import type { Layout } from '../store/layout.js';
import { dropOverlaps } from './collector.js';
import type { Reply } from './reply.js';
import type { SearchSettings } from './search-settings.js';

export type Answer = Float64Array | number;

/** A call's own matches take longer to find than to go through. Looking up times is slower, and may unpack them. */
const FEW_MATCHES = 1 << 14;
const FEW_TIMED_MATCHES = 4;

/** A count can do without positions, unless some of them are to be left out. */
export function countsOnly(settings: SearchSettings, counting: boolean): boolean {
  return counting && settings.overlap && settings.scope === undefined;
}

/** Turns addresses into the positions of the matches in scope, in place, and returns how many those are. */
function place(matches: Float64Array, length: number, layout: Layout, scope: Scope): number {
  let kept = 0;
  let ascending = true;
  for (let i = 0; i < matches.length; i++) {
    const position = layout.positionOf(matches[i], length);
    if (position < 0 || !scope.holds(position, length)) continue;
    ascending &&= kept === 0 || matches[kept - 1] < position;
    matches[kept++] = position;
  }
  if (!ascending) (kept === matches.length ? matches : matches.subarray(0, kept)).sort();
  return kept;
}

/** The answer for a pattern of that length, if the reply holds all that it takes. */
export function readyAnswer(
  reply: Reply,
  index: number,
  length: number,
  settings: SearchSettings,
  counting: boolean,
  layout: Layout,
): Answer | undefined {
  const { scope, overlap, limit } = settings;
  const total = reply.total(index);
  if (total < 0) return undefined;
  if (scope === undefined && (overlap || total <= 1)) {
    const wanted = Math.min(total, limit);
    return counting ? wanted : reply.positions(index, wanted);
  }
  if (total > (scope?.settings.byTime ? FEW_TIMED_MATCHES : FEW_MATCHES) || length > layout.longestSeamless)
    return undefined;
  if (scope !== undefined && total > 0 && isSet(scope.settings)) return undefined;
  const matches = reply.positions(index, total);
  let count = scope === undefined ? total : place(matches, length, layout, scope);
  if (!overlap) count = dropOverlaps(matches, count, length, 0);
  count = Math.min(count, limit);
  return counting ? count : count === total ? matches : matches.slice(0, count);
}
