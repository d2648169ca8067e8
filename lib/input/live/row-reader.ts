import { plainNumber } from '../../base/parse-number.js';
import { showTime } from '../../base/time/calendar.js';
import { Moment } from '../../base/time/parse-time.js';
import { zoneNamed } from '../../base/time/zone.js';
import { countOf } from '../../output/format-numbers.js';
import { midnightOffset, type TimeReader } from '../apply/time-reader.js';
import { ValueColumn } from '../apply/value-column.js';
import { markShownBy, type Row } from '../cells/cells.js';
import { labelOf } from '../cells/columns.js';
import { splitUnit } from '../cells/unit.js';
import { DATE_ORDERS, type DateOrder, type DecimalMark } from '../options.js';
import { quote } from '../report.js';
import type { InputFile } from '../source.js';
import { LocalClock } from './local-clock.js';
import type { RowLayout } from './row-layout.js';

export interface LiveRow {
  series: string | undefined;
  time: number | undefined;
  /** The time, or what orders rows that have no date, such as elapsed seconds. */
  order: number | undefined;
  value: number | bigint;
  /** From the cell, or from a column of units. */
  unit: string | undefined;
  /** Of a stamp at a local midnight. */
  midnightOffset?: number;
  line: number;
}

/** Reads each row's cells at once. No later row can settle a doubt about one, so a doubt is an error. */
export class RowReader {
  readonly takesBlankRows: boolean;
  readonly #moment = new Moment();
  readonly #clock: LocalClock | undefined;
  #mark: DecimalMark | undefined;
  /** Of the last cell that was read. */
  #unit: string | undefined;
  /** The orders that every date so far has allowed. */
  #dateOrders: readonly DateOrder[];

  constructor(
    private readonly layout: RowLayout,
    private readonly delimiter: string,
    private readonly file: InputFile,
  ) {
    const { decimal, dateOrder, zone, missing = [] } = file.options;
    this.#clock = zone === undefined ? undefined : new LocalClock(zoneNamed(zone));
    this.#mark = decimal;
    this.#dateOrders = dateOrder ? [dateOrder] : DATE_ORDERS;
    this.takesBlankRows = !layout.axis && layout.series === undefined && missing.includes('');
  }

  /** A row that is refused settles nothing about those after it. */
  read(row: Row, line: number): LiveRow {
    const mark = this.#mark;
    const dateOrders = this.#dateOrders;
    try {
      return this.#read(row, line);
    } catch (error) {
      this.#mark = mark;
      this.#dateOrders = dateOrders;
      throw error;
    }
  }

  #read(row: Row, line: number): LiveRow {
    const { columns, axis, value } = this.layout;
    if (row.width !== columns.length) this.#checkWidth(row, line);
    const series = this.layout.series === undefined ? undefined : String(row.cell(this.layout.series) ?? '');
    if (series === '') throw this.file.report.error('FORMAT', 'the row names no series.', line);
    let order = axis && this.#timeOf(row, axis, line);
    // Before the clock, which remembers each time that it is given.
    const read = this.#valueOf(String(row.cell(value) ?? ''), line);
    if (order !== undefined && this.#clock && axis?.isLocal?.(row))
      order = this.#inZone(this.#clock, order, series, line);
    return {
      series,
      time: axis?.dated ? order : undefined,
      order,
      value: read,
      unit: this.#unit ?? (String(row.cell(this.layout.units ?? Infinity) ?? '') || undefined),
      midnightOffset:
        (axis && this.layout.hasMidnights && midnightOffset(row.cell(axis.columns[0]), true)) || undefined,
      line,
    };
  }

  /** Empty cells at the end, and columns that are not read, may come and go; but between spaces that shifts the rest. */
  #checkWidth(row: Row, line: number): void {
    const { columns, value } = this.layout;
    const tooFew = row.width <= value || this.delimiter === ' ';
    const filled =
      Array.from({ length: row.width }, (_, column) => row.cell(column)).findLastIndex((cell) => cell !== '') + 1;
    if (filled === 0 || (row.width < columns.length ? !tooFew : filled <= columns.length)) return;
    const message = `the row has ${countOf(row.width, 'cell')}, and the first row of data has ${columns.length}.`;
    throw this.file.report.error('FORMAT', `${message} If that was a title, pass --skip-lines.`, line);
  }

  #valueOf(cell: string, line: number): number | bigint {
    const { options, report } = this.file;
    this.#unit = undefined;
    const plain = plainNumber(cell, this.#mark ?? 'point');
    if (Math.abs(plain) <= Number.MAX_SAFE_INTEGER && !options.missing && (this.#mark || !cell.includes('.')))
      return plain;
    this.#mark ??= markShownBy([cell]);
    const { columns, value } = this.layout;
    const where = columns.length > 1 ? ` in column ${labelOf(columns[value], value)}` : '';
    const column = new ValueColumn(
      where,
      { decimal: this.#mark, unit: columns[value].unit && splitUnit(cell)?.[1], semicolons: this.delimiter === ';' },
      options,
      report,
    );
    column.push(cell, line);
    const [read] = column.finish();
    this.#unit = column.unit;
    if (!this.#mark && cell.includes('.') && !Number.isNaN(read)) this.#mark = 'point';
    return read;
  }

  #inZone(clock: LocalClock, wall: number, series: string | undefined, line: number): number {
    const time = clock.instantOf(wall, series);
    if (!Number.isNaN(time)) return time;
    throw this.file.report.error('TIME', `clocks in ${clock.zone.name} skipped ${showTime(wall)}. Check --zone.`, line);
  }

  #timeOf(row: Row, axis: TimeReader, line: number): number | undefined {
    const { report, options } = this.file;
    const moment = this.#moment;
    const text = (): string => axis.columns.map((column) => row.cell(column)).join(' ');
    if (!axis.read(row, moment)) {
      // `smi extract --times` leaves the time empty for a series that has none.
      if (this.layout.series !== undefined && text() === '') return undefined;
      const advice = 'Pass --time for another column, or --time none to do without times.';
      throw report.error('TIME', `${quote(text())} is not a time. ${advice}`, line);
    }
    if (!moment.unsure) return moment.time;
    let orders = this.#dateOrders.filter((order) => !Number.isNaN(moment.in(order)));
    // No country writes the month first with dots.
    if (moment.dotted && orders.includes('dmy')) orders = ['dmy'];
    if (orders.length === 0) {
      const source = options.dateOrder ? '--date-order' : 'the earlier rows';
      throw report.error('TIME', `${quote(text())} is no date in the order of ${source}.`, line);
    }
    const time = moment.in(orders[0]);
    if (orders.some((order) => moment.in(order) !== time)) {
      const flags = orders.map((order) => `--date-order ${order}`).join(' or ');
      throw report.error('AMBIGUOUS', `${quote(text())} may be several dates. Pass ${flags}.`, line);
    }
    this.#dateOrders = orders;
    return time;
  }
}
