import { clockOf, dateOf, DAY, parseClock, parseCompact } from './calendar.js';
import type { ColumnChoice, ReadOptions } from '../options.js';
import type { Report } from '../report.js';
import { epochUnitOf, fromEpoch, parseMoment, parseMonth, weekOf, type Moment } from './parse-time.js';
import type { Cell, Row } from '../table/cells.js';
import { findColumn, labelOf, plainName, withoutUnit, type Profile } from '../table/columns.js';
import { epochReader, isRecentEpoch } from './epoch.js';
import { anyNumber, plainNumber } from '../table/number.js';

/** Where a table's times are, and how to read them. */
export interface TimeAxis {
  columns: readonly number[];
  /** False for elapsed seconds, step numbers and times of day: they give the order of rows but no date. */
  dated: boolean;
  read(row: Row, moment: Moment): boolean;
}

const DATE_WORDS = 'dates?|datum|fecha|jour|day|datetime|timestamp|time|zeit|ts|ds|dt|epoch|unix|дата';
const TIME_NAME = RegExp(`^(${DATE_WORDS}|t|data|period|month|year|yyyymm(dd)?|日期|时间|日付)$`);
const TIME_WORD =
  /(^|[^\p{L}])((trade|open|close|start|end|obs)?(date|time)|datum|datetime|timestamp|epoch|unix)([^\p{L}]|$)|(created|updated).?at$|^(fiscal|calendar).?year$/u;
/** When a row was written down, which need not be when it was measured. */
const BOOKKEEPING_NAME = /creat|updat|modif|realtime/;
const ELAPSED_NAME = /^(time|timestamp|date|datum|zeit|elapsed(time)?|seconds|year)(_?(s|ms|sec))?$/;
const CLOCK_NAME = /time|zeit|hora|heure|hhmm|время/;
const PART_NAMES = [
  /^(year|yr|yyyy|yy|jahr|ann[ée]e|año|ano)$/,
  /^(month|mon|mo|mm|mn|monat|mois|mes|period)$/,
  /^(day|dy|dd|da|tag|jour|d[ií]a)$/,
  /^(hour|hr|hh|stunde)$/,
  /^(minute|mm|mn|mi)$/,
  /^(second|sec|ss)$/,
];

function isNamed({ names }: Profile, pattern: RegExp): boolean {
  return names.some((name) => pattern.test(plainName(withoutUnit(name))));
}

function mentionsTime(column: Profile): boolean {
  const words = column.names.map((name) => name.replace(/(?<=\p{Ll})(?=\p{Lu})/gu, ' ').toLowerCase());
  return (
    isNamed(column, TIME_NAME) ||
    isNamed(column, /^(jahr|ann[ée]e|año|ano|fy)$/) ||
    words.some((name) => TIME_WORD.test(name))
  );
}

function numberIn(cell: Cell): number {
  if (typeof cell !== 'string') return cell ?? NaN;
  const plain = plainNumber(cell, 'point');
  return Number.isNaN(plain) ? anyNumber(cell) : plain;
}

/** True of nine cells in ten, so that a stray one gets an error of its own. */
function mostly(cells: readonly Cell[], test: (cell: Cell) => boolean): boolean {
  const readable = cells.filter((cell) => typeof cell !== 'string' || /\d/.test(cell));
  return readable.length > 0 && readable.filter(test).length >= readable.length * 0.9;
}

function axisOf({ index }: Profile, read: (cell: Cell) => number, dated = true): TimeAxis {
  return {
    columns: [index],
    dated,
    read(row, moment) {
      const time = read(row.cell(index));
      return moment.set(Math.abs(time) <= (dated ? 8.64e15 : Number.MAX_VALUE) ? time : NaN);
    },
  };
}

function textAxis({ index }: Profile): TimeAxis {
  return { columns: [index], dated: true, read: (row, moment) => parseMoment(String(row.cell(index)), moment) };
}

function numberAxis(column: Profile, trusted: boolean, options: ReadOptions): TimeAxis | undefined {
  const { cells } = column;
  const { epoch } = options;
  if (epoch) return axisOf(column, (cell) => fromEpoch(numberIn(cell), epoch));
  const { length } = String(numberIn(cells[0]));
  const compact = (cell: Cell): number => {
    const digits = String(numberIn(cell));
    return digits.length === length ? parseCompact(digits) : NaN;
  };
  const [earliest, latest] = [dateOf(trusted && length <= 8 ? 1000 : 1850, 1, 1), dateOf(2200, 1, 1)];
  const mayBeCompact = length >= 6 || (trusted && !isNamed(column, /^(t|time|ts|timestamp)$/));
  if (mayBeCompact && mostly(cells, (cell) => compact(cell) >= earliest && compact(cell) < latest)) {
    if (!isNamed(column, /epoch|unix/)) return axisOf(column, compact);
  }
  const unit = epochUnitOf(cells.reduce<number>((most, cell) => Math.max(most, Math.abs(numberIn(cell)) || 0), 0));
  if (!unit || !(trusted || mostly(cells, (cell) => isRecentEpoch(numberIn(cell), unit)))) return undefined;
  const readEpoch = epochReader(cells.map(numberIn), unit);
  return axisOf(column, (cell) => readEpoch(numberIn(cell)));
}

