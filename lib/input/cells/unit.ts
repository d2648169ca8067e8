import { anyNumber } from '../../base/parse-number.js';
import type { Cell } from './cells.js';

const MEASURE =
  /^([-+−]?[.,]?\d(?:[\d.,'’\s]*\d)?(?:[eE][-+]?\d+)?)\s*([\p{L}°℃℉‰℧/][\p{L}°²³/·*^.%\s]{0,11}(?:-?[1-3])?)$/u;

/** `3.5 °C` as its number and its unit. */
export function splitUnit(cell: Cell | undefined): [number: string, unit: string] | undefined {
  const match = typeof cell === 'string' && cell.length < 48 ? MEASURE.exec(cell) : null;
  return match && !Number.isNaN(anyNumber(match[1])) ? [match[1], match[2]] : undefined;
}

/** The commonest unit of a column in which most cells have one. */
export function commonUnit(cells: readonly (Cell | undefined)[]): string | undefined {
  const counts = new Map<string, number>();
  let others = 0;
  for (const cell of cells) {
    const unit = splitUnit(cell)?.[1];
    if (unit !== undefined) counts.set(unit, (counts.get(unit) ?? 0) + 1);
    else if (++others >= cells.length / 2) return undefined;
  }
  return counts.size <= 4 ? [...counts].sort((one, other) => other[1] - one[1])[0]?.[0] : undefined;
}

/**
 * Whether the cells are surely measurements, and no codes such as `1d` or addresses: they have one word for a unit,
 * or a few short ones, which stand apart, or are a sign, or follow decimals.
 */
export function areMeasurements(cells: readonly Cell[]): boolean {
  const units = new Set(cells.map((cell) => splitUnit(cell)?.[1]).filter((unit) => unit !== undefined));
  const areUnits = [...units].every((unit) => !/\s/.test(unit) && (units.size === 1 || unit.length <= 3));
  return units.size > 0 && areUnits && cells.some((cell) => /[^\dA-Za-z-]/.test(String(cell)));
}
