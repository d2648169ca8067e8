import type { ColumnChoice } from '../options.js';
import { listOf, quote, type Report } from '../report.js';
import type { Cell, CellKind } from './cells.js';
import { areMeasurements } from './unit.js';

export interface Column {
  /** One for each header row that names it. */
  names: readonly string[];
  /** What the file's schema declares. A `'date'` column holds milliseconds since 1970, and a `'clock'` text. */
  declared?: 'date' | 'clock' | 'number' | 'float32' | 'text';
  /** The declared dates are what a wall clock showed, so a zone applies to them. */
  local?: boolean;
  /** `Row.nanos` refines the declared dates. */
  nanos?: boolean;
  /** The key of a folder that the file lies in. */
  fromPath?: boolean;
}

/** A column with what its first rows show. */
export interface Profile extends Column {
  index: number;
  kind: CellKind;
  /** The sampled cells that are not missing. */
  cells: readonly Cell[];
  /** Of a column of text that is numbers with a unit after them. */
  unit?: string;
}

export function varies({ cells }: Profile): boolean {
  return cells.some((cell) => cell !== cells[0]);
}

export function plainName(name: string): string {
  return name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[\s"'<>\p{Cf}]/gu, '');
}

export function withoutUnit(name: string): string {
  return name.replace(/[([].*/s, '');
}

export function labelOf({ names }: Column, index: number): string {
  const name = names.slice(-3).join(' ');
  return /^[\p{L}_][\p{L}\d_./-]{0,39}$/u.test(name) ? name : name ? quote(name) : String(index + 1);
}

export function listColumns(columns: readonly Column[], indexes: readonly number[]): string {
  return listOf(
    indexes.map((index) => {
      const label = labelOf(columns[index], index);
      return columns[index].names.length > 0 ? `${label} (${index + 1})` : label;
    }),
  );
}

/** Names for the series of several columns: from the first header row that tells them apart, or else from all. */
export function seriesNames(columns: readonly Column[], indexes: readonly number[]): string[] {
  const spellings = [0, 1, 2].map(
    (row) => (index: number) => columns[index].names.at(row) ?? (row === 0 ? String(index + 1) : ''),
  );
  const joined = (index: number): string => columns[index].names.join(' ') || String(index + 1);
  for (const spell of [...spellings, joined]) {
    const names = indexes.map(spell);
    if (!names.includes('') && new Set(names).size === names.length) return names;
  }
  const counts = new Map<string, number>();
  return indexes.map(joined).map((name) => {
    counts.set(name, (counts.get(name) ?? 0) + 1);
    return counts.get(name) === 1 ? name : `${name}-${counts.get(name)}`;
  });
}

/** From the strictest way to match a name to the loosest. */
function matchers(wanted: string): ((names: readonly string[]) => boolean)[] {
  const plain = plainName(wanted);
  return [
    (names) => names.includes(wanted),
    (names) => [...names, names.slice(-2).join(''), names.slice(-3).join('')].some((name) => plainName(name) === plain),
    // "Temp (°C)" without its unit, "4. close" without its number, "quote.close" without its path.
    (names) => names.some((name) => [withoutUnit(name), name.replace(/^.*\./s, '')].map(plainName).includes(plain)),
    (names) => names.some((name) => plainName(name).replaceAll('_', '') === plain.replaceAll('_', '')),
  ];
}

export function namesMatch(names: readonly string[], wanted: string): boolean {
  return matchers(wanted).some((matches) => matches(names));
}

export function findColumn(columns: readonly Column[], choice: ColumnChoice, flag: string, report: Report): number {
  const wanted = String(choice);
  const all = [...columns.keys()];
  if (/^\d+$/.test(wanted) && +wanted >= 1 && +wanted <= columns.length) {
    if (typeof choice === 'string' && columns.some(({ names }, at) => names.includes(wanted) && at + 1 !== +wanted)) {
      report.notice(`${flag} ${wanted} counts from 1, so it is not the column named ${quote(wanted)}.`);
    }
    return +wanted - 1;
  }
  for (const matches of typeof choice === 'string' ? matchers(wanted) : []) {
    const found = all.filter((index) => matches(columns[index].names));
    if (found.length === 1) return found[0];
    if (found.length > 1) {
      const message = `several columns match ${quote(wanted)}: ${listColumns(columns, found)}.`;
      throw report.error('COLUMN', `${message} Pass the number of one to ${flag}.`);
    }
  }
  const present = columns.some(({ names }) => names.length > 0)
    ? `The columns are ${listColumns(columns, all)}.`
    : `The columns have no names: pass a number from 1 to ${columns.length}.`;
  throw report.error('COLUMN', `there is no column ${quote(wanted)} for ${flag}. ${present}`);
}

export function countsUp(cells: readonly Cell[]): boolean {
  return cells.length > 1 && cells.every((cell, row) => Number(cell) === Number(cells[0]) + row);
}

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

export function severalNumberColumns(columns: readonly Column[], indexes: readonly number[]): string {
  const listed = listColumns(columns, indexes);
  return `several columns hold numbers: ${listed}. Choose with --column, or pass --all-columns for a series each`;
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