/** `trusted`: a name or a flag says that the column holds times. */
function dateAxis(column: Profile, trusted: boolean, options: ReadOptions): TimeAxis | undefined {
  if (column.declared === 'date') return axisOf(column, numberIn);
  if (column.kind === 'date') return textAxis(column);
  return column.kind === 'number' ? numberAxis(column, trusted, options) : undefined;
}

function orderAxis(column: Profile): TimeAxis | undefined {
  if (column.kind === 'clock') return axisOf(column, (cell) => parseClock(String(cell)), false);
  return column.kind === 'number' ? axisOf(column, numberIn, false) : undefined;
}

/** Reads 9:30, or else whole numbers as hours, hhmm or hhmmss. */
function clockReader(column: Profile): ((cell: Cell) => number) | undefined {
  const { cells } = column;
  const spelled = (cell: Cell): number => parseClock(String(cell));
  if (column.kind !== 'number' || mostly(cells, (cell) => /^\d\d\.[0-5]\d$/.test(String(cell)))) {
    return mostly(cells, (cell) => !Number.isNaN(spelled(cell))) ? spelled : undefined;
  }
  const digits = cells.reduce<number>((most, cell) => Math.max(most, String(cell).length), 0);
  const packed = (cell: Cell): number => {
    const hhmmss = /^\d+$/.test(String(cell)) ? Number(cell) * (digits > 4 ? 1 : digits > 2 ? 100 : 10_000) : NaN;
    return clockOf(Math.floor(hhmmss / 10_000), Math.floor(hhmmss / 100) % 100, hhmmss % 100);
  };
  return cells.every((cell) => !Number.isNaN(packed(cell))) ? packed : undefined;
}

function withClock(date: TimeAxis, index: number, readClock: (cell: Cell) => number): TimeAxis {
  return {
    columns: [...date.columns, index],
    dated: true,
    read: (row, moment) => date.read(row, moment) && !Number.isNaN((moment.time += readClock(row.cell(index)))),
  };
}

function partsAxis(columns: readonly number[]): TimeAxis {
  const whole = (row: Row, part: number, absent: number): number => {
    if (part >= columns.length) return absent;
    const cell = row.cell(columns[part]);
    const value = numberIn(cell);
    if (part === 1 && Number.isNaN(value)) return parseMonth(String(cell));
    return part === 5 || Number.isInteger(value) ? value : NaN;
  };
  const read: TimeAxis['read'] = (row, moment) =>
    moment.set(
      dateOf(whole(row, 0, 0), whole(row, 1, 1), whole(row, 2, 1)) +
        clockOf(whole(row, 3, 0), whole(row, 4, 0), whole(row, 5, 0)),
    );
  return { columns, dated: true, read };
}

const PARTS_OF_YEAR: readonly [name: RegExp, startOf: (year: number, cell: Cell) => number][] = [
  [
    /^(doy|dayofyear|day_of_year|yday)$/,
    (year, cell) =>
      numberIn(cell) >= 1 && numberIn(cell) < 367 ? dateOf(year, 1, 1) + (numberIn(cell) - 1) * DAY : NaN,
  ],
  [/^(week|wk|woche|kw)$/, (year, cell) => weekOf(year, Number(/^w?(\d\d?)$/i.exec(String(cell))?.[1]))],
  [
    /^(quarter|qtr|quartal|period)$/,
    (year, cell) => dateOf(year, Number(/^q?0?([1-4])$/i.exec(String(cell))?.[1]) * 3 - 2, 1),
  ],
];

function namedParts(free: readonly Profile[]): TimeAxis | undefined {
  const parts: number[] = [];
  for (const [part, pattern] of PART_NAMES.entries()) {
    const [least, most] = part === 0 ? [1000, 2200] : [0, [12, 31, 24, 59, 60][part - 1]];
    const fits = (cell: Cell): boolean => (numberIn(cell) >= least && numberIn(cell) <= most) || isMonth(cell);
    const isMonth = (cell: Cell): boolean => part === 1 && parseMonth(String(cell)) > 0;
    const column = free.find((other) => !parts.includes(other.index) && isNamed(other, pattern));
    if (!column || column.cells.filter(fits).length < column.cells.length * 0.9) break;
    parts.push(column.index);
  }
  if (parts.length !== 1) return parts.length > 1 ? partsAxis(parts) : undefined;
  for (const [name, startOf] of PARTS_OF_YEAR) {
    const column = free.find(
      (other) => isNamed(other, name) && mostly(other.cells, (cell) => !Number.isNaN(startOf(2000, cell))),
    );
    if (!column) continue;
    const read: TimeAxis['read'] = (row, moment) =>
      moment.set(startOf(numberIn(row.cell(parts[0])), row.cell(column.index)));
    return { columns: [parts[0], column.index], dated: true, read };
  }
  return undefined;
}

