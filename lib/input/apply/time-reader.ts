import type { Cell, Row } from '../cells/cells.js';
import type { Profile } from '../cells/columns.js';
import { clockOf, dateOf, DAY } from '../../base/time/calendar.js';
import { ALWAYS, mostly, numberIn, type TimeAxis } from '../sniff/date-form.js';
import { parseMonth } from '../../base/time/calendar-names.js';
import { Moment, weekOf } from '../../base/time/parse-time.js';
import { isNamed, PART_NAMES } from '../sniff/time-names.js';

export function partsAxis(columns: readonly number[]): TimeAxis {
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
  const faultIn: TimeAxis['faultIn'] = (row) =>
    columns.find((_, part) => !partsAxis(columns.slice(0, part + 1)).read(row, new Moment()));
  return { columns, dated: true, read, faultIn, isLocal: ALWAYS };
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

export function namedParts(free: readonly Profile[]): TimeAxis | undefined {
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
    const faultIn: TimeAxis['faultIn'] = (row) => partsAxis(parts).faultIn?.(row) ?? column.index;
    return { columns: [parts[0], column.index], dated: true, read, faultIn, isLocal: ALWAYS };
  }
  return undefined;
}
