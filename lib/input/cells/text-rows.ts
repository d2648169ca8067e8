import { Report } from '../report.js';
import { isData, kindOf } from './cells.js';
import type { Column } from './columns.js';
import { Scanner } from './scanner.js';

export interface TextRow {
  line: number;
  cells: string[];
}

/** Where a table of text starts, and how its cells are parted. */
export interface TableLayout {
  delimiter: string;
  columns: Column[];
  headers: readonly (readonly string[])[];
  /** The first rows of data. */
  body: readonly TextRow[];
}

/** Whatever the line starts with. */
export function splitLine(line: string, delimiter: string): string[] {
  const scanner = new Scanner(delimiter, new Report(''), false);
  scanner.push(`${line}\n`);
  return scanner.next() ? scanner.cells() : [];
}

/**
 * The cells of a line that starts as a comment does, if it fits the table as `model` does: one whose label is `#1` or
 * `%free`. A spreadsheet shows a number too wide for its cell as ####.
 */
export function rowIn(comment: string, delimiter: string, model: readonly string[]): string[] | undefined {
  if (!/^(#+|%|\/\/)[^\s#]|^#{3,}$|^#{3,}\t/.test(comment)) return undefined;
  const cells = splitLine(comment, delimiter);
  // The line has been trimmed.
  while (delimiter === '\t' && cells.length < model.length) cells.push('');
  if (cells.length !== model.length) return undefined;
  const [kinds, wanted] = [cells, model].map((row) => row.map((cell) => kindOf(cell)));
  const fits = kinds.some((kind, at) => isData(kind) && (kind === wanted[at] || wanted[at] === 'missing'));
  const isRow = /^#{3,}$/.test(cells[0]) ? cells.length === 1 || fits : wanted[0] === 'text' && fits;
  return isRow ? cells : undefined;
}
