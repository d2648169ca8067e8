import { countsUp, listColumns, plainName, type Profile, severalNumberColumns, varies } from '../cells/columns.js';
import { areMeasurements } from '../cells/unit.js';
import type { Report } from '../report.js';

/** As pandas and R write them. */
function numbersRows({ index, names, cells }: Profile, hasHeader: boolean): boolean {
  const isIndex = (name: string): boolean => /^(#|index|id|row|no\.?|unnamed:0|sample.*)$/.test(plainName(name));
  // A filtered table keeps the old numbers of its rows.
  const rises =
    cells.length > 1 &&
    cells.every((cell, row) => /^\d+$/.test(String(cell)) && !(Number(cell) <= Number(cells[row - 1])));
  const counts = names.length === 0 ? rises : names.every(isIndex) && countsUp(cells);
  return names.includes('__index_level_0__') || (index === 0 && hasHeader && counts);
}

/** Those of `free` that hold measurements. */
export function numberColumns(columns: readonly Profile[], free: readonly Profile[]): Profile[] {
  const hasHeader = columns.some(({ names }) => names.length > 0);
  return free.filter(
    (column) =>
      (column.kind === 'number' && !numbersRows(column, hasHeader)) ||
      (column.unit !== undefined && varies(column) && areMeasurements(column.cells)),
  );
}

function splitsDecimals(choices: readonly Profile[]): boolean {
  const digitsOnly = ({ cells }: Profile, at: number): boolean =>
    cells.every((cell) => (at === 0 ? /^[-+]?\d+$/ : /^\d+$/).test(String(cell)));
  return choices.length === 2 && choices.every(digitsOnly);
}

/** The one column among `free` that holds numbers. `delimiter` is given where it was a guess. */
export function loneValueColumn(
  columns: readonly Profile[],
  free: readonly Profile[],
  delimiter: string | undefined,
  report: Report,
): number {
  const choices = [
    numberColumns(columns, free),
    free.filter(({ unit }) => unit !== undefined),
    // A column may start with a long gap.
    free.filter(({ kind, names }) => kind === 'missing' && (names.length > 0 || free.length === 1)),
    free.filter(({ kind }) => kind === 'number'),
    // Reading it will show the cell that is wrong.
    free.length === 1 ? free : [],
  ].find((found) => found.length > 0);
  if (choices?.length === 1) return choices[0].index;
  if (!choices) {
    const advice = `Name one with --column${delimiter === undefined ? '' : ', or pass --delimiter if cells are split wrongly'}.`;
    throw report.error(
      'COLUMN',
      `found no column of numbers among ${listColumns(columns, [...columns.keys()])}. ${advice}`,
    );
  }
  const several = severalNumberColumns(
    columns,
    choices.map(({ index }) => index),
  );
  if (delimiter === ',' && columns.length === 2 && splitsDecimals(choices)) {
    const [whole, decimals] = choices.map(({ cells }) => cells[0]);
    throw report.error('COLUMN', `${several}. If ${whole},${decimals} is one number, pass --decimal comma.`);
  }
  const hasHeader = columns.some(({ names }) => names.length > 0);
  throw report.error('COLUMN', `${several}${hasHeader ? '' : ', or --rows if each row is a series'}.`);
}