function noteOrderOnly(column: Profile, report: Report): void {
  const advice = column.kind === 'number' ? ' Pass --epoch if it counts from 1970, or --epoch excel.' : '';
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
  if (parts.length > 2 || (second && first.cells.every((cell) => /^\d{4}$/.test(String(cell))))) {
    return partsAxis(parts.map(({ index }) => index));
  }
  const date = dateAxis(first, true, options);
  if (second) {
    const readClock = clockReader(second) ?? ((cell: Cell) => parseClock(String(cell)));
    return withClock(date ?? textAxis(first), second.index, readClock);
  }
  if (date) return addClock(date, first, free);
  const order = orderAxis(first);
  if (!order) return textAxis(first);
  noteOrderOnly(first, report);
  return order;
}

/** Local times repeat an hour each autumn, so some publishers give the zone in a column of its own. */
function addZone(local: TimeAxis, free: readonly Profile[]): TimeAxis {
  const offset = (cell: Cell): number => parseClock(`00:00 ${cell ?? ''}`);
  const zone = free.find(
    (column) =>
      column.kind === 'text' &&
      isNamed(column, /^(tz(_cd)?|time_?zone)$/) &&
      column.cells.every((cell) => !Number.isNaN(offset(cell))),
  );
  return zone ? withClock(local, zone.index, offset) : local;
}

function addClock(date: TimeAxis, { index, cells }: Profile, free: readonly Profile[]): TimeAxis {
  if (cells.some((cell) => /\d:\d|^\d{9}/.test(String(cell)) && !/ 00:00(:00)?$|^\d{8,}00000$/.test(String(cell)))) {
    return cells.every((cell) => / \d\d?:\d\d(:\d\d)?$/.test(String(cell))) ? addZone(date, free) : date;
  }
  for (const column of free) {
    if (column.index === index) continue;
    const beside = Math.abs(column.index - index) === 1 && column.kind === 'clock' && column.names.length === 0;
    const named = isNamed(column, column.kind === 'number' ? /^(time|hour(_?ending)?|hr|hh|hhmm|hhmmss)$/ : CLOCK_NAME);
    const readClock = beside || named ? clockReader(column) : undefined;
    if (!readClock) continue;
    const timed = withClock(date, column.index, readClock);
    const minutes = isNamed(column, PART_NAMES[3]) && free.find((other) => isNamed(other, /^(minute|mi|mn)$/));
    return minutes ? withClock(timed, minutes.index, (cell) => clockOf(0, numberIn(cell), 0)) : addZone(timed, free);
  }
  return date;
}

function isMonotonic(cells: readonly Cell[]): boolean {
  const steps = cells.slice(1).map((cell, row) => Math.sign(numberIn(cell) - numberIn(cells[row])));
  return Math.abs(steps.reduce((sum, step) => sum + (step || 0), 0)) >= steps.length * 0.8;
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

/** Looks among the `free` columns: for dates, then year and month, then numbers that are times, then elapsed time. */
export function detectAxis(free: readonly Profile[], options: ReadOptions, report: Report): TimeAxis | undefined {
  const varies = ({ cells }: Profile): boolean => cells.some((cell) => cell !== cells[0]);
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
  const spare = options.column !== undefined || numbers.length > 1 ? numbers : [];
  const parts = namedParts(free);
  if (parts) return parts;
  const named = spare.filter(mentionsTime);
  for (const column of [...named.filter((one) => !isNamed(one, PART_NAMES[0])), ...named]) {
    const axis = dateAxis(column, isNamed(column, ELAPSED_NAME) || isMonotonic(column.cells), options);
    if (axis) return addClock(axis, column, free);
  }
  // Under an unknown name, only yyyymmdd is telling enough.
  const isTelling = ({ index, names, cells }: Profile): boolean =>
    (index === 0 && names.length === 0) || cells.every((cell) => /^(19|20)\d\d[01]\d[0-3]\d$/.test(String(cell)));
  for (const column of spare.filter((one) => isTelling(one) && isMonotonic(one.cells))) {
    const guess = dateAxis(column, false, options);
    if (!guess) continue;
    report.notice(`column ${column.index + 1} is read as times. Pass --time none if it is not.`);
    return addClock(guess, column, free);
  }
  const elapsed = free.find((column) =>
    spare.includes(column) ? isNamed(column, ELAPSED_NAME) : column.kind === 'clock',
  );
  if (elapsed && isNamed(elapsed, /^(date|datum|timestamp)$/)) noteOrderOnly(elapsed, report);
  if (elapsed) return orderAxis(elapsed);
  const doubtful = options.time === false ? undefined : spare.find(mayBeNewestFirst);
  if (doubtful) {
    const advice = `Pass --time ${doubtful.index + 1} to put the rows in time order, or --time none to keep them as they are.`;
    throw report.error(
      'AMBIGUOUS',
      `column ${labelOf(doubtful, doubtful.index)} may hold times, newest first. ${advice}`,
    );
  }
  const unread = free.find((column) => column.kind === 'text' && mentionsTime(column));
  if (!unread) return undefined;
  const subject = `column ${labelOf(unread, unread.index)} is in no known date format`;
  report.notice(`${subject}, so rows keep the order of the file. Check that the oldest comes first.`);
  return axisOf(unread, () => NaN, false);
}
