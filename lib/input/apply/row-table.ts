import type { Series } from '../../base/types.js';
import type { InputFile } from '../source.js';
import { hasOffset, Moment, parseMoment } from '../../base/time/parse-time.js';
import { ArrayRow, kindOf, markShownBy, type Cell, type Row } from '../cells/cells.js';
import { toInstant } from '../../base/time/zone.js';
import { NumberList } from '../cells/number-list.js';
import { countsUp, findColumn, listColumns, plainName, type Column } from '../cells/columns.js';
import { nameIn, pick, sortedRows, trendOf } from './row-order.js';
import { calendarGrid } from '../sniff/calendar-grid.js';
import { withPartition, type Partition } from '../formats/create-table.js';
import { warnOfSentinel } from './sentinel.js';
import { columnTables, type Shape, type Table } from './column-table.js';
import type { TimeAxis } from '../sniff/time-form.js';
import { TimeColumn } from './time-column.js';
import { ValueColumn } from './value-column.js';

const HEADER_AXIS: TimeAxis = {
  columns: [0],
  dated: true,
  read: (row, moment) => parseMoment(String(row.cell(0)).replace(/^(\d{4})( \[YR\d{4}\])?$/, '$1-01'), moment),
};

/** Where the dates in a header start, if they run to its end. Columns before them, such as a latitude, are no values. */
function firstDated(columns: readonly Column[]): number {
  const moment = new Moment();
  const end = columns.findLastIndex(({ names }) => names.length > 0);
  let first = end + 1;
  while (first > 0 && HEADER_AXIS.read(new ArrayRow([columns[first - 1].names.at(-1) ?? '']), moment)) first--;
  // Names that merely count through 1000 are no years.
  const counts = first > 0 && kindOf(columns[first - 1].names.at(-1)) === 'number';
  return first < end && !counts ? first : 0;
}

const LABEL_NAME = /^(id|index|no|year|label|class|classlabel|target|category|.*_id)$/;

/** The columns of samples, by the header: dates, or names numbered in a row, without the labels on either side. */
function sampleColumns(columns: readonly Column[]): [first: number, end: number] {
  const dated = firstDated(columns);
  const names = columns.map((column) => column.names.at(-1) ?? '');
  if (dated > 0 || names.every((name) => name === '')) return [dated, Infinity];
  const last = names.findLastIndex((name) => name !== '');
  const numbers = names.map((name) => /\d+(?=\D*$)/.exec(name)?.[0]);
  const [from, to] = [numbers.findIndex(Boolean), numbers.findLastIndex(Boolean) + 1];
  const isRun =
    to - from > 2 && to - from > last / 2 && countsUp(numbers.slice(from, to).map((number) => number ?? 'none'));
  if (isRun) return [from, to > last ? Infinity : to];
  const isLabel = (name: string): boolean => LABEL_NAME.test(plainName(name));
  return [
    Math.max(
      0,
      names.findIndex((name) => !isLabel(name)),
    ),
    isLabel(names[last]) ? last : Infinity,
  ];
}

/** Whole numbers of which few differ, beside rows of fractions: the classes of a set of training series. */
function looksLikeClasses(sample: readonly (readonly Cell[])[], column: number): boolean {
  const isWhole = (cell: Cell | undefined): boolean => Number.isInteger(Number(cell));
  const cells = sample.map((row) => Number(row[column]));
  const fractions = sample.every((row) => row.slice(column + 1, column + 4).some((cell) => !isWhole(cell)));
  return sample.length > 1 && fractions && cells.every(isWhole) && (new Set(cells).size <= 64 || countsUp(cells));
}

/** Each row is a series. Dates or years in the header are its times. */
class RowTable implements Table {
  readonly used: readonly number[];
  readonly needsTimes = false;
  readonly #file: InputFile;
  readonly #by: number | undefined;
  readonly #firstColumn: number;
  readonly #endColumn: number;
  readonly #values: ValueColumn;
  readonly #times: Float64Array | undefined;
  readonly #names: string[] = [];
  readonly #starts = new NumberList();

