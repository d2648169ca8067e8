import type { InputFile } from '../source.js';
import { dateOf, parseClock } from '../../base/time/calendar.js';
import { parseMonth } from '../../base/time/calendar-names.js';
import { isNamed, PART_NAMES } from './time-names.js';
import { ArrayRow, kindOf, type Cell, type Row } from '../cells/cells.js';
import { countsUp, findColumn, listColumns, type Profile } from '../cells/columns.js';
import { profileOf } from './profile.js';
import { ColumnTable, type Shape, type Table } from '../apply/column-table.js';

/** A table with a row for each year, month or day, and a column for each of its parts. */
interface Grid {
  /** The columns that say when a row starts. */
  keys: Profile[];
  first: number;
  /** For each column from `first` on: its month, its day or its time of day. */
  parts: Cell[];
}

/** Where the headings count from `from` for exactly `length` columns. */
function runOf(numbers: readonly number[], from: number, length: number): number {
  return numbers.findIndex(
    (_, first) =>
      numbers[first - 1] !== from - 1 &&
      numbers[first + length] !== from + length &&
      first + length <= numbers.length &&
      numbers.slice(first, first + length).every((number, at) => number === from + at),
  );
}

function sequence(length: number, part: (at: number) => Cell): Cell[] {
  return Array.from({ length }, (_, at) => part(at));
}

function holdsYears({ kind, cells }: Profile): boolean {
  const years = cells.filter((cell) => /^(1[5-9]|2[01])\d\d$/.test(String(Number(cell))));
  return kind === 'number' && years.length >= cells.length * 0.6;
}

function findGrid(headings: readonly string[], before: (first: number) => Profile[]): Grid | undefined {
  const numbered = (pattern: RegExp): number[] => headings.map((name) => Number(pattern.exec(name)?.[1]));
  const grid = (first: number, parts: Cell[], ...tests: ((column: Profile) => boolean)[]): Grid | undefined => {
    const keys = first > 0 ? tests.map((test) => before(first).findLast(test)) : [undefined];
    return keys.every((key) => key !== undefined) ? { keys, first, parts } : undefined;
  };
  const isDay = ({ kind, cells }: Profile): boolean =>
    kind === 'date' || (kind === 'number' && cells.every((cell) => /^(19|20)\d{6}$/.test(String(cell))));
  const hours = numbered(/^(?:h|hr|he|hour)?[ _]?(\d\d?)$/i);
  const clocks = headings.map((name) => (name.includes(':') ? parseClock(name) : NaN));
  const firstClock = clocks.findIndex((clock) => !Number.isNaN(clock));
  const clockCount = clocks.findLastIndex((clock) => !Number.isNaN(clock)) + 1 - firstClock;
  const clocksRise = clocks
    .slice(firstClock + 1, firstClock + clockCount)
    .every((clock, at) => clock > clocks[firstClock + at]);
  const months = sequence(12, (at) => at + 1);
  return (
    grid(runOf(numbered(/^(?:q|qtr|quarter) ?([1-4])$/i), 1, 4), [1, 4, 7, 10], holdsYears) ??
    grid(runOf(numbered(/^(?:m|month)?[ _]?(\d\d?)$/i), 1, 12), months, holdsYears) ??
    grid(
      runOf(numbered(/^(?:d|day|value)?[ _]?(\d\d?)$/i), 1, 31),
      sequence(31, (at) => at + 1),
      holdsYears,
      (column) => isNamed(column, PART_NAMES[1]),
    ) ??
    grid(
      runOf(hours, 0, 24),
      sequence(24, (at) => `${at}:00`),
      isDay,
    ) ??
    grid(
      runOf(hours, 1, 24),
      sequence(24, (at) => `${at + 1}:00`),
      isDay,
    ) ??
    grid(clockCount >= 4 && clocksRise ? firstClock : -1, headings.slice(firstClock, firstClock + clockCount), isDay) ??
    // Last, since names in other languages take time to load.
    (headings.length > 12 && before(headings.length - 12).some(holdsYears)
      ? grid(
          runOf(
            headings.map((name) => parseMonth(name)),
            1,
            12,
          ),
          months,
          holdsYears,
        )
      : undefined)
  );
}

/** Years that count up, each with twelve values, and no header: the usual form of a climate index. */
function unnamedGrid({ columns, sample }: Shape, first: Profile | undefined): Grid | undefined {
  const fits = columns.length === 13 && columns.every(({ names }) => names.length === 0) && sample.length > 1;
  return fits && first && holdsYears(first) && countsUp(first.cells)
    ? { keys: [first], first: 1, parts: sequence(12, (at) => at + 1) }
    : undefined;
}

