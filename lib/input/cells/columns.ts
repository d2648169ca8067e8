import type { ColumnChoice } from '../options.js';
import { listOf, quote, type Report } from '../report.js';
import type { Cell, CellKind } from './cells.js';

export interface Column {
  /** One for each header row that names it. */
  names: readonly string[];
  /** What the file's schema declares. A `'date'` column holds milliseconds since 1970, and a `'clock'` text. */
  declared?: 'date' | 'clock' | 'number' | 'float32' | 'text';
  /** The declared dates are what a wall clock showed, so a zone applies to them. */
  local?: boolean;
  /** `Row.nanos` refines the declared dates. */
  nanos?: boolean;
  /** The zone that declared instants are shown in. */
  zone?: string;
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

export function severalNumberColumns(columns: readonly Column[], indexes: readonly number[]): string {
  const listed = listColumns(columns, indexes);
  return `several columns hold numbers: ${listed}. Choose with --column, or pass --all-columns for a series each`;
}

/** As a notice or an option would name it. */
export function nameOf(columns: readonly Column[], index: number): string {
  return columns[index].names[0] ?? String(index + 1);
}

/** What a series' values are of. Rows join it only if they are of the same. */
export interface Quantity {
  column?: string;
  /** From the cells, a column of units or the heading. */
  unit?: string;
  /** The one ticker, sensor or the like that its rows name. */
  label?: string;
}

/** What a heading says that its column holds. Its unit is what stands in brackets, and in the header's other rows. */
export function quantityOf({ names: [name, ...below] }: Column): Quantity {
  if (name === undefined) return {};
  const column = withoutUnit(name).trim() || name;
  const unit = [name.slice(column.length), ...below]
    .join(' ')
    .replace(/[()[\]]/g, '')
    .trim();
  return { column, unit: unit || undefined };
}

/** The name that no other column has, and that is no number. */
export function uniqueName(columns: readonly Column[], index: number): string | undefined {
  const name = columns[index].names.at(0);
  const isUnique = name && columns.filter(({ names }) => names.includes(name)).length === 1;
  return isUnique && !/^\d+$/.test(name) ? name : undefined;
}

/** How to type the column after a flag. */
export function choiceOf(columns: readonly Column[], index: number): string {
  const name = uniqueName(columns, index);
  return name !== undefined && /^(?!none$)\p{L}[\p{L}\d_./-]{0,39}$/u.test(name) ? name : String(index + 1);
}

/** How many rows a reader looks at before it settles a plan. */
export const SAMPLE_ROWS = 500;

/** The start of a table, in any format. */
export interface Shape {
  columns: readonly Column[];
  sample: readonly (readonly Cell[])[];
  /** Of delimited text. */
  delimiter?: string;
}
