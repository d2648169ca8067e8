// A silence longer than `maxGap` is marked by one gap, timed `maxGap` after the row before it.

/** Half a microsecond. Times keep whole ones, and their differences are rounded. */
const ROUNDING = 0.0005;

export function isSilence(from: number, to: number, maxGap: number): boolean {
  return to - from > maxGap + ROUNDING;
}

/** Whether a row is the gap that marks a silence after the row at `before`. Rows taken from an index have these. */
export function isMark(value: unknown, time: number, before: number, maxGap: number): boolean {
  return (value === null || Number.isNaN(value)) && Math.abs(time - before - maxGap) <= ROUNDING;
}
