import { findColumn, type Profile } from '../cells/columns.js';
import { chosenColumns, type ReadOptions } from '../options.js';
import type { Report } from '../report.js';
import { BOOKKEEPING_NAME, isNamed, mentionsTime } from './time-names.js';
import { numberColumns } from './value-columns.js';

/** One of several tables that stand side by side, each with dates of its own. */
export interface Block {
  columns: ReadonlySet<Profile>;
  /** The columns of values that were asked for. */
  values: readonly number[];
}

/** Parts the columns at each column of dates that has numbers on both sides. */
function splitAtDates(columns: readonly Profile[]): Profile[][] {
  const dates = columns.filter((column) => column.kind === 'date' && !isNamed(column, BOOKKEEPING_NAME));
  if (dates.length < 2) return [];
  // After a column named Date, one named Expiry only describes its row.
  const starts = dates.filter((column) => column.names.length === 0 || mentionsTime(column) || !mentionsTime(dates[0]));
  const holdsValues = ({ kind, unit }: Profile): boolean => kind === 'number' || unit !== undefined;
  const lastValues = columns.findLast(holdsValues)?.index ?? -1;
  const parts: Profile[][] = [[]];
  let hasValues = false;
  for (const column of columns) {
    if (hasValues && column.index < lastValues && starts.includes(column)) {
      parts.push([]);
      hasValues = false;
    }
    hasValues ||= column.index > dates[0].index && holdsValues(column);
    parts.at(-1)!.push(column);
  }
  return parts;
}

/** The blocks that hold the values asked for, so that each takes the nearest times to its left. None in a plain table. */
export function findBlocks(columns: readonly Profile[], options: ReadOptions, report: Report): Block[] {
  const { time, allColumns, skipColumns = 0 } = options;
  if (time !== undefined) return [];
  const own = columns.filter(({ index, fromPath }) => index >= skipColumns && !fromPath);
  const parts = splitAtDates(own);
  if (parts.length < 2) return [];
  const wanted = new Set(
    allColumns
      ? numberColumns(columns, own).map(({ index }) => index)
      : chosenColumns(options).map((choice) => findColumn(columns, choice, '--column', report.muted())),
  );
  const blocks = parts
    .map((part) => ({ columns: new Set(part), values: part.map(({ index }) => index).filter((at) => wanted.has(at)) }))
    .filter(({ values }) => values.length > 0);
  return blocks.flatMap(({ values }) => values).length === wanted.size ? blocks : [];
}
