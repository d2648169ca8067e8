import { isMissing } from '../../base/parse-number.js';
import { type Cell, isBlank, kindOf, type Row } from '../cells/cells.js';
import {
  type Column,
  labelOf,
  listColumns,
  nameOf,
  quantityOf,
  seriesNames,
  severalNumberColumns,
} from '../cells/columns.js';
import { Places } from '../cells/number-list.js';
import { splitUnit } from '../cells/unit.js';
import type { ColumnsPlan, How, NumberForm, Read, TablePlan } from '../recipe.js';
import { quote } from '../report.js';
import type { InputFile } from '../source.js';
import { Labels } from './labels.js';
import { PassedOver, type Undecided } from './passed-over.js';
import { type Group, groupsOf, Keys, pick, take, trendOf } from './row-order.js';
import { refuseSentinel } from './sentinel.js';
import type { Table } from './table.js';
import { TimeColumn } from './time-column.js';
import { type Settled, TimeOrder } from './time-order.js';
import { type ColumnValues, ValueColumn } from './value-column.js';

interface Filled {
  values: ColumnValues;
  name: string;
  how: How;
}

const isEmpty = (cell: Cell): boolean => cell === null || (typeof cell === 'string' && isMissing(cell));

/** Columns of values, with perhaps times and columns of series names. */
export class ColumnTable implements Table {
  readonly used: readonly number[];
  readonly parsed: readonly number[];
  readonly needsTimes: boolean;
  readonly #columns: readonly Column[];
  readonly #values: { column: number; cells: ValueColumn }[];
  /** Columns whose numbers started late. */
  #late: { column: number; cells: ValueColumn }[] = [];
  readonly #times: TimeColumn | undefined;
  readonly #passedOver: PassedOver | undefined;
  readonly #by: readonly number[];
  readonly #keys: Keys | undefined;
  readonly #labels: Labels | undefined;
  readonly #places = new Places();
  #length = 0;
  #isZoneless = false;
  /** In a table that needs no times, the first row whose time is empty. */
  #firstUntimed: { row: number; place: number } | undefined;

  constructor(
    private readonly table: TablePlan,
    private readonly plan: ColumnsPlan,
    private readonly file: InputFile,
  ) {
    const { options, report } = file;
    const { values, by, time, labels, undecided } = plan;
    this.#columns = table.columns;
    this.#by = by;
    this.needsTimes = plan.needsTimes;
    this.#values = values.map((form) => this.#valueColumn(form.column, form));
    if (by.length > 0) this.#keys = new Keys();
    if (time) this.#times = new TimeColumn(time, (column) => this.#where(column), options, report);
    if (labels.length > 0) this.#labels = new Labels(plan, table.columns, report);
    if (undecided.length > 0)
      this.#passedOver = new PassedOver(undecided, options.missing, (...met) => this.#metLateData(...met));
    this.parsed = [...values, ...(time?.parts ?? [])].map(({ column }) => column);
    this.used = [...new Set([...this.parsed, ...by, ...[...labels, ...undecided].map(({ column }) => column)])];
  }

