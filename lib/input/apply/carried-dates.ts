import type { Report } from '../report.js';
import { isBlank, TOTAL, type Cell, type Row } from '../cells/cells.js';
import type { TimeAxis } from '../sniff/date-form.js';

/**
 * Where a date is written once for a group of rows, gives it to the rest of the group. A row belongs to the group if it
 * has a time of day or, in a table without those, a label in column `label`: a total has neither.
 */
export function carryDates(
  axis: TimeAxis,
  sample: readonly (readonly Cell[])[],
  label: number | undefined,
  report: Report,
): TimeAxis {
  const [dates, mark = label] = axis.columns;
  if (!axis.dated || mark === undefined) return axis;
  const belongs = (cell: Cell | undefined): boolean => !isBlank(cell) && !TOTAL.test(String(cell));
  const first = sample.findIndex((cells) => isBlank(cells[dates]) && belongs(cells[mark]));
  // Labelled rows below the last date may be a summary.
  if (first < 1 || (mark === label && sample.slice(first).every((cells) => isBlank(cells[dates])))) return axis;
  report.notice('a row with no date takes that of the row above.');
  let last: Cell = null;
  const filled = (row: Row): Row => {
    const date = row.cell(dates);
    if (!isBlank(date)) last = date;
    if (!isBlank(date) || !belongs(row.cell(mark))) return row;
    return { width: row.width, cell: (column) => (column === dates ? last : row.cell(column)) };
  };
  const { isLocal } = axis;
  return {
    ...axis,
    read: (row, moment) => axis.read(filled(row), moment),
    isLocal: isLocal && ((row) => isLocal(filled(row))),
  };
}
