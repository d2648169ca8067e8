// A column that looks like times is understood or refused: passed over, it could leave a series backwards.
import { parseMonth } from '../../base/time/calendar-names.js';
import { parseCompact } from '../../base/time/calendar.js';
import { isRecentEpoch } from '../../base/time/parse-time.js';
import { monthIn } from '../apply/time-reader.js';
import { type Cell, mostly, numberIn } from '../cells/cells.js';
import { choiceOf, labelOf, listColumns, type Profile, varies } from '../cells/columns.js';
import type { TimePart } from '../recipe.js';
import { quote, type Report } from '../report.js';
import { hasOwnClock, mayBeClock, namesNoDay } from './clock-form.js';
import { isMonotonic } from './date-form.js';
import { isNamed, mentionsTime } from './time-names.js';

/** A year and some other part, a time of day, or three short numbers with marks between them. */
const DATE_LIKE =
  /(?<![\d.])(1[89]|20)\d\d(?!\d)|\d:\d:?\d|(?<![\d.])\d{1,4}[^\d]{1,9}\d\d?[^\d]{1,9}\d\d(\d\d)?(?!\.?\d)/;

/** A spreadsheet's day numbers from 1954 to 2064. */
export function isSerial(cell: Cell): boolean {
  return numberIn(cell) >= 20_000 && numberIn(cell) < 60_000;
}

export function serialsError(column: Profile, report: Report): Error {
  const choice = `--time ${column.index + 1}`;
  const advice = `Pass ${choice} --epoch excel to read them so, or ${choice} if it only orders the rows.`;
  return report.error('AMBIGUOUS', `column ${labelOf(column, column.index)} may hold a spreadsheet's dates. ${advice}`);
}

/** The same words around other numbers, unlike titles or addresses that have a year in them. */
function areDateLike(cells: readonly Cell[]): boolean {
  const wordings = new Set(cells.map((cell) => String(cell).replace(/\P{L}/gu, '')));
  const areBrief = cells.every(
    (cell) => String(cell).length <= 48 && (String(cell).match(/\p{L}+/gu) ?? []).length <= 4,
  );
  return (
    areBrief && wordings.size <= Math.max(12, cells.length / 4) && mostly(cells, (cell) => DATE_LIKE.test(String(cell)))
  );
}

/** By the years, or by all the numbers where the year comes first. */
function seemsToFall({ cells }: Profile): boolean {
  const keys = cells.map(String).map((cell) => {
    const numbers = /^\D*\d{4}/.test(cell) ? cell : (/(1[89]|20)\d\d/.exec(cell)?.[0] ?? '');
    return numbers.replace(/\D*(\d*)/g, (_, digits: string) => digits.padStart(10, '0'));
  });
  return keys.reduce((lead, key, row) => lead + Number(key < keys[row - 1]) - Number(key > keys[row - 1]), 0) > 0;
}

function refuseIfTimes(column: Profile, report: Report): void {
  const { cells, kind, index } = column;
  const subject = `column ${labelOf(column, index)}`;
  if (kind === 'text') {
    const hasDigits = cells.filter((cell) => /\d/.test(String(cell))).length > cells.length / 2;
    const months = cells.map((cell) => (mentionsTime(column) ? parseMonth(String(cell)) : NaN));
    const monthsFall = months.length > 1 && months.slice(1).every((month, at) => (months[at] - month + 12) % 12 === 1);
    const isTimes = mentionsTime(column) ? cells.length === 1 || varies(column) : varies(column) && areDateLike(cells);
    if (!monthsFall && !(isTimes && (hasDigits || isNamed(column, /^(date|datum|fecha|datetime|timestamp)$/)))) {
      if (isTimes && cells.length > 1)
        report.notice(`${subject} holds no dates, so the rows keep the order of the file.`);
      return;
    }
    const orElse =
      monthsFall || seemsToFall(column)
        ? ', since the newest row seems to come first'
        : ', or pass --time none if the oldest row comes first';
    throw report.error(
      'TIME',
      `${quote(cells[0])} in ${subject} is in no known form of dates. Write them as 2024-03-14 09:30${orElse}.`,
    );
  }
  if (kind === 'number' && isNamed(column, /^(yy)?yymm(dd)?$/)) {
    const odd = cells.find((cell) => Number.isNaN(parseCompact(String(cell)))) ?? cells[0];
    throw report.error('TIME', `${quote(odd)} in ${subject} is no date. Remove such rows, which may be totals.`);
  }
  if (kind !== 'number' || cells.length < 2 || !isMonotonic(cells)) return;
  if (cells.every((cell) => isRecentEpoch(numberIn(cell)))) {
    const advice = `Pass --time ${index + 1} if it counts from 1970, or --time none if it holds no times.`;
    throw report.error('AMBIGUOUS', `${subject} may hold times. ${advice}`);
  }
  if (cells.every(isSerial) && (index === 0 || mentionsTime(column))) throw serialsError(column, report);
}

/** For a table that is read without dates. */
export function refuseUnusedTimes(columns: readonly Profile[], report: Report): void {
  for (const column of columns) refuseIfTimes(column, report);
}

/** For dates that leave a column unused which may be their month, their day or their time of day. */
export function checkUnusedParts(
  parts: TimePart[],
  columns: readonly Profile[],
  rest: readonly Profile[],
  hasTies: boolean,
  report: Report,
): void {
  const last = columns[parts.at(-1)!.column];
  const flags = (more: Profile[]): string =>
    [...parts.map(({ column }) => column), ...more.map(({ index }) => index)]
      .map((column) => `--time ${choiceOf(columns, column)}`)
      .join(' ');
  const clock = rest.find((column) => mayBeClock(column) && column.cells.length >= last.cells.length);
  if (!namesNoDay(parts)) {
    if (!clock || hasOwnClock(parts, last)) return;
    const cause = `column ${labelOf(clock, clock.index)} may hold times of day, but is not used`;
    return report.notice(`${cause}. Pass ${flags([clock])} to join it to the dates.`);
  }
  const mayBePart = (column: Profile, most: number): boolean =>
    column.cells.length > 0 && column.cells.every((cell) => monthIn(cell) >= 1 && monthIn(cell) <= most);
  const following: Profile[] = [];
  for (const most of parts.length === 1 && parts[0].digits !== 6 ? [12, 31] : [31]) {
    const next = rest.find(({ index }) => index === last.index + following.length + 1);
    if (!next || !mayBePart(next, most)) break;
    following.push(next);
  }
  if (!hasTies || (following.length === 0 && !clock)) return;
  const unused = [...following, ...(clock ? [clock] : [])];
  const cause = `several rows have the same ${labelOf(last, last.index)}, and ${listColumns(
    columns,
    unused.map(({ index }) => index),
  )} may hold more of their times`;
  const advice =
    following.length > 0
      ? `Pass ${flags(unused)} if so, or --by if it names series.`
      : 'Name the year, month, day and time of day with --time.';
  throw report.error('AMBIGUOUS', `${cause}. ${advice}`);
}
