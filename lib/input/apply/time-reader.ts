import { parseMonth } from '../../base/time/calendar-names.js';
import { clockOf, dateOf, DAY, HOUR, parseClock, parseCompact } from '../../base/time/calendar.js';
import {
  EPOCH_UNITS,
  type EpochUnit,
  epochUnitOf,
  fromEpoch,
  hasOffset,
  Moment,
  parseMoment,
  RECENT_TIME,
  settleMoscow,
  weekOf,
} from '../../base/time/parse-time.js';
import { offsetIn } from '../../base/time/zone.js';
import { type Cell, isBlank, numberIn, type Row, TOTAL } from '../cells/cells.js';
import type { ClockReading, TimeForm, TimePart, YearPart } from '../recipe.js';

/** Reads the times of rows. */
export interface TimeReader {
  columns: readonly number[];
  /** False for elapsed seconds, step numbers and times of day: they give the order of rows but no date. */
  dated: boolean;
  read(row: Row, moment: Moment): boolean;
  /** Whether the row's time is what a wall clock showed. Absent where all times are instants. */
  isLocal?: (row: Row) => boolean;
  /** The nanoseconds past the millisecond, where the file is finer than a double. */
  nanos?: (row: Row) => number;
}

type CellReader = (cell: Cell) => number;

function whole(cell: Cell): number {
  const number = numberIn(cell);
  return Number.isInteger(number) ? number : NaN;
}

function packedClock(scale: number): CellReader {
  return (cell) => {
    const hhmmss = whole(cell) * scale;
    return clockOf(Math.floor(hhmmss / 10_000), Math.floor(hhmmss / 100) % 100, hhmmss % 100);
  };
}

export const HALF_DAY = /^([ap])\.?m\.?$/i;

/** What each adds to a date. */
export const CLOCK_READERS: Readonly<Record<ClockReading, CellReader>> = {
  clock: (cell) => parseClock(String(cell)),
  hours: packedClock(10_000),
  hhmm: packedClock(100),
  hhmmss: packedClock(1),
  minutes: (cell) => clockOf(0, whole(cell), 0),
  seconds: (cell) => clockOf(0, 0, numberIn(cell)),
  half: (cell) => (HALF_DAY.test(String(cell)) ? (/^p/i.test(String(cell)) ? 12 * HOUR : 0) : NaN),
  zone: (cell) => parseClock(`00:00 ${cell ?? ''}`),
};

/** Where each starts, in that year. A day comes after its month. */
export const YEAR_PART_READERS: Readonly<Record<YearPart, (year: number, cell: Cell, month?: Cell) => number>> = {
  month: (year, cell) => dateOf(year, monthIn(cell), 1),
  day: (year, cell, month = null) => dateOf(year, monthIn(month), whole(cell)),
  dayOfYear: (year, cell) =>
    numberIn(cell) >= 1 && numberIn(cell) < 367 ? dateOf(year, 1, 1) + (numberIn(cell) - 1) * DAY : NaN,
  week: (year, cell) => weekOf(year, Number(/^w?(\d\d?)$/i.exec(String(cell))?.[1])),
  quarter: (year, cell) => dateOf(year, Number(/^q?0?([1-4])$/i.exec(String(cell))?.[1]) * 3 - 2, 1),
};

export function monthIn(cell: Cell): number {
  return whole(cell) || parseMonth(String(cell));
}

export function isClockPart({ reads }: TimePart): boolean {
  return Object.hasOwn(CLOCK_READERS, reads);
}

export function isYearPart({ reads }: TimePart): boolean {
  return Object.hasOwn(YEAR_PART_READERS, reads);
}

export function isDated({ parts: [{ reads }] }: TimeForm): boolean {
  return reads !== 'elapsed' && reads !== 'timeOfDay';
}

const YEAR = 366 * DAY;

/** Exchanges have changed units within one history. A new unit is taken if it continues from the time before. */
export function epochReader(unit: EpochUnit): (count: number) => number {
  let last = NaN;
  return (count) => {
    let time = fromEpoch(count, unit);
    const own = last > RECENT_TIME && Math.abs(time - last) > YEAR ? epochUnitOf(count) : undefined;
    if (own && Math.abs(fromEpoch(count, own) - last) < YEAR) time = fromEpoch(count, (unit = own));
    if (!Number.isNaN(time)) last = time;
    return time;
  };
}

export function compactTime(cell: Cell, digits: number | undefined): number {
  const text = String(numberIn(cell));
  return text.length === digits ? parseCompact(text) : NaN;
}

function cellReader({ reads, digits, mayChangeUnit }: TimePart): CellReader {
  if (reads === 'compact') return (cell) => compactTime(cell, digits);
  if (reads === 'timeOfDay') return CLOCK_READERS.clock;
  if (reads === 'year') return (cell) => dateOf(whole(cell), 1, 1);
  const unit = EPOCH_UNITS.find((each) => each === reads);
  if (!unit) return numberIn;
  const read = mayChangeUnit ? epochReader(unit) : (count: number): number => fromEpoch(count, unit);
  return (cell) => read(numberIn(cell));
}

