import { parseMonth } from '../../base/time/calendar-names.js';
import { parseClock } from '../../base/time/calendar.js';
import { gridColumns, unfoldRow } from '../apply/plan-table.js';
import { ArrayRow, type Cell, kindOf } from '../cells/cells.js';
import { type Column, countsUp, findColumn, listColumns, nameOf, type Profile, type Shape } from '../cells/columns.js';
import { byColumns } from '../options.js';
import type { TablePlan } from '../recipe.js';
import type { InputFile } from '../source.js';
import { planColumns } from './columns-plan.js';
import { profileOf } from './profile.js';
import { isNamed, PART_NAMES } from './time-names.js';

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
  // An interval stands for its start.
  const starts = headings.map((name) => name.replace(/^(\d\d?:\d\d(?::\d\d)?) ?(?:[-–~]|to) ?\d\d?:\d\d.*/, '$1'));
  const clocks = starts.map((name) => (name.includes(':') ? parseClock(name) : NaN));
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
    grid(clockCount >= 4 && clocksRise ? firstClock : -1, starts.slice(firstClock, firstClock + clockCount), isDay) ??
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

/** Plans a table with a row for each of the grid's cells. */
function unfold({ keys, first, parts }: Grid, by: number | undefined, shape: Shape, file: InputFile): TablePlan {
  const { options, report } = file;
  const grid = { keys: keys.map(({ index }) => index), first, parts, by };
  const span = `${nameOf(shape.columns, first)} to ${nameOf(shape.columns, first + parts.length - 1)}`;
  const used = gridColumns(grid);
  const others = [...shape.columns.keys()].filter(
    (column) =>
      column >= (options.skipColumns ?? 0) && !used.includes(column) && shape.columns[column].names.length > 0,
  );
  const leftOut = others.length > 0 ? ` Left out: ${listColumns(shape.columns, others)}.` : '';
  report.notice(
    `columns ${first + 1} to ${first + parts.length} are read as parts of the time in column ${grid.keys.at(-1)! + 1}, one row after another.${leftOut}`,
  );
  const columns: Column[] = [
    ...grid.keys.map((key) => shape.columns[key]),
    { names: [] },
    { names: [span], declared: shape.columns[first].declared },
    { names: [] },
  ];
  const sample = shape.sample
    .filter((cells) => kindOf(cells[grid.keys[0]]) !== 'text')
    .slice(0, 40)
    .flatMap((cells) => unfoldRow(grid, new ArrayRow(cells)));
  const own = {
    skipColumns: 0,
    time: options.time ?? [...keys.keys(), keys.length].map((column) => column + 1),
    column: keys.length + 2,
    by: by === undefined ? undefined : keys.length + 3,
  };
  const profiles = columns.map((column, index) => profileOf(column, index, sample, options));
  const block = planColumns({ ...shape, columns, sample }, profiles, { ...file, options: { ...options, ...own } });
  const shown = {
    values: [span],
    times: options.time === false ? [] : grid.keys.map((key) => nameOf(shape.columns, key)),
  };
  return { kind: 'grid', columns, delimiter: shape.delimiter, grid, block, shown };
}

/** No heading of a day's 1,440 minutes is missed, and a far wider table is not searched. */
const MOST_COLUMNS = 1500;

/** A plan for the grid that `shape` is, unless the options ask for its rows or columns as they stand. */
export function planGrid(shape: Shape, file: InputFile): TablePlan | undefined {
  const { column, allColumns, time, rows, skipColumns = 0 } = file.options;
  const { columns, sample } = shape;
  if (column !== undefined || allColumns || time || columns.length < 5 || columns.length > MOST_COLUMNS)
    return undefined;
  const [choice, second] = byColumns(file.options);
  if (second !== undefined) return undefined;
  const by = choice === undefined ? undefined : findColumn(columns, choice, '--by', file.report);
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
