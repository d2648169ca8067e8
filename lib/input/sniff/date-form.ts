// Which columns give a row's date, and how.
import { parseMonth } from '../../base/time/calendar-names.js';
import { dateOf } from '../../base/time/calendar.js';
import { epochUnitOf, isRecentEpoch } from '../../base/time/parse-time.js';
import { compactTime, epochReader, YEAR_PART_READERS } from '../apply/time-reader.js';
import { type Cell, kindOf, mostly, numberIn } from '../cells/cells.js';
import type { Profile } from '../cells/columns.js';
import type { ReadOptions } from '../options.js';
import type { TimePart, YearPart } from '../recipe.js';
import { isNamed, PART_NAMES, SHORT_PART_NAMES } from './time-names.js';

export function isMonotonic(cells: readonly Cell[]): boolean {
  const steps = cells.slice(1).map((cell, row) => Math.sign(numberIn(cell) - numberIn(cells[row])));
  return Math.abs(steps.reduce((sum, step) => sum + (step || 0), 0)) >= steps.length * 0.8;
}

function numberPart(profile: Profile, trusted: boolean, { epoch }: ReadOptions): TimePart | undefined {
  const { index: column, cells } = profile;
  if (epoch) return { column, reads: epoch };
  const digits = String(numberIn(cells[0])).length;
  const [earliest, latest] = [dateOf(trusted && digits <= 8 ? 1000 : 1850, 1, 1), dateOf(2200, 1, 1)];
  const mayBeCompact = digits >= 6 || (trusted && !isNamed(profile, /^(t|time|ts|timestamps?)$/));
  const isCompact = (cell: Cell): boolean =>
    compactTime(cell, digits) >= earliest && compactTime(cell, digits) < latest;
  if (mayBeCompact && mostly(cells, isCompact) && !isNamed(profile, /epoch|unix/))
    return { column, reads: 'compact', digits };
  const isShortDate = (cell: Cell): boolean =>
    /^\d{6}$/.test(String(cell)) && kindOf(String(cell).replace(/(..)(?=..)/g, '$1/')) === 'date';
  if (isNamed(profile, /^(date|datum|yymmdd|ddmmyy)$/) && mostly(cells, isShortDate))
    return { column, reads: 'sixDigits' };
  const counts = cells.map(numberIn);
  const unit = epochUnitOf(counts.reduce((most, count) => Math.max(most, Math.abs(count) || 0), 0));
  if (!unit || !(trusted || mostly(cells, (cell) => isRecentEpoch(numberIn(cell), unit)))) return undefined;
  // The greatest count may come after a change of unit.
  const first = epochUnitOf(counts[0]) ?? unit;
  const continues = counts.map(epochReader(first)).every((time) => time < latest);
  return { column, reads: continues ? first : unit, mayChangeUnit: true };
}

/** `trusted`: a name or a flag says that the column holds times. */
export function datePart(profile: Profile, trusted: boolean, options: ReadOptions): TimePart | undefined {
  const { index: column, declared, kind, local } = profile;
  if (declared === 'date') return { column, reads: local ? 'wall' : 'instant' };
  if (kind === 'date') return { column, reads: 'text' };
  return kind === 'number' ? numberPart(profile, trusted, options) : undefined;
}

export function orderPart({ index: column, kind }: Profile): TimePart | undefined {
  return kind === 'clock'
    ? { column, reads: 'timeOfDay' }
    : kind === 'number'
      ? { column, reads: 'elapsed' }
      : undefined;
}

/** In the order of `PART_NAMES`. */
export const CALENDAR_PARTS = ['year', 'month', 'day', 'hours', 'minutes', 'seconds'] as const;

const YEAR_PART_NAMES: readonly [YearPart, RegExp][] = [
  ['dayOfYear', /^(doy|dayofyear|day_of_year|yday)$/],
  ['week', /^(week|wk|woche|kw)$/],
  ['quarter', /^(quarter|qtr|quartal|period)$/],
];

/** A day of the year, a week or a quarter. */
export function partOfYear(free: readonly Profile[]): TimePart | undefined {
  for (const [reads, name] of YEAR_PART_NAMES) {
    const fits = (cell: Cell): boolean => !Number.isNaN(YEAR_PART_READERS[reads](2000, cell));
    const found = free.find((column) => isNamed(column, name) && mostly(column.cells, fits));
    if (found) return { column: found.index, reads };
  }
  return undefined;
}

function isMonth(cell: Cell): boolean {
  return parseMonth(String(cell)) > 0;
}

function holdsMonths({ kind, cells }: Profile): boolean {
  return kind === 'text' && isMonth(cells[0]) && cells.filter(isMonth).length >= cells.length * 0.9;
}

/** Year, month, day and so on, by the columns' names. A letter names a part only beside the one before it. */
export function namedParts(free: readonly Profile[]): TimePart[] | undefined {
  const parts: TimePart[] = [];
  for (const [at, pattern] of PART_NAMES.entries()) {
    const [least, most] = at === 0 ? [1000, 2200] : [0, [12, 31, 24, 59, 60][at - 1]];
    const fits = (cell: Cell): boolean =>
      (numberIn(cell) >= least && numberIn(cell) <= most) || (at === 1 && isMonth(cell));
    const follows = (column: Profile): boolean =>
      at === 0
        ? column.kind === 'number' &&
          fits(column.cells[0]) &&
          free.some((next) => next.index === column.index + 1 && holdsMonths(next))
        : column.index === parts[at - 1].column + 1 &&
          (isNamed(column, SHORT_PART_NAMES[at - 1]) || (at === 1 && holdsMonths(column)));
    const found = free
      .filter(
        (other) => !parts.some(({ column }) => column === other.index) && (isNamed(other, pattern) || follows(other)),
      )
      .find(({ cells }) => cells.filter(fits).length >= cells.length * 0.9);
    if (!found) break;
    parts.push({ column: found.index, reads: CALENDAR_PARTS[at] });
  }
  if (parts.length !== 1) return parts.length > 1 ? parts : undefined;
  const other = partOfYear(free);
  return other && [...parts, other];
}
