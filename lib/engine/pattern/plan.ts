// Compiles a pattern to the words that native/core/plan/plan.hpp walks.
import type { Ties } from '../../base/types.js';
import { runSync, type Steps } from '../../base/work/steps.js';
import { alternativesAt, coverageAt, isSingle } from './corollary.js';
import type { PatternValues } from './read.js';
import { orderLong, orderShort, SHORT } from './sorting.js';

/** A plan's header. The symbol sets follow, one a position, then the chain. The planner sets the last two. */
export const LENGTH = 0;
export const FIXED_FROM = 1;
export const PROVABLE = 2;
export const CANDIDATE_EFFORT = 3;
export const ALLOWANCE = 4;
const HEADER_WORDS = 5;

const LESS = 1;
const EQUAL = 2;
const LESS_OR_EQUAL = 3;

export function planWords(length: number): number {
  return HEADER_WORDS + 2 * length;
}

/** The positions in order of value, equal values by position; and ranks that stand for the pattern's values. */
export function readChain(plan: Uint32Array): { chain: Uint32Array; ranks: Float64Array } {
  const links = plan.subarray(HEADER_WORDS + plan[LENGTH], planWords(plan[LENGTH]));
  const chain = links.map((link) => link & 0xffff);
  const ranks = new Float64Array(chain.length);
  for (let k = 1; k < chain.length; k++) ranks[chain[k]] = ranks[chain[k - 1]] + Number(links[k] >> 16 !== EQUAL);
  return { chain, ranks };
}

/** Where a match has its least value and its greatest. */
export function extremesOf(plan: Uint32Array): [lowAt: number, highAt: number] {
  return [plan[HEADER_WORDS + plan[LENGTH]] & 0xffff, plan[planWords(plan[LENGTH]) - 1] & 0xffff];
}

/** How the series' values at two positions must compare, where `low` comes before `high` in the chain. */
export function relationBetween(values: Float64Array, low: number, high: number, ties: Ties): number {
  return ties === 'equal'
    ? LESS + (EQUAL - LESS) * +(values[low] === values[high])
    : LESS + (LESS_OR_EQUAL - LESS) * +(low < high);
}

/** Writes the plan at out[at], which has room for planWords(length). */
export function writePlan(
  { values, length }: PatternValues,
  window: number,
  ties: Ties,
  out: Uint32Array,
  at: number,
): void {
  if (length <= SHORT) orderShort(values, length, window, out, at + HEADER_WORDS);
  else runSync(orderLong(values, length, window, out, at + HEADER_WORDS));
  finishPlan(values, length, window, ties, out, at);
}

/** The same plan, made in steps. The pattern must stay as it is meanwhile. */
export function* planSteps(pattern: PatternValues, window: number, ties: Ties): Steps<Uint32Array> {
  const { values, length } = pattern;
  const plan = new Uint32Array(planWords(length));
  if (length <= SHORT) orderShort(values, length, window, plan, HEADER_WORDS);
  else yield* orderLong(values, length, window, plan, HEADER_WORDS);
  finishPlan(values, length, window, ties, plan, 0);
  return plan;
}

/** Turns a pattern's symbols into sets, and its sorted positions into links. */
function finishPlan(
  values: Float64Array,
  length: number,
  window: number,
  ties: Ties,
  out: Uint32Array,
  at: number,
): void {
  const symbolsAt = at + HEADER_WORDS;
  const chainAt = symbolsAt + length;
  let fixedFrom = 1;
  let longLinks = 0;
  let low = out[chainAt] | 0;
  for (let k = 1; k < length; k++) {
    const symbol = out[symbolsAt + k] | 0;
    const set = alternativesAt(symbol, k, window, ties);
    out[symbolsAt + k] = set;
    if (!isSingle(set)) {
      fixedFrom = k + 1;
      out[symbolsAt + k] |= coverageAt(values, symbol, k, Math.min(length, window - 1));
    }

    const high = out[chainAt + k] | 0;
    out[chainAt + k] = high | (relationBetween(values, low, high, ties) << 16);
    longLinks |= +(high - low >= window) | +(low - high >= window);
    low = high;
  }
  out[at + LENGTH] = length;
  out[at + FIXED_FROM] = fixedFrom;
  // The symbols settle the order of any two values less than a window apart.
  out[at + PROVABLE] = 1 - longLinks;
}
