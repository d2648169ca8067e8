import type { EpochUnit, ReadOptions } from '../options.js';
import type { Cell, Row } from '../cells/cells.js';
import type { Profile } from '../cells/columns.js';
import { anyNumber, plainNumber } from '../../base/parse-number.js';
import { dateOf, parseClock, parseCompact } from '../../base/time/calendar.js';
import { epochReader, isRecentEpoch } from '../apply/epoch.js';
import { epochUnitOf, fromEpoch, hasOffset, parseMoment, type Moment } from '../../base/time/parse-time.js';
import { isNamed } from './time-names.js';

/** Where a table's times are, and how to read them. */
export interface TimeAxis {
  columns: readonly number[];
  /** False for elapsed seconds, step numbers and times of day: they give the order of rows but no date. */
  dated: boolean;
  read(row: Row, moment: Moment): boolean;
  /** Of several columns, the one that spoils a row which `read` refuses. */
  faultIn?: (row: Row) => number | undefined;
  /** Whether the row's time is what a wall clock showed. Absent where all times are instants. */
  isLocal?: (row: Row) => boolean;
  /** The nanoseconds past the millisecond, where the file is finer than a double. */
  nanos?: (row: Row) => number;
}

export const ALWAYS = (): boolean => true;

export function numberIn(cell: Cell): number {
  if (typeof cell !== 'string') return cell ?? NaN;
  const plain = plainNumber(cell, 'point');
  return Number.isNaN(plain) ? anyNumber(cell) : plain;
}

/** True of nine cells in ten, so that a stray one gets an error of its own. */
export function mostly(cells: readonly Cell[], test: (cell: Cell) => boolean): boolean {
  const readable = cells.filter((cell) => typeof cell !== 'string' || /\d/.test(cell));
  return readable.length > 0 && readable.filter(test).length >= readable.length * 0.9;
}

export function isMonotonic(cells: readonly Cell[]): boolean {
  const steps = cells.slice(1).map((cell, row) => Math.sign(numberIn(cell) - numberIn(cells[row])));
  return Math.abs(steps.reduce((sum, step) => sum + (step || 0), 0)) >= steps.length * 0.8;
}

export function axisOf({ index }: Profile, read: (cell: Cell) => number, dated = true): TimeAxis {
  return {
    columns: [index],
    dated,
    read(row, moment) {
      const time = read(row.cell(index));
      return moment.set(Math.abs(time) <= (dated ? 8.64e15 : Number.MAX_VALUE) ? time : NaN);
    },
  };
}

/** Reads the decimals of a second from the fourth on, in a column that has more than six. */
export function writtenNanos({ index, cells }: Profile): TimeAxis['nanos'] {
  if (!cells.some((cell) => typeof cell === 'string' && cell.length > 9 && /[.,]\d{7}/.test(cell))) return undefined;
  return (row) => Number((/[.,]\d{3}(\d{1,6})/.exec(String(row.cell(index)))?.[1] ?? '').padEnd(6, '0'));
}

function withEpochNanos(axis: TimeAxis, column: Profile, unit: EpochUnit): TimeAxis {
  if (unit === 'ns') return { ...axis, nanos: (row) => Number(String(row.cell(column.index)).slice(-6)) || 0 };
  return unit === 's' ? { ...axis, nanos: writtenNanos(column) } : axis;
}

export function textAxis(column: Profile): TimeAxis {
  const { index } = column;
  return {
    columns: [index],
    dated: true,
    read: (row, moment) => parseMoment(String(row.cell(index)), moment),
    isLocal: (row) => !hasOffset(String(row.cell(index))),
    nanos: writtenNanos(column),
  };
}

function numberAxis(column: Profile, trusted: boolean, options: ReadOptions): TimeAxis | undefined {
  const { cells } = column;
  const { epoch } = options;
  if (epoch) {
    const axis = axisOf(column, (cell) => fromEpoch(numberIn(cell), epoch));
    return epoch === 'excel' ? { ...axis, isLocal: ALWAYS } : withEpochNanos(axis, column, epoch);
  }
  const { length } = String(numberIn(cells[0]));
  const compact = (cell: Cell): number => {
    const digits = String(numberIn(cell));
    return digits.length === length ? parseCompact(digits) : NaN;
  };
  const [earliest, latest] = [dateOf(trusted && length <= 8 ? 1000 : 1850, 1, 1), dateOf(2200, 1, 1)];
  const mayBeCompact = length >= 6 || (trusted && !isNamed(column, /^(t|time|ts|timestamp)$/));
  if (mayBeCompact && mostly(cells, (cell) => compact(cell) >= earliest && compact(cell) < latest)) {
    if (!isNamed(column, /epoch|unix/)) return { ...axisOf(column, compact), isLocal: ALWAYS };
  }
  const unit = epochUnitOf(cells.reduce<number>((most, cell) => Math.max(most, Math.abs(numberIn(cell)) || 0), 0));
  if (!unit || !(trusted || mostly(cells, (cell) => isRecentEpoch(numberIn(cell), unit)))) return undefined;
  const readEpoch = epochReader(cells.map(numberIn), unit);
  return withEpochNanos(
    axisOf(column, (cell) => readEpoch(numberIn(cell))),
    column,
    unit,
  );
}

/** `trusted`: a name or a flag says that the column holds times. */
export function dateAxis(column: Profile, trusted: boolean, options: ReadOptions): TimeAxis | undefined {
  if (column.declared === 'date') {
    const nanos = column.nanos ? (row: Row): number => row.nanos?.(column.index) ?? 0 : undefined;
    return { ...axisOf(column, numberIn), isLocal: column.local ? ALWAYS : undefined, nanos };
  }
  if (column.kind === 'date') return textAxis(column);
  return column.kind === 'number' ? numberAxis(column, trusted, options) : undefined;
}

export function orderAxis(column: Profile): TimeAxis | undefined {
  if (column.kind === 'clock') {
    return { ...axisOf(column, (cell) => parseClock(String(cell)), false), nanos: writtenNanos(column) };
  }
  return column.kind === 'number' ? axisOf(column, numberIn, false) : undefined;
}
