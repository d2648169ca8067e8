import type { Ties } from '../../base/types.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';
import { LENGTH, readChain, relationBetween } from './plan.js';
import { POSITIONS_PER_STEP } from './sorting.js';

/** Up to here a scan follows the chain alone (kLongestPlainChain in native/core/search/scan.hpp). */
const LONGEST_PLAIN_CHAIN = 32;

const NONE = -1;

/** For each position, the earlier positions next below and next above it in the chain. */
export function neighbours(chain: Uint32Array): { below: Int32Array; above: Int32Array } {
  const below = new Int32Array(chain.length).fill(NONE);
  const above = below.slice();
  for (let k = 1; k < chain.length; k++) {
    below[chain[k]] = chain[k - 1];
    above[chain[k - 1]] = chain[k];
  }
  // Unlinking the positions from last to first leaves each with the neighbours it had among those before it.
  for (let position = chain.length - 1; position > 0; position--) {
    if (below[position] !== NONE) above[below[position]] = above[position];
    if (above[position] !== NONE) below[above[position]] = below[position];
  }
  return { below, above };
}

/** The tables of an order-preserving Knuth-Morris-Pratt search, three words a position. */
function* writeAutomaton(values: Float64Array, chain: Uint32Array, ties: Ties, out: Uint32Array): Steps {
  const { below, above } = neighbours(chain);
  const holds = (low: number, high: number, shift: number): boolean => {
    if (low === NONE || high === NONE) return true;
    const [a, b] = [values[low + shift], values[high + shift]];
    if (ties === 'position') return a < b || (a === b && low < high);
    return values[low] === values[high] ? a === b : a < b;
  };
  let border = 0;
  for (let position = 1; position < chain.length; position++) {
    if (position % POSITIONS_PER_STEP === 1) yield PAUSE;
    const [low, high] = [below[position], above[position]];
    if (low !== NONE) out[3 * position] = low | (relationBetween(values, low, position, ties) << 16);
    if (high !== NONE) out[3 * position + 1] = high | (relationBetween(values, position, high, ties) << 16);
    while (
      border > 0 &&
      !(holds(below[border], border, position - border) && holds(border, above[border], position - border))
    ) {
      border = out[3 * (border - 1) + 2];
    }
    out[3 * position + 2] = ++border;
  }
}

/** The plan with which to scan: a long pattern's is followed by its automaton. */
export function* withAutomaton(plan: Uint32Array, ties: Ties): Steps<Uint32Array> {
  if (plan[LENGTH] <= LONGEST_PLAIN_CHAIN) return plan;
  const { chain, ranks } = readChain(plan);
  const words = new Uint32Array(plan.length + 3 * chain.length);
  words.set(plan);
  yield PAUSE;
  yield* writeAutomaton(ranks, chain, ties, words.subarray(plan.length));
  return words;
}
