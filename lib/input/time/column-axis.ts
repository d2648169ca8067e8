import type { ReadOptions } from '../options.js';
import type { Cell, Row } from '../table/cells.js';
import type { Profile } from '../table/columns.js';
import { anyNumber, plainNumber } from '../table/number.js';
import { dateOf, parseClock, parseCompact } from './calendar.js';
import { epochReader, isRecentEpoch } from './epoch.js';
import { epochUnitOf, fromEpoch, parseMoment, type Moment } from './parse-time.js';
import { isNamed } from './time-names.js';

/** Where a table's times are, and how to read them. */
export interface TimeAxis {
  columns: readonly number[];
  /** False for elapsed seconds, step numbers and times of day: they give the order of rows but no date. */
  dated: boolean;
  read(row: Row, moment: Moment): boolean;
}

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

export function textAxis({ index }: Profile): TimeAxis {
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
export function dateAxis(column: Profile, trusted: boolean, options: ReadOptions): TimeAxis | undefined {
  if (column.declared === 'date') return axisOf(column, numberIn);
  if (column.kind === 'date') return textAxis(column);
  return column.kind === 'number' ? numberAxis(column, trusted, options) : undefined;
}

export function orderAxis(column: Profile): TimeAxis | undefined {
  if (column.kind === 'clock') return axisOf(column, (cell) => parseClock(String(cell)), false);
  return column.kind === 'number' ? axisOf(column, numberIn, false) : undefined;
}