  offer(row: Row, place: number): boolean {
    const times = this.#times;
    const by = this.#by;
    // Some exports keep an empty row for the hour that clocks skip.
    if (times?.isWall && this.#values.every(({ column }) => isEmpty(row.cell(column))) && times.isSkipped(row))
      return true;
    if (times && !times.push(row, place)) {
      if (this.needsTimes) return [...this.parsed, ...by].every((column) => kindOf(row.cell(column)) === 'missing');
      times.pushUnknown();
      if (this.lacksTime(row)) this.#firstUntimed ??= { row: this.#length, place };
    }
    if (this.#length === 0)
      this.#isZoneless = this.file.options.zone === undefined && times?.axis.isLocal?.(row) === true;
    if (times ?? this.#labels) this.#places.note(this.#length, place);
    this.#passedOver?.check(row, place);
    const values = this.#values;
    for (let at = 0; at < values.length; at++) values[at].cells.push(row.cell(values[at].column), place);
    if (this.#late.length > 0) this.#addLate(row, place);
    this.#keys?.push(by.length === 1 ? row.cell(by[0]) : by.map((column) => row.cell(column) ?? '').join('/'));
    this.#labels?.push(row);
    this.#length++;
    return true;
  }

  refusal(row: Row, place: number): Error {
    return this.#times!.unreadable(row, place);
  }

  continuesWith(row: Row): boolean {
    return this.#times?.continuesWith(row) ?? false;
  }

  lacksTime(row: Row): boolean {
    return this.#times?.axis.columns.every((column) => isBlank(row.cell(column))) ?? false;
  }

  *finish(): Generator<Read> {
    const { plan, file } = this;
    if (this.#firstUntimed?.row === this.#length - 1 && this.#length > 2 && !this.#keys) {
      file.report.notice('skipped the last row, which has no time and may be a total.', this.#firstUntimed.place);
      this.#length--;
    }
    const groups: Iterable<Group> = this.#keys ? groupsOf(this.#keys, file.report) : [{ name: '' }];
    const allTimes = this.#times?.finish((reading) => {
      for (const { rows } of groups) if (trendOf(take(reading, rows)).direction === 'mixed') return false;
      return true;
    });
    const [isWall, nanos] = [this.#times?.isWall?.view(), this.#times?.nanos?.view()];
    const timeOrder = new TimeOrder(plan, this.#isZoneless, file);
    const columns = this.#finishValues(timeOrder);
    for (const { name, rows } of groups) {
      const placeOf = (at: number): number => this.#places.of(rows ? rows[at] : at);
      let times = allTimes && take(allTimes.subarray(0, this.#length), rows);
      const { order, newestFirst, repeatsTimes }: Settled = !times
        ? {}
        : timeOrder.settle({
            name: rows && name,
            times,
            isWall: isWall && take(isWall, rows),
            nanos: nanos && take(nanos.subarray(0, this.#length), rows),
            placeOf,
            onUneven: (keys) => this.#labels?.refuseSeveralSeries(keys, rows, placeOf),
          });
      const labelled = this.#labels?.quantityOf(rows, placeOf);
      const arrange = <Items extends ColumnValues>(items: Items): Items =>
        order === 'reverse' ? (items.reverse() as Items) : pick(items, order);
      times = times && this.#times!.axis.dated ? arrange(times) : undefined;
      for (const column of columns) {
        const own = !plan.isWide ? name : rows ? `${name}/${column.name}` : column.name;
        // Under `by`, the series' name says what a label would.
        const quantity = labelled && { ...column.how.quantity, ...labelled, ...(rows && { label: undefined }) };
        const how = quantity ? { ...column.how, quantity } : column.how;
        yield { name: own, values: arrange(take(column.values, rows)), times, how, newestFirst, repeatsTimes };
      }
    }
  }

  #where(column: number): string {
    return ` in column ${labelOf(this.#columns[column], column)}`;
  }

  #valueColumn(column: number, form: NumberForm): { column: number; cells: ValueColumn } {
    const where = this.#columns.length > 1 ? this.#where(column) : '';
    return { column, cells: new ValueColumn(where, form, this.file.options, this.file.report) };
  }

  #metLateData({ column, word }: Undecided, kind: 'number' | 'date', place: number): void {
    const { options, report } = this.file;
    const { rule, form } = this.plan.lateNumbers;
    if (kind === 'date') {
      if (this.#times || options.time === false) return;
      const advice = 'Give the rows above their dates, or pass --time none if the oldest row comes first.';
      throw report.error('TIME', `there are dates${this.#where(column)} only from here on. ${advice}`, place);
    }
    if (rule === 'ignore') return;
    if (rule === 'refuse') {
      const both = [this.#values[0].column, column].sort((one, other) => one - other);
      throw report.error('COLUMN', `${severalNumberColumns(this.#columns, both)}.`, place);
    }
    if (word !== undefined) {
      const message = `numbers follow ${quote(word)}${this.#where(column)}.`;
      throw report.error('VALUE', `${message} Pass --missing ${quote(word)} to read it as a gap.`, place);
    }
    const late = this.#valueColumn(column, form);
    while (late.cells.length < this.#length) late.cells.push(null, place);
    this.#late.push(late);
  }

  /** One that turns out to mix numbers with other cells is left out, as it would be if the first rows showed that. */
  #addLate(row: Row, place: number): void {
    for (const late of this.#late) {
      const cell = row.cell(late.column);
      const kind = kindOf(cell, this.file.options.missing);
      if (kind === 'number' || kind === 'missing' || splitUnit(cell)) late.cells.push(cell, place);
      else {
        this.file.report.notice(
          `${quote(cell)}${this.#where(late.column)} is no number, so that column is left out.`,
          place,
        );
        this.#late = this.#late.filter((other) => other !== late);
      }
    }
  }

  #finishValues({ laterOf }: TimeOrder): Filled[] {
    const { table, plan, file } = this;
    const [columns, { options, report }] = [this.#columns, file];
    const all =
      this.#late.length > 0
        ? [...this.#values, ...this.#late].sort((one, other) => one.column - other.column)
        : this.#values;
    const indexes = all.map(({ column }) => column);
    if (all.length === 0)
      throw report.error('COLUMN', `found no column of numbers among ${listColumns(columns, [...columns.keys()])}.`);
    const isLeftOut = (column: number): boolean => !this.#late.some((late) => late.column === column);
    const leftOut = plan.leftOut.filter(isLeftOut);
    if (leftOut.length > 0) report.notice(`left out columns that hold no values: ${listColumns(columns, leftOut)}.`);
    const among = plan.besides.length > 0 ? [...indexes, ...plan.besides].sort((one, other) => one - other) : indexes;
    const allNames = seriesNames(columns, among);
    const names = among === indexes ? allNames : indexes.map((column) => allNames[among.indexOf(column)]);
    const emptyColumns = plan.empty
      .filter(isLeftOut)
      .map((column) => seriesNames(columns, [...indexes, column]).at(-1)!);
    const parts = plan.time?.parts ?? [];
    const isGrid = table.kind === 'grid';
    const shown = isGrid ? table.shown : { values: names, times: parts.map(({ column }) => nameOf(columns, column)) };
    const header = columns.map((each) => each.names);
    const recipe = isGrid
      ? undefined
      : { delimiter: table.delimiter, header, values: indexes, by: plan.by, time: parts };
    const midnightOffset = this.#times?.midnightOffset;
    const isFine = this.#times?.nanos?.view().some((nanos) => nanos % 1000 !== 0);
    const dateOrder = options.dateOrder ? undefined : this.#times?.dateOrder;
    return all.map(({ column, cells }, at) => {
      const read = cells.finish().subarray(0, this.#length);
      const values = columns[column].declared === 'float32' ? new Float32Array(read as Float64Array) : read;
      // Rows that come later are judged beside the series' earlier ones.
      if (!file.earlier?.checksLater) refuseSentinel(values, columns.length > 1 ? this.#where(column) : '', file);
      if (options.allColumns && values.every((value) => Number.isNaN(value))) emptyColumns.push(names[at]);
      const decimal = options.decimal ? undefined : cells.mark;
      // Told of a decimal comma alone, a reader would no longer part cells at commas.
      const delimiter = decimal === 'comma' && table.delimiter === ',' && !options.delimiter ? ',' : undefined;
      const heading = isGrid ? {} : quantityOf(columns[column]);
      const quantity = { column: plan.isWide ? undefined : heading.column, unit: cells.unit ?? heading.unit };
      // Not by spreading, which takes a twentieth of the time of reading a small file.
      const inferred = { column: plan.inferred.column, time: plan.inferred.time, decimal, dateOrder, delimiter };
      return {
        name: names[at],
        values,
        how: { quantity, inferred, shown, table: recipe, emptyColumns, laterOf, midnightOffset, isFine },
      };
    });
  }
}
