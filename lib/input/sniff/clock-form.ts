import type { Cell } from '../cells/cells.js';
import type { Profile } from '../cells/columns.js';
import { clockOf, DAY, HOUR, parseClock } from '../../base/time/calendar.js';
import { mostly, numberIn, writtenNanos, type TimeAxis } from './date-form.js';
import { hasOffset, Moment, settleMoscow } from '../../base/time/parse-time.js';
import { CLOCK_NAME, DURATION_NAME, HOUR_NAME, isNamed, PART_NAMES, START_NAME } from './time-names.js';

/** Reads 9:30, or else whole numbers as hours, hhmm or hhmmss. */
export function clockReader(column: Profile): ((cell: Cell) => number) | undefined {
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

function withClock(date: TimeAxis, column: Profile, readClock: (cell: Cell) => number): TimeAxis {
  const { index } = column;
  const { isLocal } = date;
  const read: TimeAxis['read'] = (row, moment) =>
    date.read(row, moment) && !Number.isNaN((moment.time += readClock(row.cell(index))));
  const isMoscow = (cell: Cell): boolean => /msk$/i.test(String(cell));
  const readInMoscow: TimeAxis['read'] = (row, moment) => {
    if (!read(row, moment)) return false;
    if (isMoscow(row.cell(index))) settleMoscow(moment);
    return true;
  };
  return {
    columns: [...date.columns, index],
    dated: true,
    read: column.cells.some(isMoscow) ? readInMoscow : read,
    faultIn: (row) => (date.read(row, new Moment()) ? index : (date.faultIn?.(row) ?? date.columns[0])),
    isLocal: isLocal && ((row) => isLocal(row) && !hasOffset(String(row.cell(index)))),
    nanos: writtenNanos(column) ?? date.nanos,
  };
}

const HALF_DAY = /^([ap])\.?m\.?$/i;

export function isHalfDay({ kind, cells }: Profile): boolean {
  return kind === 'text' && cells.every((cell) => HALF_DAY.test(String(cell)));
}

/** Adds the time of day, with AM or PM if a column of its own has that. */
export function addHalfDay(
  date: TimeAxis,
  clock: Profile,
  readClock: (cell: Cell) => number,
  free: readonly Profile[],
): TimeAxis {
  const half = free.find(isHalfDay);
  if (!half) return withClock(date, clock, readClock);
  // A 24-hour clock with AM or PM beside it comes out the same.
  const morning = withClock(date, clock, (cell) => readClock(cell) % (12 * HOUR));
  return withClock(morning, half, (cell) =>
    HALF_DAY.test(String(cell)) ? (/^p/i.test(String(cell)) ? 12 * HOUR : 0) : NaN,
  );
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
  return zone ? { ...withClock(local, zone, offset), isLocal: undefined } : local;
}

export function hasOwnClock(date: TimeAxis, cells: readonly Cell[]): boolean {
  const moment = new Moment();
  return cells.some((cell) => date.read({ width: Infinity, cell: () => cell }, moment) && moment.time % DAY !== 0);
}

export function mayBeClock(column: Profile): boolean {
  return column.kind === 'clock' && !isNamed(column, DURATION_NAME) && clockReader(column) !== undefined;
}

/** Whether the column tells apart the rows of one date: it stands beside the dates, or runs one way through each. */
function dividesDays(column: Profile, dates: Profile): boolean {
  const isBeside = Math.abs(column.index - dates.index) === 1;
  // Fewer dates than times: each date is written once for its rows.
  if (column.cells.length !== dates.cells.length) return isBeside && column.cells.length > dates.cells.length;
  const clocks = column.cells.map((cell) => parseClock(String(cell)));
  const steps = clocks
    .map((clock, row) => (dates.cells[row] === dates.cells[row - 1] ? Math.sign(clock - clocks[row - 1]) : 0))
    .filter(Boolean);
  const lead = Math.abs(steps.reduce((sum, step) => sum + step, 0));
  return steps.length > 0 && (isBeside || lead >= steps.length * 0.8);
}

/** Joins to a column of dates the columns that hold their time of day and their zone. */
export function addClock(date: TimeAxis, dates: Profile, free: readonly Profile[], byContent = true): TimeAxis {
  const { index, cells } = dates;
  const others = free.filter((column) => column.index !== index);
  let clock = others.find((column) => {
    const named = isNamed(column, column.kind === 'number' ? HOUR_NAME : CLOCK_NAME);
    const beside = Math.abs(column.index - index) === 1 && column.kind === 'clock' && column.names.length === 0;
    return (named || beside || column.declared === 'clock') && clockReader(column);
  });
  clock ??= others.find(
    (column) =>
      byContent &&
      mayBeClock(column) &&
      ((isNamed(column, START_NAME) && column.cells.length >= cells.length) || dividesDays(column, dates)),
  );
  if (!clock && !others.some(({ kind }) => kind === 'text')) return date;
  if (!clock || hasOwnClock(date, cells)) {
    return cells.every((cell) => /[ T]\d\d?(:\d\d?){1,2}$/.test(String(cell))) ? addZone(date, free) : date;
  }
  const timed = addHalfDay(date, clock, clockReader(clock)!, others);
  const minutes = isNamed(clock, PART_NAMES[3]) && free.find((other) => isNamed(other, /^(minute|mi|mn)$/));
  return addZone(minutes ? withClock(timed, minutes, (cell) => clockOf(0, numberIn(cell), 0)) : timed, free);
}