/** Reads a grid as a table with a row for each of its cells. */
function unfold({ keys, first, parts }: Grid, by: number | undefined, shape: Shape, file: InputFile): Table {
  const { options, report } = file;
  const nameOf = (column: number): string => shape.columns[column].names[0] ?? String(column + 1);
  const span = `${nameOf(first)} to ${nameOf(first + parts.length - 1)}`;
  const keyColumns = keys.map(({ index }) => index);
  const used = [...keyColumns, ...parts.map((_, at) => first + at), ...(by === undefined ? [] : [by])];
  const others = [...shape.columns.keys()].filter(
    (column) =>
      column >= (options.skipColumns ?? 0) && !used.includes(column) && shape.columns[column].names.length > 0,
  );
  const leftOut = others.length > 0 ? ` Left out: ${listColumns(shape.columns, others)}.` : '';
  report.notice(
    `columns ${first + 1} to ${first + parts.length} are read as parts of the time in column ${keyColumns.at(-1)! + 1}, one row after another.${leftOut}`,
  );

  const cellsOf = (row: Row): Cell[][] => {
    const start = keyColumns.map((column) => row.cell(column));
    const name = by === undefined ? null : row.cell(by);
    const isNoDay = (day: Cell): boolean =>
      start.length === 2 &&
      Number(day) > 28 &&
      Number.isNaN(dateOf(Number(start[0]), Number(start[1]) || parseMonth(String(start[1])), Number(day)));
    return parts.flatMap((part, at) => (isNoDay(part) ? [] : [[...start, part, row.cell(first + at), name]]));
  };
  const timeColumns = [...keys.keys(), keys.length].map((column) => column + 1);
  const columns = [...keys, { names: [] }, { names: [span], declared: shape.columns[first].declared }, { names: [] }];
  const sample = shape.sample
    .filter((cells) => kindOf(cells[keyColumns[0]]) !== 'text')
    .slice(0, 40)
    .flatMap((cells) => cellsOf(new ArrayRow(cells)));
  const table = new ColumnTable(
    { ...shape, columns, sample },
    {
      ...file,
      options: {
        ...options,
        skipColumns: 0,
        time: options.time ?? timeColumns,
        column: keys.length + 2,
        by: by === undefined ? undefined : keys.length + 3,
        onColumns: () =>
          options.onColumns?.({ values: [span], times: options.time === false ? [] : keyColumns.map(nameOf) }),
      },
    },
  );
  return {
    used,
    needsTimes: table.needsTimes,
    add(row, place) {
      if (used.every((column) => kindOf(row.cell(column)) === 'missing')) return;
      for (const cells of cellsOf(row)) table.add(new ArrayRow(cells), place);
    },
    continuesWith: (row) => table.continuesWith(new ArrayRow(cellsOf(row)[0])),
    finish: () => table.finish(),
  };
}

/** No heading of a day's 1,440 minutes is missed, and a far wider table is not searched. */
const MOST_COLUMNS = 1500;

/** A table for the grid that `shape` is, unless the options ask for its rows or columns as they stand. */
export function calendarGrid(shape: Shape, file: InputFile): Table | undefined {
  const { column, allColumns, time, rows, skipColumns = 0 } = file.options;
  const { columns, sample } = shape;
  if (column !== undefined || allColumns || time || columns.length < 5 || columns.length > MOST_COLUMNS)
    return undefined;
  const by = file.options.by === undefined ? undefined : findColumn(columns, file.options.by, '--by', file.report);
  const before = (first: number): Profile[] =>
    columns
      .slice(0, Math.min(first, 16))
      .map((one, index) => profileOf(one, index, sample, file.options))
      .filter(({ index }) => index >= skipColumns && index !== by);
  const inHeaderRow = (row: number): Grid | undefined =>
    findGrid(
      columns.map(({ names }) => names.at(row) ?? ''),
      before,
    );
  const hasTwoRows = columns.some(({ names }) => names.length > 1);
  const grid =
    inHeaderRow(0) ??
    (hasTwoRows ? inHeaderRow(-1) : undefined) ??
    (rows ? unnamedGrid(shape, before(1)[0]) : undefined);
  return grid && unfold(grid, by, shape, file);
}
