import { DAY } from '../../base/time/calendar.js';
import { Moment } from '../../base/time/parse-time.js';
import { FIRST_SHORT_YEAR, settleCentury } from '../../base/time/short-years.js';
import { zoneNamed } from '../../base/time/zone.js';
import { type Row, TOTAL } from '../cells/cells.js';
import { NumberList } from '../cells/number-list.js';
import { DATE_ORDERS, type DateOrder, type ReadOptions } from '../options.js';
import type { TimeForm } from '../recipe.js';
import { quote, type Report } from '../report.js';
import { orNoTimes } from './row-order.js';
import { faultIn, midnightOffset, timeReader } from './time-reader.js';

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
  /** Once `finish` has settled it by the cells. */
  dateOrder: DateOrder | undefined;
  /** The least and the greatest offset, while all stamps are local midnights. */
  #midnights: [number, number] | undefined;

  constructor(
    private readonly form: TimeForm,
    /** Such as " in column Date". */
    private readonly where: (column: number) => string,
    private readonly options: ReadOptions,
    private readonly report: Report,
    readonly axis = timeReader(form),
  ) {
    this.#readings = [{ order: options.dateOrder ?? 'ymd', times: new NumberList() }];
    if (options.zone !== undefined && axis.isLocal) this.isWall = new NumberList();
    if (axis.nanos) this.nanos = new NumberList();
    if (form.midnights) this.#midnights = [Infinity, -Infinity];
  }

  /** An offset within half a day of each stamp's, if all are local midnights and some are not UTC's. */
  get midnightOffset(): number | undefined {
    const [least, most] = this.#midnights ?? [0, 0];
    return least <= most && most - least < DAY && (least !== 0 || most !== 0) ? (least + most) / 2 : undefined;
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
    if (this.#midnights) {
      const offset = midnightOffset(row.cell(this.axis.columns[0]), this.form.midnights!);
      const [least, most] = this.#midnights;
      this.#midnights = Number.isNaN(offset) ? undefined : [Math.min(least, offset), Math.max(most, offset)];
    }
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

  /** Whether the zone's clocks skipped the row's time. */
  isSkipped(row: Row): boolean {
    if (!this.isWall || !this.axis.read(row, this.#moment) || !this.axis.isLocal!(row)) return false;
    const walls = this.#readings
      .map(({ order }) => this.#moment.in(order))
      .filter((wall) => wall % DAY !== 0 && !Number.isNaN(wall));
    return walls.length > 0 && walls.every((wall) => Number.isNaN(zoneNamed(this.options.zone!).earliest(wall)));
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
      const advice = `Correct it, or pass --time for another column${orNoTimes(this.#readings[0].times.view())}.`;
      const fault = faultIn(this.form, row);
      if (fault === undefined) return this.report.error('TIME', `${subject} is not a time. ${advice}`, place);
      const cause = `${quote(String(row.cell(fault) ?? ''))}${this.where(fault)}`;
      return this.report.error(
        'TIME',
        `${quote(this.#textOf(row))} is not a time, because of ${cause}. ${advice}`,
        place,
      );
    }
    const source = this.options.dateOrder ? '--date-order or the recipe says' : 'earlier rows are';
    const message = `${subject} is no date with the ${ORDER_WORDS[this.#readings[0].order]}, as ${source}.`;
    return this.report.error(
      'TIME',
      `${message} Correct it, or pass another --date-order${orNoTimes(this.#readings[0].times.view())}.`,
      place,
    );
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
    if (this.#readings.length === 1 && this.#firstUnsure) this.dateOrder = this.#readings[0].order;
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
    this.dateOrder = chosen.order;
    return chosen.times.view();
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
