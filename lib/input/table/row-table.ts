import type { Series } from '../../types.js';
import type { InputFile } from '../source.js';
import { Moment, parseMoment } from '../time/parse-time.js';
import { ArrayRow, kindOf, markShownBy, type Row } from './cells.js';
import { findColumn, type Column } from './columns.js';
import { nameIn, pick, sortedRows, trendOf } from './row-order.js';
import { ColumnTable, warnOfSentinel, type Shape, type Table } from './table.js';
import type { TimeAxis } from '../time/time-axis.js';
import { TimeColumn } from '../time/time-column.js';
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

/** Each row is a series. Dates or years in the header are its times. */
class RowTable implements Table {
  readonly used: readonly number[];
  readonly needsTimes = false;
  readonly #file: InputFile;
  readonly #by: number | undefined;
  readonly #firstColumn: number;
  readonly #values: ValueColumn;
  readonly #times: Float64Array | undefined;
  readonly #rows: { name: string; start: number }[] = [];

  constructor({ columns, sample, semicolons }: Shape, file: InputFile) {
    const { options, report } = file;
    const { by, skipColumns = 0 } = options;
    this.#file = file;
    this.#by = by === undefined ? undefined : findColumn(columns, by, '--by', report);
    this.used = [...columns.keys()];
    this.#firstColumn = Math.max(skipColumns, firstDated(columns));
    if (this.used.slice(skipColumns, this.#firstColumn).some((column) => column !== this.#by)) {
      report.notice(`the values start in column ${this.#firstColumn + 1}, where the dates in the header do.`);
    }
    const holdsValues = (_: unknown, column: number): boolean => column >= this.#firstColumn && column !== this.#by;
    const firstCells = sample.slice(0, 20).map((row) => row.filter(holdsValues).slice(0, 100));
    if (firstCells.length === 0 || firstCells.every((cells) => cells.length === 0)) {
      throw report.error('COLUMN', 'no column is left for the values. Lower --skip-columns, or pass --delimiter.');
    }
    if (firstCells.every(([cell]) => ['text', 'date'].includes(kindOf(cell, options.missing)))) {
      const advice = 'Pass --by to name each series after that column, or --skip-columns to ignore it.';
      throw report.error('COLUMN', `the rows start with text. ${advice}`);
    }
    this.#values = new ValueColumn('', { own: markShownBy(firstCells.flat()), semicolons }, options, report);
    const headings = columns.filter(holdsValues).map(({ names }) => new ArrayRow([names.at(-1) ?? '']));
    while (headings.at(-1)?.cell(0) === '') headings.pop();
    const times = new TimeColumn(HEADER_AXIS, ' in the header', options, report);
    if (options.time !== false && headings.length > 0 && headings.every((heading) => times.push(heading, 1))) {
      this.#times = times.finish((reading) => trendOf(reading).direction !== 'mixed');
    }
  }

  add(row: Row, place: number): void {
    const name = this.#by === undefined ? String(this.#rows.length + 1) : nameIn(row.cell(this.#by));
    const start = this.#values.length;
    let end = row.width;
    // Empty cells at the end only pad a short series.
    while (end > 0 && row.cell(end - 1) === '') end--;
    if (this.#times && end === 1 && this.#firstColumn > 1) {
      return this.#file.report.noticeOnce('rows with nothing after their first cell are skipped as notes.', place);
    }
    this.#rows.push({ name, start });
    for (let column = this.#firstColumn; column < end; column++) {
      if (column !== this.#by) this.#values.push(row.cell(column), place);
    }
    if (!this.#times) return;
    while (this.#values.length - start < this.#times.length) this.#values.push(null, place);
    if (this.#values.length - start > this.#times.length) {
      throw this.#file.report.error('FORMAT', 'this row has more values than the header has times.', place);
    }
  }

  finish(): Series[] {
    const values = this.#values.finish();
    warnOfSentinel(values, '', this.#file.report);
    const order = this.#timeOrder();
    return this.#rows.map(({ name, start }, row) => ({
      name,
      values: pick(values.subarray(start, this.#rows[row + 1]?.start), order),
      ...(this.#times && { times: pick(this.#times, order) }),
    }));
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

export function createTable(shape: Shape, file: InputFile): Table {
  return file.options.rows ? new RowTable(shape, file) : new ColumnTable(shape, file);
}
