import type { TypedArray } from '../../base/types.js';

/** The scope options that look at a window's values. native/core/values/least_range.hpp is the same test. */
export interface LeastRange {
  readonly minRange: number;
  readonly minRelativeRange: number;
}

export function isSet({ minRange, minRelativeRange }: LeastRange): boolean {
  return minRange > 0 || minRelativeRange > 0;
}

function neededAt({ minRange, minRelativeRange }: LeastRange, largest: number): number {
  return minRelativeRange === 0 ? minRange : Math.max(minRelativeRange * largest, minRange);
}

/** A 32-bit float that 7 digits give back stands for those digits, also once it has been widened. */
function asWritten(value: number): number {
  if (Number.isInteger(value) || Math.fround(value) !== value) return value;
  const written = Number(value.toPrecision(7));
  return Math.fround(written) === value ? written : value;
}

/**
 * 20.2 − 20.1 is just under 0.1 in doubles, and 0.07 × 100 just over 7. So each side is allowed the rounding that reading
 * its decimals can have caused. Whole values have had none.
 */
function isMetAsWritten(least: LeastRange, low: number, high: number, range: number): boolean {
  const areWhole = Number.isInteger(low) && Number.isInteger(high);
  const [from, to] = [asWritten(low), asWritten(high)];
  const largest = Math.max(Math.abs(from), Math.abs(to));
  return (areWhole ? range : to - from + 2 ** -52 * largest) >= neededAt(least, largest) * (1 - 2 ** -50);
}

/** Given a window's least and greatest value, which are of one type. */
export function spansEnough(least: LeastRange, low: number | bigint, high: number | bigint): boolean {
  const range = low === high ? 0 : Number((high as number) - (low as number));
  const largest = Math.max(Math.abs(Number(low)), Math.abs(Number(high)));
  const wanted = neededAt(least, largest);
  if (range >= wanted) return true;
  const isClose = range > 0 && range + 2 ** -21 * (largest + wanted) >= wanted;
  return isClose && isMetAsWritten(least, Number(low), Number(high), range);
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
