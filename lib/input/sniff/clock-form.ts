// Which columns add a time of day and a zone to a date.
import { DAY, parseClock } from '../../base/time/calendar.js';
import { Moment } from '../../base/time/parse-time.js';
import { CLOCK_READERS, HALF_DAY, isClockPart, timeReader } from '../apply/time-reader.js';
import { type Cell, mostly } from '../cells/cells.js';
import type { Profile } from '../cells/columns.js';
import type { ClockReading, TimePart } from '../recipe.js';
import { CLOCK_NAME, DURATION_NAME, HOUR_NAME, isNamed, PART_NAMES, START_NAME } from './time-names.js';

/** 9:30, or else whole numbers as hours, hhmm or hhmmss. */
export function clockReading({ kind, cells }: Profile): ClockReading | undefined {
  const fits = (reads: ClockReading) => (cell: Cell) => !Number.isNaN(CLOCK_READERS[reads](cell));
  if (kind !== 'number' || mostly(cells, (cell) => /^\d\d\.[0-5]\d$/.test(String(cell))))
    return mostly(cells, fits('clock')) ? 'clock' : undefined;
  const digits = cells.reduce<number>((most, cell) => Math.max(most, String(cell).length), 0);
  const reads = digits > 4 ? 'hhmmss' : digits > 2 ? 'hhmm' : 'hours';
  return cells.every((cell) => /^\d+$/.test(String(cell)) && fits(reads)(cell)) ? reads : undefined;
}

export function isHalfDay({ kind, cells }: Profile): boolean {
  return kind === 'text' && cells.every((cell) => HALF_DAY.test(String(cell)));
}

/** The time of day, with AM or PM if a column of its own has that. */
export function clockParts(clock: Profile, free: readonly Profile[]): TimePart[] {
  const half = free.find(isHalfDay);
  const own: TimePart = { column: clock.index, reads: clockReading(clock) ?? 'clock' };
  return half ? [own, { column: half.index, reads: 'half' }] : [own];
}

/** Local times repeat an hour each autumn, so some publishers give the zone in a column of its own. */
function zoneParts(free: readonly Profile[]): TimePart[] {
  const zone = free.find(
    (column) =>
      column.kind === 'text' &&
      isNamed(column, /^(tz(_cd)?|time_?zone)$/) &&
      column.cells.every((cell) => !Number.isNaN(CLOCK_READERS.zone(cell))),
  );
  return zone ? [{ column: zone.index, reads: 'zone' }] : [];
}

export function hasOwnClock(parts: TimePart[], { cells }: Profile): boolean {
  if (parts.length > 1) return parts.some(isClockPart);
  const [reader, moment] = [timeReader({ parts }), new Moment()];
  return cells.some((cell) => reader.read({ width: Infinity, cell: () => cell }, moment) && moment.time % DAY !== 0);
}

export function mayBeClock(column: Profile): boolean {
  return column.kind === 'clock' && !isNamed(column, DURATION_NAME) && clockReading(column) !== undefined;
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

/** A year, a month, a week or a quarter has no time of day. */
export function namesNoDay(parts: readonly TimePart[]): boolean {
  const { reads, digits = 8 } = parts.at(-1)!;
  return digits < 8 || ['year', 'month', 'week', 'quarter'].includes(reads);
}

/** Joins to a date, whose last column is `dates`, the columns that hold its time of day and its zone. */
export function addClock(date: TimePart[], dates: Profile, free: readonly Profile[], byContent = true): TimePart[] {
  const { index, cells } = dates;
  const others = free.filter((other) => !date.some(({ column }) => column === other.index));
  if (namesNoDay(date) || date.some(isClockPart)) return date;
  let clock = others.find((column) => {
    const named = isNamed(column, column.kind === 'number' ? HOUR_NAME : CLOCK_NAME);
    const beside = Math.abs(column.index - index) === 1 && column.kind === 'clock' && column.names.length === 0;
    return (named || beside || column.declared === 'clock') && clockReading(column);
  });
  clock ??= others.find(
    (column) =>
      byContent &&
      mayBeClock(column) &&
      ((isNamed(column, START_NAME) && column.cells.length >= cells.length) || dividesDays(column, dates)),
  );
  if (!clock && !others.some(({ kind }) => kind === 'text')) return date;
  if (!clock || hasOwnClock(date, dates))
    return cells.every((cell) => /[ T]\d\d?(:\d\d?){1,2}$/.test(String(cell))) ? [...date, ...zoneParts(free)] : date;
  const minutes = isNamed(clock, PART_NAMES[3]) && free.find((other) => isNamed(other, /^(minute|mi|mn)$/));
  const minuteParts: TimePart[] = minutes ? [{ column: minutes.index, reads: 'minutes' }] : [];
  return [...date, ...clockParts(clock, others), ...minuteParts, ...zoneParts(free)];
}