  constructor({ columns, sample, semicolons, delimiter }: Shape, file: InputFile) {
    const { options, report } = file;
    const { by, skipColumns = 0 } = options;
    this.#file = file;
    this.#by = by === undefined ? undefined : findColumn(columns, by, '--by', report);
    this.used = [...columns.keys()];
    const [first, end] = sampleColumns(columns);
    [this.#firstColumn, this.#endColumn] = [Math.max(skipColumns, first), end];
    const labels = this.used.filter(
      (column) => column >= skipColumns && column !== this.#by && (column < first || column >= end),
    );
    if (labels.length > 0) {
      report.notice(
        `the values start in column ${this.#firstColumn + 1}. Left out as labels, by the header: ${listColumns(columns, labels)}.`,
      );
    }
    const holdsValues = (_: unknown, column: number): boolean =>
      column >= this.#firstColumn && column < this.#endColumn && column !== this.#by;
    const firstCells = sample.slice(0, 20).map((row) => row.filter(holdsValues).slice(0, 100));
    if (firstCells.length === 0 || firstCells.every((cells) => cells.length === 0)) {
      const orDelimiter = delimiter === undefined ? '' : ', or pass --delimiter';
      throw report.error('COLUMN', `no column is left for the values. Lower --skip-columns${orDelimiter}.`);
    }
    if (firstCells.every(([cell]) => ['text', 'date'].includes(kindOf(cell, options.missing)))) {
      const advice = 'Pass --by to name each series after that column, or --skip-columns to ignore it.';
      throw report.error('COLUMN', `the rows start with text. ${advice}`);
    }
    if (this.#firstColumn === 0 && this.#by !== 0 && !columns[0].names.length && looksLikeClasses(sample, 0)) {
      report.notice('column 1 looks like labels, but is read as values. Pass --skip-columns 1 to leave it out.');
    }
    this.#values = new ValueColumn('', { own: markShownBy(firstCells.flat()), semicolons }, options, report);
    const headings = columns.filter(holdsValues).map(({ names }) => new ArrayRow([names.at(-1) ?? '']));
    while (headings.at(-1)?.cell(0) === '') headings.pop();
    const times = new TimeColumn(HEADER_AXIS, () => ' in the header', options, report);
    if (options.time !== false && headings.length > 0 && headings.every((heading) => times.push(heading, 1))) {
      this.#times = times.finish((reading) => trendOf(reading).direction !== 'mixed');
      const isLocal = !hasOffset(String(headings[0].cell(0)));
      if (isLocal) this.#times = this.#times.map((time) => toInstant(time, options.zone));
    }
    const span = `${this.#firstColumn + 1} to ${Math.min(this.#endColumn, columns.length)}`;
    options.onColumns?.({ values: [span], times: [] });
  }

  add(row: Row, place: number): void {
    const start = this.#values.length;
    let end = Math.min(row.width, this.#endColumn);
    // Empty cells at the end only pad a short series.
    while (end > 0 && row.cell(end - 1) === '') end--;
    if (this.#times && end === 1 && this.#firstColumn > 1) {
      return this.#file.report.noticeOnce('rows with nothing after their first cell are skipped as notes.', place);
    }
    this.#starts.push(start);
    if (this.#by !== undefined) this.#names.push(nameIn(row.cell(this.#by)));
    for (let column = this.#firstColumn; column < end; column++) {
      if (column !== this.#by) this.#values.push(row.cell(column), place);
    }
    if (!this.#times) return;
    while (this.#values.length - start < this.#times.length) this.#values.push(null, place);
    if (this.#values.length - start > this.#times.length) {
      throw this.#file.report.error('FORMAT', 'this row has more values than the header has times.', place);
    }
  }

  continuesWith(): boolean {
    return false;
  }

  *finish(): Generator<Series> {
    const values = this.#values.finish();
    warnOfSentinel(values, '', this.#file.report);
    const order = this.#timeOrder();
    const starts = this.#starts.view();
    for (let row = 0; row < starts.length; row++) {
      yield {
        name: this.#names[row] ?? String(row + 1),
        values: pick(values.subarray(starts[row], starts[row + 1]), order),
        ...(this.#times && { times: pick(this.#times, order) }),
      };
    }
  }

  #timeOrder(): Uint32Array | undefined {
    const { options, report } = this.#file;
    const direction = this.#times ? trendOf(this.#times).direction : 'rising';
    if (direction === 'rising') return undefined;
    if (direction === 'falling') report.notice('the newest column comes first, so the values were put in time order.');
    else if (!options.sort) {
      throw report.error('ORDER', 'the times in the header are out of order. Pass --sort, or --time none.');
    }
    return sortedRows(this.#times!);
  }
}

export function createTable(shape: Shape, file: InputFile & { partition?: Partition }): Table {
  const create = (whole: Shape): Table => calendarGrid(whole, file) ?? columnTables(whole, file);
  if (file.options.rows) return calendarGrid(shape, file) ?? new RowTable(shape, file);
  return file.partition?.length ? withPartition(shape, file.partition, create) : create(shape);
}
