import type { Cell } from './cells.js';
import { anyNumber } from './number.js';

const MEASURE =
  /^([-+−]?[.,]?\d(?:[\d.,'’\s]*\d)?(?:[eE][-+]?\d+)?)\s*([\p{L}°℃℉‰℧/][\p{L}°²³/·*^.%\s]{0,11}(?:-?[1-3])?)$/u;

/** `3.5 °C` as its number and its unit. */
export function splitUnit(cell: Cell | undefined): [number: string, unit: string] | undefined {
  const match = typeof cell === 'string' && cell.length < 48 ? MEASURE.exec(cell) : null;
  return match && !Number.isNaN(anyNumber(match[1])) ? [match[1], match[2]] : undefined;
}

/**
 * The commonest unit of a column that consists of measurements. Codes such as `1d` or `3M` are none: a unit stands
 * apart, or is a sign, or follows decimals.
 */
export function commonUnit(cells: readonly (Cell | undefined)[]): string | undefined {
  const counts = new Map<string, number>();
  let [others, telling] = [0, false];
  for (const cell of cells) {
    const unit = splitUnit(cell)?.[1];
    if (unit === undefined && ++others > cells.length / 2) return undefined;
    if (unit === undefined) continue;
    counts.set(unit, (counts.get(unit) ?? 0) + 1);
    telling ||= /[^\dA-Za-z-]/.test(cell as string);
  }
  return telling && counts.size <= 4 ? [...counts].sort((one, other) => other[1] - one[1])[0][0] : undefined;
}
