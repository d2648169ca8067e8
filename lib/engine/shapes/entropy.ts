import type { Ties } from '../../base/types.js';
import type { ShapeSummary } from './types.js';

/** From this length on, the limit of the ordered Bell numbers is as exact as a double. */
const LONG = 17;

/** Log₂ of the number of shapes: the permutations, or under `'equal'` the orderings with ties. */
function possibleBits(length: number, ties: Ties): number {
  if (length >= LONG) {
    let bits = ties === 'equal' ? -1 - (length + 1) * Math.log2(Math.LN2) : 0;
    for (let factor = 2; factor <= length; factor++) bits += Math.log2(factor);
    return bits;
  }
  // ways[k]: the shapes with k ranks. One more value takes a new rank or, with ties, joins one.
  let ways = [1];
  for (let values = 1; values <= length; values++) {
    ways = [...ways, 0].map((same, k, before) => (k === 0 ? 0 : k * (before[k - 1] + (ties === 'equal' ? same : 0))));
  }
  return Math.log2(ways.reduce((sum, each) => sum + each));
}

/** `pairs` holds a count, the number of shapes that have it, the next count, and so on. */
export function summarizeCounts(pairs: Float64Array, length: number, ties: Ties): Omit<ShapeSummary, 'shapes'> {
  let [windows, distinct, bits] = [0, 0, 0];
  for (let i = 0; i < pairs.length; i += 2) {
    windows += pairs[i] * pairs[i + 1];
    distinct += pairs[i + 1];
  }
  for (let i = 0; i < pairs.length; i += 2) {
    const share = pairs[i] / windows;
    bits -= pairs[i + 1] * share * Math.log2(share);
  }
  return { windows, distinct, bits, normalized: bits === 0 ? 0 : Math.min(1, bits / possibleBits(length, ties)) };
}
