// A pattern's order component and its sorted order, quickly: for a rare pattern, planning is much of the whole search.
import { PAUSE, type Steps } from '../../base/work/steps.js';
import { SMALLEST, symbolAt } from './order.js';

/** Up to here `orderShort` applies. */
export const SHORT = 32;
const ranks = new Int32Array(SHORT);

// Counts rather than sorts, so no branch is mispredicted. Four values a pass take a third of the time of one a pass.
function countRanks(values: Float64Array, length: number): void {
  values[length] = values[length + 1] = values[length + 2] = Infinity;
  for (let first = 0; first < length; first += 4) {
    const a = values[first],
      b = values[first + 1],
      c = values[first + 2],
      d = values[first + 3];
    let rankA = first + +(a > b) + +(a > c) + +(a > d);
    let rankB = first + +(a <= b) + +(b > c) + +(b > d);
    let rankC = first + +(a <= c) + +(b <= c) + +(c > d);
    let rankD = first + +(a <= d) + +(b <= d) + +(c <= d);
    for (let earlier = 0; earlier < first; earlier++) {
      const value = values[earlier];
      const aboveA = +(value > a),
        aboveB = +(value > b),
        aboveC = +(value > c),
        aboveD = +(value > d);
      rankA = (rankA - aboveA) | 0;
      rankB = (rankB - aboveB) | 0;
      rankC = (rankC - aboveC) | 0;
      rankD = (rankD - aboveD) | 0;
      ranks[earlier] += aboveA + aboveB + aboveC + aboveD;
    }
    ranks[first] = rankA;
    ranks[first + 1] = rankB;
    ranks[first + 2] = rankC;
    ranks[first + 3] = rankD;
  }
}

/**
 * Writes, from out[symbolsAt] on, the order component (P_o) and then the positions in order of value, equal values by
 * position. `values` has room for 35 or more, and what lies past `length` is overwritten.
 *
 * The ranks in the window are bits of one word, and a value's predecessor is the highest bit below its own.
 */
export function orderShort(
  values: Float64Array,
  length: number,
  window: number,
  out: Uint32Array,
  symbolsAt: number,
): void {
  const chainAt = symbolsAt + length;
  countRanks(values, length);
  let inWindow = 0;
  for (let position = 0; position < length; position++) {
    const bit = 1 << ranks[position];
    out[chainAt + ranks[position]] = position;
    if (position >= window) inWindow ^= 1 << ranks[position - window];
    const below = inWindow & ((bit - 1) | 0);
    inWindow |= bit;
    const none = +(below === 0);
    const predecessor = out[chainAt + 31 - Math.clz32(below | (bit & (0 - none)))] | 0;
    out[symbolsAt + position] =
      2 * (position - predecessor) + +(values[predecessor] < values[position]) + SMALLEST * none;
  }
}

/** Positions of a long pattern that are planned between two pauses. */
export const POSITIONS_PER_STEP = 4096;

function merge(from: Float64Array, to: Float64Array, start: number, middle: number, end: number): void {
  for (let at = start, left = start, right = middle; at < end; at++)
    to[at] = right === end || (left < middle && from[left] <= from[right]) ? from[left++] : from[right++];
}

function* sortedCopy(values: Float64Array, length: number): Steps<Float64Array> {
  let sorted = values.slice(0, length);
  if (length <= POSITIONS_PER_STEP) return sorted.sort();
  for (let start = 0; start < length; start += POSITIONS_PER_STEP) {
    sorted.subarray(start, start + POSITIONS_PER_STEP).sort();
    yield PAUSE;
  }
  let spare = new Float64Array(length);
  for (let size = POSITIONS_PER_STEP; size < length; size *= 2, [sorted, spare] = [spare, sorted]) {
    for (let start = 0; start < length; start += 2 * size)
      merge(sorted, spare, start, Math.min(length, start + size), Math.min(length, start + 2 * size));
    yield PAUSE;
  }
  return sorted;
}

/** As `orderShort`. Sorting the bare values and looking each one up is several times faster than sorting positions. */
export function* orderLong(
  values: Float64Array,
  length: number,
  window: number,
  out: Uint32Array,
  symbolsAt: number,
): Steps {
  const sorted = yield* sortedCopy(values, length);
  const equalsPlaced = new Int32Array(length);
  const place = (from: number, to: number): void => {
    for (let position = from; position < to; position++) {
      const value = values[position];
      let rank = 0;
      for (let size = length; size > 1; size -= size >> 1)
        rank += (size >> 1) * +(sorted[rank + (size >> 1) - 1] < value);
      out[symbolsAt + length + rank + equalsPlaced[rank]++] = position;
      out[symbolsAt + position] = symbolAt(values, position, window);
    }
  };
  for (let from = 0; from < length; from += POSITIONS_PER_STEP) {
    place(from, Math.min(length, from + POSITIONS_PER_STEP));
    yield PAUSE;
  }
}
