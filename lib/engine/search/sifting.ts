// Turns the addresses of matches into positions, and tests them against a scope one by one. All of it works in place.
import { PAUSE, type Steps } from '../../base/work/steps.js';
import type { AddressMap } from '../../store/address-map.js';
import { forEachExcerpt } from '../../store/excerpts.js';
import type { Store } from '../../store/store.js';
import { extremesOf } from '../pattern/plan.js';
import { isSet, spansEnough } from '../scope/least-range.js';
import type { Scope } from '../scope/scope.js';

/** Writes from `at` on the positions of those of matches[from, to) that are in scope. Returns where they end. */
export function place(
  matches: Float64Array,
  from: number,
  to: number,
  at: number,
  length: number,
  addressMap: AddressMap,
  scope: Scope,
): number {
  for (let i = from; i < to; i++) {
    const position = addressMap.positionOf(matches[i], length);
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

/** Looking up a time may unpack a packet of them, so few matches are tested between two pauses. */
export const TIMES_PER_STEP = 16;

/** Keeps the matches whose windows the scope holds. */
export function* inScope(matches: Float64Array, length: number, scope: Scope): Steps<Float64Array> {
  let kept = 0;
  for (const [i, position] of matches.entries()) {
    if (scope.holds(position, length)) matches[kept++] = position;
    if (i % TIMES_PER_STEP === 0) yield PAUSE;
  }
  return matches.subarray(0, kept);
}

/** Keeps the matches that span the scope's least range. The plan says where each has its least and greatest value. */
export function* wideEnough(
  matches: Float64Array,
  plan: Uint32Array,
  { settings }: Scope,
  store: Store,
): Steps<Float64Array> {
  if (!isSet(settings)) return matches;
  const [lowAt, highAt] = extremesOf(plan);
  const [first, last] = [Math.min(lowAt, highAt), Math.max(lowAt, highAt)];
  let kept = 0;
  yield* forEachExcerpt(
    store,
    matches.length,
    (i) => [matches[i] + first, matches[i] + last + 1],
    (i, values, at) => {
      if (spansEnough(settings, values[at + lowAt - first], values[at + highAt - first])) matches[kept++] = matches[i];
    },
  );
  return matches.subarray(0, kept);
}
