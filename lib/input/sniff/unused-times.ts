import type { Report } from '../report.js';
import type { Cell } from '../cells/cells.js';
import { labelOf, varies, type Profile } from '../cells/columns.js';
import { hasOwnClock, mayBeClock } from './clock-form.js';
import { isMonotonic, mostly, numberIn, type TimeAxis } from './date-form.js';
import { isRecentEpoch } from '../apply/epoch.js';
import { mentionsTime } from './time-names.js';

/** A year and some other part, a time of day, or three short numbers with marks between them. */
const DATE_LIKE = /(?<![\d.])(1[89]|20)\d\d(?!\d)|\d:\d:?\d|(?<!\d)\d{1,4}[^\d]{1,9}\d\d?[^\d]{1,9}\d\d(\d\d)?(?!\d)/;

/** A spreadsheet's day numbers from 1954 to 2064. */
export function isSerial(cell: Cell): boolean {
  return numberIn(cell) >= 20_000 && numberIn(cell) < 60_000;
}

function noticeFor(column: Profile): string | undefined {
  const { cells, kind, index } = column;
  const subject = `column ${labelOf(column, index)}`;
  if (kind === 'text') {
    if (!mentionsTime(column) && !(varies(column) && mostly(cells, (cell) => DATE_LIKE.test(String(cell)))))
      return undefined;
    return `${subject} is in no known date format, so it does not order the rows. Check that the oldest comes first.`;
  }
  if (kind !== 'number' || cells.length < 2 || !isMonotonic(cells)) return undefined;
  if (cells.every((cell) => isRecentEpoch(numberIn(cell)))) {
    return `${subject} may hold times, but is not used. Pass --time ${index + 1} if it counts from 1970.`;
  }
  if (!cells.every(isSerial) || !(index === 0 || mentionsTime(column))) return undefined;
  return `${subject} may hold a spreadsheet's dates. Pass --time ${index + 1} --epoch excel to read them so.`;
}

/** For dates that are read without a time of day, where a column may hold one. */
export function noteUnusedClock(axis: TimeAxis, dates: Profile, rest: readonly Profile[], report: Report): void {
  const clock = rest.find((column) => mayBeClock(column) && column.cells.length >= dates.cells.length);
  if (!clock || axis.columns.length > 1 || hasOwnClock(axis, dates.cells)) return;
  const advice = `Pass --time ${dates.index + 1} --time ${clock.index + 1} to join it to the dates.`;
  report.notice(`column ${labelOf(clock, clock.index)} may hold times of day, but is not used. ${advice}`);
}

/** For a table that is read without dates: a newest-first file would be left backwards. */
export function noteUnusedTimes(columns: readonly Profile[], report: Report): void {
  for (const column of columns) {
    const notice = noticeFor(column);
    if (notice) return report.notice(notice);
  }
}
