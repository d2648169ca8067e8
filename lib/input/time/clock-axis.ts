import type { Cell } from '../table/cells.js';
import type { Profile } from '../table/columns.js';
import { clockOf, parseClock } from './calendar.js';
import { mostly, numberIn, type TimeAxis } from './column-axis.js';
import { CLOCK_NAME, isNamed, PART_NAMES } from './time-names.js';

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

export function withClock(date: TimeAxis, index: number, readClock: (cell: Cell) => number): TimeAxis {
  return {
    columns: [...date.columns, index],
    dated: true,
    read: (row, moment) => date.read(row, moment) && !Number.isNaN((moment.time += readClock(row.cell(index)))),
  };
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

export function addClock(date: TimeAxis, { index, cells }: Profile, free: readonly Profile[]): TimeAxis {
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
