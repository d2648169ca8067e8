import { isSet } from '../scope/least-range.js';
import type { Layout } from '../../store/address-map.js';
import { dropOverlaps } from './collector.js';
import { place, sortNearlySorted } from './placing.js';
import type { Reply } from './reply.js';
import { ENDING_LENGTH } from './request.js';
import type { SearchSettings } from './search-settings.js';

export type Answer = Float64Array | number;

/**
 * Up to this many matches are checked against the scope at once, as that costs less than finding them did. With a
 * scope of times the bound is far lower, since looking up one time may unpack a whole packet.
 */
const FEW_MATCHES = 1 << 14;
const FEW_TIMED_MATCHES = 4;

/** A count can do without positions, unless some of them are to be left out. */
export function countsOnly(settings: SearchSettings, counting: boolean): boolean {
  return counting && settings.overlap && settings.scope === undefined;
}

/** False if the pattern's ending was searched for too, and shows that no match crosses a seam. */
function mayCrossSeam(reply: Reply, index: number, length: number, layout: Layout): boolean {
  if (length <= layout.longestSeamless) return false;
  const ending = reply.endingOf(index);
  const total = ending < 0 ? -1 : reply.total(ending);
  if (total <= 0 || total > FEW_MATCHES) return total !== 0;
  return reply.positions(ending, total).some((at) => layout.positionAcrossSeam(at + ENDING_LENGTH - 1, length) >= 0);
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
  if (total > (scope?.settings.byTime ? FEW_TIMED_MATCHES : FEW_MATCHES) || mayCrossSeam(reply, index, length, layout))
    return undefined;
  if (scope !== undefined && total > 0 && isSet(scope.settings)) return undefined;
  const matches = reply.positions(index, total);
  let count = total;
  if (scope !== undefined) sortNearlySorted(matches, (count = place(matches, 0, total, 0, length, layout, scope)));
  if (!overlap) count = dropOverlaps(matches, count, length, 0);
  count = Math.min(count, limit);
  return counting ? count : count === total ? matches : matches.slice(0, count);
}
