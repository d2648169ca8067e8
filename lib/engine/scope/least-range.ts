import type { TypedArray } from '../../base/types.js';

/** The scope options that look at a window's values. native/core/values/least_range.hpp is the same test. */
export interface LeastRange {
  readonly minRange: number;
  readonly minRelativeRange: number;
}

export function isSet({ minRange, minRelativeRange }: LeastRange): boolean {
  return minRange > 0 || minRelativeRange > 0;
}

/** Given a window's least and greatest value, which are of one type. */
export function spansEnough(
  { minRange, minRelativeRange }: LeastRange,
  low: number | bigint,
  high: number | bigint,
): boolean {
  const range = low === high ? 0 : Number((high as number) - (low as number));
  const largest = Math.max(Math.abs(Number(low)), Math.abs(Number(high)));
  return range >= minRange && (minRelativeRange === 0 || range >= minRelativeRange * largest);
}

/** Whether values[at, at + length) has no gap, and the least range. */
export function isWholeAndWide(least: LeastRange, values: TypedArray, at: number, length: number): boolean {
  let [low, high] = [values[at], values[at]];
  for (let i = at; i < at + length; i++) {
    const value = values[i];
    if (value !== value) return false;
    if (value < low) low = value;
    if (value > high) high = value;
  }
  return spansEnough(least, low, high);
}
