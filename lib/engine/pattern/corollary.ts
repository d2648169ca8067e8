import type { Pattern, Ties } from '../../base/types.js';
import { checkWindow } from '../../store/settings.js';
import { SMALLEST, symbolAt } from './order.js';
import { PatternValues } from './read.js';

/**
 * The symbols allowed at one position, as native/core/plan/plan.hpp reads them: the lowest and the highest that point
 * inside the window, a byte each, then the first of those that point before it.
 */
export type SymbolSet = number;

const NONE_OUTSIDE = 256;

/** Symbols allowed at one pattern position (x_j in Corollary 1), given the pattern's own there. */
export function alternativesAt(symbol: number, position: number, window: number, ties: Ties): SymbolSet {
  // Under 'position' the series may be level with the predecessor or above it, whichever the pattern is.
  const either = ties === 'position' && symbol !== SMALLEST;
  const low = either ? symbol & ~1 : symbol;
  const high = either ? symbol | 1 : symbol;
  // A value before the window may slip in above the predecessor, or equal the value itself: whole symbols count too.
  const outsideFrom = position + 1 < window && high % 2 === 1 ? 2 * (position + 1) : NONE_OUTSIDE;
  return low | (high << 8) | (outsideFrom << 16);
}

const COVERAGE_SHIFT = 25;
const COVERAGE_BITS = 7;

/**
 * The top bits of a plan's symbol set, which let Phase 2 drop sequences that contradict themselves: about half of the
 * candidates on noisy data. Bit d is set if this value was the next above the value d + 1 later, when that one came.
 *
 * Say the later one points to a value before the window. If its bit is set, that value lies just below this one too, so
 * this one must also point outside. If not, this one cannot point to the same value.
 */
export function coverageAt(values: Float64Array, symbol: number, position: number, end: number): number {
  const floor = symbol === SMALLEST ? -Infinity : values[position - (symbol >> 1)];
  let bits = 0;
  for (let later = Math.min(end - 1, position + COVERAGE_BITS); later > position; later--) {
    bits = (bits << 1) | (+(floor <= values[later]) & +(values[later] < values[position]));
  }
  return bits << COVERAGE_SHIFT;
}

export function isSingle(set: SymbolSet): boolean {
  return set === (set & 0xff) * 0x101 + (NONE_OUTSIDE << 16);
}

function members(set: SymbolSet, window: number): number[] {
  const symbols: number[] = [];
  for (let symbol = set & 0xff; symbol <= ((set >> 8) & 0xff); symbol++) symbols.push(symbol);
  for (let symbol = set >> 16; symbol < 2 * window; symbol++) symbols.push(symbol);
  return symbols;
}

function* product(choices: readonly number[][]): Generator<number[]> {
  const picked = choices.map(() => 0);
  for (;;) {
    yield choices.map((symbols, i) => symbols[picked[i]] / 2);
    let i = 0;
    for (; i < choices.length && ++picked[i] === choices[i].length; i++) picked[i] = 0;
    if (i === choices.length) return;
  }
}

/**
 * Every sequence x_2 … x_p that the order component can show under a match (Corollary 1), one at a time.
 *
 * @example [...candidateSequences([3, 5, 2, 6, 5, 1, 5], 4)].length // 15
 */
export function candidateSequences(pattern: Pattern, window: number): IterableIterator<number[]> {
  const { values, length } = new PatternValues().read(pattern);
  checkWindow(window);
  const choices: number[][] = [];
  for (let position = 1; position < length; position++) {
    choices.push(members(alternativesAt(symbolAt(values, position, window), position, window, 'equal'), window));
  }
  return product(choices);
}
