import { hooksOf } from '../hooks.js';
import { chosenColumns, type ReadOptions } from '../options.js';
import type { Report } from '../report.js';
import { chosenAxis, detectAxis, type TimeAxis } from './time-form.js';
import { noteUnusedClock, noteUnusedTimes } from './unused-times.js';
import type { Block } from './blocks.js';
import { findColumn, labelOf, listColumns, loneValueColumn, numberColumns, type Profile } from '../cells/columns.js';
import { isTimeKey } from './partition-keys.js';

/** What each column of a table is for. */
export interface Roles {
  values: Profile[];
  by: number | undefined;
  axis: TimeAxis | undefined;
  /** The columns that are neither times nor names nor chosen by an option. */
  rest: Profile[];
}

function findAxis(free: readonly Profile[], options: ReadOptions, report: Report): TimeAxis | undefined {
  const own = detectAxis(
    free.filter(({ fromPath }) => !fromPath),
    options,
    report,
  );
  const withKeys = free.filter(({ fromPath, names }) => !fromPath || isTimeKey(names[0]));
  if (own?.dated || !withKeys.some(({ fromPath }) => fromPath)) return own;
  return detectAxis(withKeys, options, report) ?? own;
}

export function assignRoles(
  columns: readonly Profile[],
  delimiter: string | undefined,
  options: ReadOptions,
  report: Report,
  block?: Block,
): Roles {
  const { time, skipColumns = 0 } = options;
  const chosen = new Set(chosenColumns(options).map((choice) => findColumn(columns, choice, '--column', report)));
  const by = options.by === undefined ? undefined : findColumn(columns, options.by, '--by', report);
  const isInBlock = (column: Profile): boolean => block?.columns.has(column) ?? true;
  const free = columns
    .filter(({ index }) => index >= skipColumns && !chosen.has(index) && index !== by)
    .filter(isInBlock);
  // Even when times are not wanted, their column is no candidate for the values.
  const axis = time
    ? chosenAxis(columns, time, free, options, report)
    : findAxis(free, options, time === false ? report.muted() : report);
  const rest = free.filter(({ index, fromPath }) => !fromPath && !axis?.columns.includes(index));
  let values = [...chosen].map((index) => columns[index]).filter(isInBlock);
  if (options.allColumns) {
    const numbers = new Set(numberColumns(columns, rest));
    const { keepsEmptyColumns } = hooksOf(options);
    const isEmpty = ({ kind, names }: Profile): boolean => kind === 'missing' && names.length > 0;
    values = rest.filter((column) => numbers.has(column) || (keepsEmptyColumns && isEmpty(column)));
  } else if (values.length === 0) values = [columns[loneValueColumn(columns, rest, delimiter, report)]];
  if (values.some(({ declared }) => declared === 'date' || declared === 'clock')) {
    throw report.error('COLUMN', 'the column of values holds times, not numbers.');
  }
  if (time === undefined && !axis?.dated) {
    noteUnusedTimes(
      rest.filter((column) => !values.includes(column)),
      report,
    );
  }
  if (time !== false && axis?.dated) {
    const dates = columns[axis.columns[0]];
    if (time === undefined) noteUnusedClock(axis, dates, rest, report);
    if (block) {
      const source = `column ${labelOf(dates, dates.index)} (${dates.index + 1}), the nearest to the left`;
      report.notice(
        `the times of ${listColumns(columns, block.values)} are taken from ${source}. Pass --time for another.`,
      );
    }
  }
  return { values, by, axis: time === false ? undefined : axis, rest };
}
