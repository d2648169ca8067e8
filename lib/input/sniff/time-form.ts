import type { ColumnChoice, ReadOptions } from '../options.js';
import type { Report } from '../report.js';
import type { Cell } from '../cells/cells.js';
import { findColumn, labelOf, varies, type Profile } from '../cells/columns.js';
import { parseClock } from '../../base/time/calendar.js';
import { addClock, addHalfDay, clockReader, isHalfDay } from './clock-form.js';
import { dateAxis, isMonotonic, numberIn, orderAxis, textAxis, type TimeAxis } from './date-form.js';
import { isRecentEpoch } from '../apply/epoch.js';
import { namedParts, partsAxis } from '../apply/time-reader.js';
import { isSerial } from './unused-times.js';
import { BOOKKEEPING_NAME, ELAPSED_NAME, isNamed, mentionsTime, PART_NAMES, TIME_NAME } from './time-names.js';

export type { TimeAxis };

function noteOrderOnly(column: Profile, report: Report): void {
  const epoch = column.cells.every(isSerial)
    ? "--epoch excel if it holds a spreadsheet's dates"
    : '--epoch if it counts from 1970';
  const advice = column.kind === 'number' ? ` Pass ${epoch}.` : '';
  report.notice(`column ${labelOf(column, column.index)} holds no dates, so it only orders the rows.${advice}`);
}

export function chosenAxis(
  columns: readonly Profile[],
  choice: ColumnChoice | readonly ColumnChoice[],
  free: readonly Profile[],
  options: ReadOptions,
  report: Report,
): TimeAxis {
  const parts = [choice].flat().map((part) => columns[findColumn(columns, part, '--time', report)]);
  const [first, second] = parts;
  if (parts.length === 3 && isHalfDay(parts[2]))
    return chosenAxis(columns, [first.index + 1, second.index + 1], [parts[2]], options, report);
  if (parts.length > 2 || (second && first.cells.every((cell) => /^\d{4}(\.0+)?$/.test(String(cell))))) {
    return partsAxis(parts.map(({ index }) => index));
  }
  const date = dateAxis(first, true, options);
  if (second) {
    const readClock = clockReader(second) ?? ((cell: Cell) => parseClock(String(cell)));
    return addHalfDay(date ?? textAxis(first), second, readClock, free);
  }
  if (date) return addClock(date, first, free, false);
  const order = orderAxis(first);
  if (!order) return textAxis(first);
  noteOrderOnly(first, report);
  return order;
}

/** Years that count down, or epoch numbers that fall: if they are times, every rise would be read as a fall. */
function mayBeNewestFirst({ index, cells }: Profile): boolean {
  const numbers = cells.map(numberIn);
  const years = numbers.every((year, row) => year === numbers[0] - row && year >= 1500 && year <= 2100);
  const epochs = numbers.every(
    (count, row) => Number.isInteger(count) && isRecentEpoch(count) && !(count > numbers[row - 1]),
  );
  return numbers[0] > numbers.at(-1)! && (years || (epochs && (index === 0 || numbers.length >= 10)));
}

/** An index of years, as pandas writes it: the first column, and the only one with no name. */
function isYearIndex({ index, names, cells }: Profile, free: readonly Profile[]): boolean {
  const isUnnamed = names.length === 0 ? free.some((other) => other.names.length > 0) : names[0] === 'Unnamed: 0';
  const isYear = (cell: Cell): boolean => /^(1[6-9]|20)\d\d(\.0)?$|^2100$/.test(String(cell));
  return index === 0 && isUnnamed && cells.length > 1 && cells.every(isYear);
}

/** Looks among the `free` columns: for dates, then year and month, then numbers that are times, then elapsed time. */
export function detectAxis(free: readonly Profile[], options: ReadOptions, report: Report): TimeAxis | undefined {
  const rank = (column: Profile): number =>
    (isNamed(column, TIME_NAME) ? 2 : 0) +
    (varies(column) ? 1 : 0) -
    (clockReader(column) ? 4 : 0) -
    (isNamed(column, BOOKKEEPING_NAME) ? 0.5 : 0);
  const dates = free.filter(({ kind }) => kind === 'date').sort((one, other) => rank(other) - rank(one));
  if (dates.length > 0) {
    const axis = addClock(dateAxis(dates[0], true, options)!, dates[0], free);
    if (dates.some(({ index }) => !axis.columns.includes(index))) {
      report.notice(`times are taken from column ${labelOf(dates[0], dates[0].index)}. Pass --time for another.`);
    }
    return axis;
  }
  const numbers = free.filter(({ kind }) => kind === 'number');
  // Without --column, the last column of numbers is the values.
  const spare = options.column !== undefined || numbers.length > 1 || free.some(({ unit }) => unit) ? numbers : [];
  const parts = namedParts(free);
  if (parts) return parts;
  const named = spare.filter(mentionsTime);
  for (const column of [...named.filter((one) => !isNamed(one, PART_NAMES[0])), ...named]) {
    const axis = dateAxis(column, isNamed(column, ELAPSED_NAME) || isMonotonic(column.cells), options);
    if (axis) return addClock(axis, column, free);
  }
  // Under an unknown name, only yyyymmdd is telling enough.
  const isTelling = ({ index, names, cells }: Profile): boolean =>
    ((index === 0 || free.length === 2) && names.length === 0) ||
    cells.every((cell) => /^(19|20)\d\d[01]\d[0-3]\d$/.test(String(cell)));
  for (const column of spare.filter((one) => (isTelling(one) || isYearIndex(one, free)) && isMonotonic(one.cells))) {
    const guess = dateAxis(column, isYearIndex(column, free), options);
    if (!guess) continue;
    report.notice(`column ${column.index + 1} is read as times. Pass --time none if it is not.`);
    return addClock(guess, column, free);
  }
  const elapsed = free.find((column) =>
    spare.includes(column) ? isNamed(column, ELAPSED_NAME) : column.kind === 'clock',
  );
  if (elapsed && isNamed(elapsed, /^(date|datum|timestamp)$/)) noteOrderOnly(elapsed, report);
  else if (elapsed?.cells.every(isSerial)) noteOrderOnly(elapsed, report);
  if (elapsed) return orderAxis(elapsed);
  const doubtful = options.time === false ? undefined : spare.find(mayBeNewestFirst);
  if (doubtful) {
    const advice = `Pass --time ${doubtful.index + 1} to put the rows in time order, or --time none to keep them as they are.`;
    throw report.error(
      'AMBIGUOUS',
      `column ${labelOf(doubtful, doubtful.index)} may hold times, newest first. ${advice}`,
    );
  }
  return undefined;
}
