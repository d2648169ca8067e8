// What the first rows of a sheet show of its shape.
import { kindOf } from '../../cells/cells.js';
import { splitUnit } from '../../cells/unit.js';
import type { SheetCell, SheetRow } from './sheet.js';

const MOST_HEADER_ROWS = 200;
/** Such as a version, a year and a count of pages. */
const MOST_NUMBERS_ON_A_COVER = 3;

export function holdsNumber({ shown, text }: SheetCell): boolean {
  if (shown !== 'text') return shown === 'number' || shown === 'percent';
  const kind = kindOf(text);
  return kind === 'number' || (kind === 'text' && splitUnit(text) !== undefined);
}

/** A sheet of words, with at most a few stray numbers. */
export function isCover(rows: readonly SheetRow[]): boolean {
  const values = rows.map(({ cells }) => cells.filter((cell) => cell.shown === 'time' || holdsNumber(cell)).length);
  const total = values.reduce((sum, count) => sum + count, 0);
  const isRecord = ({ cells }: SheetRow, at: number): boolean =>
    values[at] > 1 || (values[at] > 0 && (cells[0].shown !== 'text' || kindOf(cells[0].text) !== 'text'));
  return total <= MOST_NUMBERS_ON_A_COVER && 2 * total < rows.length && !rows.some(isRecord);
}

/** A name that is merged across columns holds for each that has a name below it. A title holds for none. */
export function spreadNames(rows: readonly SheetRow[], start: number): void {
  const isName = ({ shown, text }: SheetCell): boolean =>
    /^(18|19|20)\d\d$/.test(text) || (shown === 'text' && kindOf(text) !== 'number' && kindOf(text) !== 'date');
  const top = rows.slice(0, MOST_HEADER_ROWS);
  const body = top.findIndex(({ cells }) => cells.some((cell) => holdsNumber(cell) && !isName(cell)));
  for (let at = body - 2; at >= 0; at--) {
    const [row, below] = [top[at], top[at + 1]];
    if (below.number > row.number + 1 || (row.cells.length === 1 && row.cells[0].column === start)) continue;
    const named = new Set(below.cells.map(({ column }) => column));
    row.cells = row.cells.flatMap((cell, index, cells) => {
      const last = Math.min(cell.lastColumn ?? 0, (cells[index + 1]?.column ?? Infinity) - 1);
      const copies = [cell];
      for (let column = cell.column + 1; column <= last; column++) {
        if (named.has(column)) copies.push({ ...cell, column });
      }
      return copies;
    });
  }
}

/** Several rows have a date and a number, each in the same column. */
export function hasDatedRows(rows: readonly SheetRow[]): boolean {
  const isDate = ({ shown, text }: SheetCell): boolean =>
    shown.startsWith('date') || /^(18|19|20)\d\d$/.test(text) || kindOf(text) === 'date';
  const places = rows.slice(0, MOST_HEADER_ROWS).flatMap(({ cells }) => {
    const date = cells.find(isDate);
    return date && cells.some((cell) => cell !== date && holdsNumber(cell)) ? [date.column] : [];
  });
  return places.length > new Set(places).size;
}
