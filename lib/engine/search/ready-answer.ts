import type { AddressMap } from '../../store/address-map.js';
import { isSet } from '../scope/least-range.js';
import { dropOverlaps } from './collector.js';
import type { Reply } from './reply.js';
import { ENDING_LENGTH } from './request.js';
import type { Answer, Search } from './search-settings.js';
import { place, sortNearlySorted } from './sifting.js';

/**
 * Up to this many matches are checked against the scope at once, as that costs less than finding them did. With a
 * scope of times the bound is far lower, since looking up one time may unpack a whole packet.
 */
const FEW_MATCHES = 1 << 14;
const FEW_TIMED_MATCHES = 4;

/** False if the pattern's ending was searched for too, and shows that no match crosses a seam. */
function mayCrossSeam(reply: Reply, index: number, length: number, addressMap: AddressMap): boolean {
  if (length <= addressMap.longestSeamless) return false;
  const ending = reply.endingOf(index);
  const total = ending < 0 ? -1 : reply.total(ending);
  if (total <= 0 || total > FEW_MATCHES) return total !== 0;
  return reply
    .positions(ending, total)
    .some((at) => addressMap.positionAcrossSeam(at + ENDING_LENGTH - 1, length) >= 0);
}

/** The answer for a pattern of that length, if the reply holds all that it takes. */
export function readyAnswer(
  reply: Reply,
  index: number,
  length: number,
  settings: Search,
  addressMap: AddressMap,
): Answer | undefined {
  const { scope, overlap, limit, counting } = settings;
  const total = reply.total(index);
  if (total < 0) return undefined;
  if (scope === undefined && (overlap || total <= 1)) {
    const wanted = Math.min(total, limit);
    return counting ? wanted : reply.positions(index, wanted);
  }
  if (
    total > (scope?.settings.byTime ? FEW_TIMED_MATCHES : FEW_MATCHES) ||
    mayCrossSeam(reply, index, length, addressMap)
  )
    return undefined;
  if (scope !== undefined && total > 0 && isSet(scope.settings)) return undefined;
  const matches = reply.positions(index, total);
  let count = total;
  if (scope !== undefined) sortNearlySorted(matches, (count = place(matches, 0, total, 0, length, addressMap, scope)));
  if (!overlap) count = dropOverlaps(matches, count, length, 0);
  count = Math.min(count, limit);
  return counting ? count : count === total ? matches : matches.slice(0, count);
}
