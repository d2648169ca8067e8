// From the addresses of matches to their positions, in order.
import type { Scope } from '../scope/scope.js';
import type { Layout } from '../../store/address-map.js';

/** Writes from `at` on the positions of those of matches[from, to) that are in scope. Returns where they end. */
export function place(
  matches: Float64Array,
  from: number,
  to: number,
  at: number,
  length: number,
  layout: Layout,
  scope: Scope,
): number {
  for (let i = from; i < to; i++) {
    const position = layout.positionOf(matches[i], length);
    if (position >= 0 && scope.holds(position, length)) matches[at++] = position;
  }
  return at;
}

/** Insert up to this many positions one by one: making an array to sort them takes longer. */
const FEW_OUT_OF_ORDER = 8;

/** Sorts the first `count`. Those of the first segment, which are most, ascend already. */
export function sortNearlySorted(positions: Float64Array, count: number): void {
  let sorted = 1;
  while (sorted < count && positions[sorted - 1] < positions[sorted]) sorted++;
  if (count - sorted <= FEW_OUT_OF_ORDER) {
    for (; sorted < count; sorted++) {
      const position = positions[sorted];
      let at = sorted;
      for (; at > 0 && positions[at - 1] > position; at--) positions[at] = positions[at - 1];
      positions[at] = position;
    }
    return;
  }
  const rest = positions.slice(sorted, count).sort();
  for (let left = rest.length, at = count; left > 0;)
    positions[--at] = sorted > 0 && positions[sorted - 1] > rest[left - 1] ? positions[--sorted] : rest[--left];
}
