import { SmiError } from '../../base/errors.js';
import { copyInto } from '../../base/values.js';
import type { Steps } from '../../base/work/steps.js';
import { forEachExcerpt } from '../../store/excerpts.js';
import { rangeAround, type RangeOf, type ValueSource } from '../../store/value-source.js';

/** A gigabyte of doubles, where each window's array costs as much as this many more. */
export const MOST_WINDOW_VALUES = 2 ** 27;
const ARRAY_OVERHEAD = 16;

/** `width` values for each position, from `before` short of it. A gap, and what lies outside its series, is NaN. */
export function* windowsOf(
  source: ValueSource,
  positions: ArrayLike<number>,
  before: number,
  width: number,
): Steps<Float64Array[]> {
  if (positions.length * (width + ARRAY_OVERHEAD) > MOST_WINDOW_VALUES)
    throw new SmiError(
      'ERR_SMI_OUT_OF_MEMORY',
      `${positions.length} windows of ${width} values would take over a gigabyte. Ask for them in parts.`,
    );
  const windows: Float64Array[] = [];
  const rangeOf: RangeOf = (i) => rangeAround(source, positions[i], before, width - before);
  yield* forEachExcerpt(source, positions.length, rangeOf, (i, values, at, length) => {
    const window = new Float64Array(width).fill(NaN);
    copyInto(window, length === width ? 0 : rangeOf(i)[0] - positions[i] + before, values.subarray(at, at + length));
    windows.push(window);
  });
  return windows;
}
