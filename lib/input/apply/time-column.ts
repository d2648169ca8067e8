import { hooksOf } from '../hooks.js';
import { DATE_ORDERS, type DateOrder, type ReadOptions } from '../options.js';
import { quote, type Report } from '../report.js';
import { Moment } from '../../base/time/parse-time.js';
import { TOTAL, type Row } from '../cells/cells.js';
import { NumberList } from '../cells/number-list.js';
import type { TimeAxis } from '../sniff/date-form.js';
import { FIRST_SHORT_YEAR, settleCentury } from '../../base/time/short-years.js';

const ORDER_WORDS: Readonly<Record<DateOrder, string>> = { dmy: 'day first', mdy: 'month first', ymd: 'year first' };

interface Reading {
  order: DateOrder;
  times: NumberList;
}

/** Collects times. While 01/02/2024 could be either date, it keeps a reading for each order. */
export class TimeColumn {
  readonly #moment = new Moment();
  #readings: Reading[];
  #firstUnsure: { text: string; place: number; dotted: boolean } | undefined;
  #sawShortYear = false;
  /** By row, and only under `--zone`: 1 where the time is a wall clock's. */
  readonly isWall: NumberList | undefined;
  readonly nanos: NumberList | undefined;

  constructor(
    readonly axis: TimeAxis,
    /** Such as " in column Date". */
    private readonly where: (column: number) => string,
    private readonly options: ReadOptions,
    private readonly report: Report,
  ) {
    this.#readings = [{ order: options.dateOrder ?? 'ymd', times: new NumberList() }];
    if (options.zone !== undefined && axis.isLocal) this.isWall = new NumberList();
    if (axis.nanos) this.nanos = new NumberList();
  }

  /** Adds nothing, and gives false, if the row has no time that can be read. */
  push(row: Row, place: number): boolean {
    const moment = this.#moment;
    if (!this.axis.read(row, moment)) return false;
    if (moment.shortYear) this.#sawShortYear = true;
    if (moment.unsure && !this.#keepPossibleOrders(row, place)) return false;
    const readings = this.#readings;
    for (let at = 0; at < readings.length; at++) readings[at].times.push(moment.in(readings[at].order));
    this.isWall?.push(Number(this.axis.isLocal!(row)));
    this.nanos?.push(this.axis.nanos!(row));
    return true;
  }

  /** Whether the row's time lies past all so far, in the direction that they run. */
  continuesWith(row: Row): boolean {
    if (!this.axis.read(row, this.#moment)) return false;
    return this.#readings.some(({ order, times }) => {
      const [first, last] = [times.view()[0], times.view().at(-1)!];
      const step = this.#moment.in(order) - last;
      return step !== 0 && step * (last - first) >= 0;
    });
  }

  pushUnknown(): void {
    this.#readings[0].times.push(NaN);
    this.nanos?.push(0);
  }

  unreadable(row: Row, place: number): Error {
    const subject = `${quote(this.#textOf(row))}${this.where(this.axis.columns[0])}`;
    if (!this.axis.read(row, this.#moment)) {
      // Such a row may be a total, which --time none would make a value.
      if (this.#textOf(row).trim() === '') {
        const advice = 'Give it one, or remove it if it is a total.';
        return this.report.error('TIME', `this row has no time${this.where(this.axis.columns[0])}. ${advice}`, place);
      }
      if (TOTAL.test(this.#textOf(row).trim())) {
        return this.report.error('TIME', `${subject} is not a time. Remove the totals from among the rows.`, place);
      }
      const advice = 'Pass --time for another column, or --time none to keep the order of the file.';
      const fault = this.axis.faultIn?.(row);
      if (fault === undefined) return this.report.error('TIME', `${subject} is not a time. ${advice}`, place);
      const cause = `${quote(String(row.cell(fault) ?? ''))}${this.where(fault)}`;
      return this.report.error(
        'TIME',
        `${quote(this.#textOf(row))} is not a time, because of ${cause}. ${advice}`,
        place,
      );
    }
    const source = this.options.dateOrder ? '--date-order says' : 'earlier rows are';
    const message = `${subject} is no date with the ${ORDER_WORDS[this.#readings[0].order]}, as ${source}.`;
    return this.report.error('TIME', `${message} Pass another --date-order, or --time none.`, place);
  }

  finish(isInOrder: (times: Float64Array) => boolean): Float64Array {
    if (!this.#sawShortYear) return this.#choose(isInOrder);
    const firstYears = new Map(this.#readings.map(({ times }) => [times.view().buffer, settleCentury(times.view())]));
    const times = this.#choose(isInOrder);
    const first = firstYears.get(times.buffer) ?? FIRST_SHORT_YEAR;
    this.report.notice(`two-digit years are read as ${first} to ${first + 99}.`);
    return times;
  }

  #choose(isInOrder: (times: Float64Array) => boolean): Float64Array {
    const first = this.#readings[0].times.view();
    const agrees = ({ times }: Reading): boolean => times.view().every((time, row) => time === first[row]);
    if (this.#readings.length === 1 && this.#firstUnsure) this.#tellOrder(this.#readings[0]);
    if (this.#readings.slice(1).every(agrees)) return first;

    const { text, place, dotted } = this.#firstUnsure!;
    const subject = `${quote(text)}${this.where(this.axis.columns[0])}`;
    const ordered = this.options.sort ? [] : this.#readings.filter(({ times }) => isInOrder(times.view()));
    const likely = ordered.length > 0 ? ordered : this.#readings;
    // No country writes the month first with dots.
    const chosen = likely.length === 1 ? likely[0] : likely.find(({ order }) => dotted && order === 'dmy');
    if (!chosen) {
      const orders = likely.map(({ order }) => ORDER_WORDS[order]).join(' or the ');
      const flags = likely.map(({ order }) => `--date-order ${order}`).join(' or ');
      throw this.report.error('AMBIGUOUS', `${subject} may have the ${orders}. Pass ${flags}.`, place);
    }
    this.report.notice(`${subject} is read ${ORDER_WORDS[chosen.order]}. Pass --date-order to change that.`, place);
    this.#tellOrder(chosen);
    return chosen.times.view();
  }

  #tellOrder({ order }: Reading): void {
    if (!this.options.dateOrder) hooksOf(this.options).onInferred?.({ dateOrder: order });
  }

  #keepPossibleOrders(row: Row, place: number): boolean {
    const moment = this.#moment;
    if (!this.#firstUnsure) {
      this.#firstUnsure = { text: this.#textOf(row), place, dotted: moment.dotted };
      const [{ times }] = this.#readings;
      if (!this.options.dateOrder) this.#readings = DATE_ORDERS.map((order) => ({ order, times: times.copy() }));
    }
    if (this.#readings.length === 1) return !Number.isNaN(moment.in(this.#readings[0].order));
    const possible = this.#readings.filter(({ order }) => !Number.isNaN(moment.in(order)));
    if (possible.length > 0) this.#readings = possible;
    return possible.length > 0;
  }

  #textOf(row: Row): string {
    return this.axis.columns.map((column) => row.cell(column)).join(' ');
  }
}
