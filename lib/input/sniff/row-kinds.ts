import { type CellKind, kindOf } from '../cells/cells.js';
import { commonUnit, splitUnit } from '../cells/unit.js';

/** The kind of each of the rows' first `width` cells. In a column of measurements, `3.5 °C` is a number. */
export function kindsOf(
  rows: readonly { cells: readonly string[] }[],
  width: number,
  missing?: readonly string[],
): CellKind[][] {
  const kinds = rows.map(({ cells }) => cells.slice(0, width).map((cell) => kindOf(cell, missing)));
  const lower = [...rows.keys()].slice(rows.length > 8 ? rows.length >> 1 : 0).slice(0, 30);
  for (let column = 0; column < (kinds[lower[lower.length >> 1]]?.length ?? 0); column++) {
    const filled = lower.filter((row) => (kinds[row][column] ?? 'missing') !== 'missing');
    if (!filled.some((row) => kinds[row][column] === 'text')) continue;
    const unit = commonUnit(filled.map((row) => rows[row].cells[column]));
    if (unit === undefined) continue;
    rows.forEach(({ cells }, row) => {
      if (splitUnit(cells[column])) kinds[row][column] = 'number';
    });
  }
  return kinds;
}
