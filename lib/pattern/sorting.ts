// A pattern's order component and its sorted order, quickly: for a rare pattern, planning is much of the whole search.
import { SMALLEST, symbolAt } from './order.js';

const SHORT = 32;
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

// The ranks in the window are bits of one word, and a value's predecessor is the highest bit below its own.
function orderShort(values: Float64Array, length: number, window: number, out: Uint32Array, symbolsAt: number): void {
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

// Sorting the bare values and looking each one up is several times faster than sorting positions with a comparator.
function orderLong(values: Float64Array, length: number, window: number, out: Uint32Array, symbolsAt: number): void {
  const sorted = values.slice(0, length).sort();
  const equalsPlaced = new Int32Array(length);
  for (let position = 0; position < length; position++) {
    const value = values[position];
    let rank = 0;
    for (let size = length; size > 1; size -= size >> 1)
      rank += (size >> 1) * +(sorted[rank + (size >> 1) - 1] < value);
    out[symbolsAt + length + rank + equalsPlaced[rank]++] = position;
    out[symbolsAt + position] = symbolAt(values, position, window);
  }
}

/**
 * Writes, from out[at] on, the order component (P_o) and then the positions in order of value, equal values by position.
 * `values` has room for 35 or more, and what lies past `length` is overwritten.
 */
export function writeOrder(values: Float64Array, length: number, window: number, out: Uint32Array, at: number): void {
  if (length <= SHORT) orderShort(values, length, window, out, at);
  else orderLong(values, length, window, out, at);
}