function dateReader(parts: readonly TimePart[]): Pick<TimeReader, 'read' | 'isLocal'> {
  const [{ column, reads }] = parts;
  if (reads === 'text') {
    return {
      read: (row, moment) => parseMoment(String(row.cell(column)), moment),
      isLocal: (row) => !hasOffset(String(row.cell(column))),
    };
  }
  if (reads === 'sixDigits') {
    const spelled = (cell: Cell): string =>
      String(cell)
        .padStart(6, '0')
        .replace(/^(\d\d)(\d\d)(\d\d)$/, '$1/$2/$3');
    return { read: (row, moment) => parseMoment(spelled(row.cell(column)), moment), isLocal: () => true };
  }
  const isLocal = ['wall', 'compact', 'excel', 'year'].includes(reads) ? (): boolean => true : undefined;
  const ofYear = parts.filter(isYearPart);
  if (ofYear.length > 0) {
    const [first, last] = [ofYear[0], ofYear.at(-1)!];
    const startOf = YEAR_PART_READERS[last.reads as YearPart];
    return {
      read: (row, moment) =>
        moment.set(startOf(whole(row.cell(column)), row.cell(last.column), row.cell(first.column))),
      isLocal,
    };
  }
  const [timeIn, most] = [cellReader(parts[0]), reads === 'elapsed' ? Number.MAX_VALUE : 8.64e15];
  return {
    read(row, moment) {
      const time = timeIn(row.cell(column));
      return moment.set(Math.abs(time) <= most ? time : NaN);
    },
    isLocal,
  };
}

function withClock(date: TimeReader, { column, reads }: TimePart, hasHalf: boolean): TimeReader {
  const { isLocal } = date;
  const clockIn = CLOCK_READERS[reads as ClockReading];
  // A 24-hour clock with AM or PM beside it comes out the same.
  const wraps = hasHalf && reads !== 'half' && reads !== 'zone';
  return {
    ...date,
    read(row, moment) {
      if (!date.read(row, moment)) return false;
      const cell = row.cell(column);
      moment.time += wraps ? clockIn(cell) % (12 * HOUR) : clockIn(cell);
      if (typeof cell === 'string' && (cell.endsWith('MSK') || cell.endsWith('msk'))) settleMoscow(moment);
      return !Number.isNaN(moment.time);
    },
    isLocal: isLocal && reads !== 'zone' ? (row) => isLocal(row) && !hasOffset(String(row.cell(column))) : undefined,
  };
}

function nanosReader({ column, reads }: NonNullable<TimeForm['nanos']>): TimeReader['nanos'] {
  if (reads === 'typed') return (row) => row.nanos?.(column) ?? 0;
  if (reads === 'digits') return (row) => Number(String(row.cell(column)).slice(-6)) || 0;
  return (row) => Number((/[.,]\d{3}(\d{1,6})/.exec(String(row.cell(column)))?.[1] ?? '').padEnd(6, '0'));
}

function withOffset(local: TimeReader, offset: number): TimeReader {
  const read: TimeReader['read'] = (row, moment) => {
    if (!local.read(row, moment)) return false;
    if (local.isLocal?.(row)) moment.time -= offset;
    return true;
  };
  return { ...local, read, isLocal: undefined };
}

/** A total has neither a time of day nor a label of its own. */
export function marksRow(cell: Cell | undefined): boolean {
  return !isBlank(cell) && !TOTAL.test(String(cell));
}

function withCarriedDates(reader: TimeReader, mark: number): TimeReader {
  const {
    columns: [dates],
    isLocal,
  } = reader;
  let last: Cell = null;
  const filled = (row: Row): Row => {
    const date = row.cell(dates);
    if (!isBlank(date)) last = date;
    if (!isBlank(date) || !marksRow(row.cell(mark))) return row;
    return { width: row.width, cell: (column) => (column === dates ? last : row.cell(column)) };
  };
  return {
    ...reader,
    read: (row, moment) => reader.read(filled(row), moment),
    isLocal: isLocal && ((row) => isLocal(filled(row))),
  };
}

export function timeReader(form: TimeForm): TimeReader {
  const { parts, nanos, offset, carriedBy } = form;
  const hasHalf = parts.some(({ reads }) => reads === 'half');
  const columns = parts.map(({ column }) => column);
  let reader: TimeReader = { columns, dated: isDated(form), nanos: nanos && nanosReader(nanos), ...dateReader(parts) };
  for (const part of parts.filter(isClockPart)) reader = withClock(reader, part, hasHalf);
  if (offset !== undefined) reader = withOffset(reader, offset);
  return carriedBy === undefined ? reader : withCarriedDates(reader, carriedBy);
}

/** Of several columns, the one that spoils a row's time. */
export function faultIn({ parts }: TimeForm, row: Row): number | undefined {
  if (parts.length === 1) return undefined;
  return parts.find((_, at) => !timeReader({ parts: parts.slice(0, at + 1) }).read(row, new Moment()))?.column;
}

/** The offset from UTC of a stamp that is a midnight by that offset, or in `zone`. NaN for any other. */
export function midnightOffset(cell: Cell, zone: true | string): number {
  if (zone !== true) {
    const offset = offsetIn(zone, Number(cell));
    return (Number(cell) + offset) % DAY === 0 ? offset : NaN;
  }
  const clock = /[T ](00:00(?::00(?:\.0+)?)? ?(?:Z|[+-]\d\d(?::?\d\d)?|[A-Z]{3,4}))(?: [A-Z]{3,5})?$/.exec(
    String(cell),
  )?.[1];
  return clock === undefined ? NaN : 0 - parseClock(clock);
}
