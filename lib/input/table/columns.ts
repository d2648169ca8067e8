import type { ColumnChoice } from '../options.js';
import { listOf, quote, type Report } from '../report.js';
import type { Cell, CellKind } from './cells.js';

export interface Column {
  /** One for each header row that names it. */
  names: readonly string[];
  /** What the file's schema declares. A `'date'` column holds milliseconds since 1970, and a `'clock'` text. */
  declared?: 'date' | 'clock' | 'number' | 'float32';
  /** The declared dates are what a wall clock showed, so a zone applies to them. */
  local?: boolean;
  /** `Row.nanos` refines the declared dates. */
  nanos?: boolean;
}

/** A column with what its first rows show. */
export interface Profile extends Column {
  index: number;
  kind: CellKind;
  /** The sampled cells that are not missing. */
  cells: readonly Cell[];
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
    : `The columns have no names: pass a number from 1 to ${columns.length}, or --header.`;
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

/** The one column among `free` that holds numbers. */
export function loneValueColumn(columns: readonly Profile[], free: readonly Profile[], report: Report): number {
  const hasHeader = columns.some(({ names }) => names.length > 0);
  const others = free.filter((column) => !numbersRows(column, hasHeader));
  const choices = [
    others.filter(({ kind }) => kind === 'number'),
    // A column may start with a long gap.
    others.filter(({ kind, names }) => kind === 'missing' && (names.length > 0 || free.length === 1)),
    free.filter(({ kind }) => kind === 'number'),
    // Reading it will show the cell that is wrong.
    free.length === 1 ? free : [],
  ].find((found) => found.length > 0);
  if (choices?.length === 1) return choices[0].index;
  const listed = listColumns(
    columns,
    (choices ?? columns).map(({ index }) => index),
  );
  if (!choices)
    throw report.error('COLUMN', `found no column of numbers among ${listed}. Pass --column or --delimiter.`);
  const orElse = hasHeader ? '' : ', or pass --rows if each row is a series';
  throw report.error('COLUMN', `several columns hold numbers: ${listed}. Choose one with --column${orElse}.`);
}
