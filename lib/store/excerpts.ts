import type { TypedArray } from '../base/types.js';
import { PAUSE, type Steps } from '../base/work/steps.js';
import type { RangeOf, ValueSource } from './value-source.js';

/** Decoding this many values between two ranges costs less than starting anew. */
const WORTH_JOINING = 24;

/** What is held at once, unless one range is longer. */
const MOST_VALUES = 1 << 18;
/** A query that waits for a lane holds its batch meanwhile, and hundreds may wait. */
const MOST_RANGES = 1 << 11;

/**
 * Reads `count` short ranges a batch at a time, and calls `visit` for each in order with values in which it starts at
 * `at`. Ranges that ascend and overlap, as matches do, are read once.
 */
export function* forEachExcerpt(
  source: ValueSource,
  count: number,
  rangeOf: RangeOf,
  visit: (index: number, values: TypedArray, at: number, length: number) => void,
): Steps {
  for (let first = 0; first < count;) {
    const ranges: number[] = [];
    const places: number[] = [];
    let [size, visited] = [0, 0];
    let next = first;
    for (; next < count && next - first < MOST_RANGES && Math.max(size, visited) < MOST_VALUES; next++) {
      const [from, to] = rangeOf(next);
      if (to <= from) {
        places.push(0, 0);
        continue;
      }
      if (ranges.length === 0 || from < ranges[ranges.length - 2] || from > ranges[ranges.length - 1] + WORTH_JOINING)
        ranges.push(from, from);
      const end = ranges[ranges.length - 1];
      places.push(size + from - end, to - from);
      size += Math.max(0, to - end);
      visited += to - from;
      ranges[ranges.length - 1] = Math.max(to, end);
    }
    const values = yield* source.gather(ranges);
    for (let at = 0; first < next; at += 2) visit(first++, values, places[at], places[at + 1]);
    yield PAUSE;
  }
}
