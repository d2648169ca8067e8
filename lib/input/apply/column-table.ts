import type { Series } from '../../base/types.js';
import { hooksOf } from '../hooks.js';
import { isWide, type DecimalMark, type ReadOptions } from '../options.js';
import { quote, type Report } from '../report.js';
import type { InputFile } from '../source.js';
import { carryDates } from './carried-dates.js';
import { TimeColumn } from './time-column.js';
import { findBlocks, type Block } from '../sniff/blocks.js';
import { ArrayRow, isBlank, kindOf, markShownBy, type Cell, type Row } from '../cells/cells.js';
import { labelOf, listColumns, seriesNames, severalNumberColumns, type Column, type Profile } from '../cells/columns.js';
import { Places } from '../cells/number-list.js';
import { PassedOver } from './passed-over.js';
import { profileOf } from '../sniff/profile.js';
import { fitRemembered } from '../sniff/fit-recipe.js';
import { assignRoles, type Roles } from '../sniff/roles.js';
import { Groups, pick, take, tiesRise, trendOf, type Group } from './row-order.js';
import { warnOfSentinel } from './sentinel.js';
import { TimeOrder } from './time-order.js';
import { ValueColumn, type ColumnValues } from './value-column.js';

/** How many rows a reader looks at before it chooses columns. */
export const SAMPLE_ROWS = 500;

export interface Shape {
  columns: readonly Column[];
  sample: readonly (readonly Cell[])[];
  /** Of delimited text, where the reader chose it. */
  delimiter?: string;
  semicolons?: boolean;
}

/** Takes the rows of any tabular format and makes series of them. */
export interface Table {
  /** The columns that `add` looks at. */
  readonly used: readonly number[];
  /** Every row must have a time. */
  readonly needsTimes: boolean;
  add(row: Row, place: number): void;
  /** Whether the row's time carries on from the rows so far. */
  continuesWith(row: Row): boolean;
  /** Whether all the row's cells for the time are empty. Absent where a table has no such cells. */
  lacksTime?(row: Row): boolean;
  /** Makes each series when it is asked for, so that a great many never exist at once. */
  finish(): Iterable<Series>;
}

/** Names the series of some columns as if they were read together with `others`. */
function namesAmong(columns: readonly Column[], indexes: readonly number[], others: readonly number[]): string[] {
  const all = [...indexes, ...others].sort((one, other) => one - other);
  const names = seriesNames(columns, all);
  return indexes.map((index) => names[all.indexOf(index)]);
}

/** A block's table profiles every column, so the work grows with the square of their number. */
const MOST_BLOCKS = 100;

/** A table for each block of columns that has times of its own, read as one. */
export function columnTables(shape: Shape, file: InputFile): Table {
  const first = new ColumnTable(shape, file);
  if (first.blocks.length < 2) return first;
  if (first.blocks.length > MOST_BLOCKS) {
    const cause = `more than ${MOST_BLOCKS} tables stand side by side, each with its own dates`;
    throw file.report.error('LIMIT', `${cause}. Choose fewer with --column.`);
  }
  const tables = first.blocks.map((_, block) => (block === 0 ? first : new ColumnTable(shape, file, block)));
  return {
    used: [...new Set(tables.flatMap(({ used }) => used))],
    needsTimes: true,
    add(row, place) {
      for (const table of tables) table.add(row, place);
    },
    continuesWith: (row) => first.continuesWith(row),
    lacksTime: (row) => tables.every((table) => table.lacksTime(row)),
    *finish() {
      for (const table of tables) yield* table.finish();
    },
  };
}

/** Columns of values, with perhaps times and a column of series names. */
export class ColumnTable implements Table {
  readonly used: readonly number[];
  readonly needsTimes: boolean;
  /** Where blocks stand side by side, this table reads only one of them. */
  readonly blocks: readonly Block[];
  readonly #shape: Shape;
  readonly #options: ReadOptions;
  readonly #report: Report;
  readonly #columns: readonly Profile[];
  readonly #roles: Roles;
  readonly #by: number | undefined;
  readonly #values: { index: number; cells: ValueColumn }[];
  readonly #times: TimeColumn | undefined;
  readonly #passedOver: PassedOver | undefined;
  readonly #groups: Groups | undefined;
  readonly #places = new Places();
  /** A row with nothing in these columns is empty. */
  readonly #needed: readonly number[];
  #markOfOthers: { mark?: DecimalMark } | undefined;
  #length = 0;
  /** In a table that needs no times, the first row whose time is empty. */
  #firstUntimed: { row: number; place: number } | undefined;

  constructor(shape: Shape, { options: asked, report }: InputFile, block = 0) {
    const options = fitRemembered(shape.columns, asked, report);
    [this.#shape, this.#options, this.#report] = [shape, options, report];
    this.#columns = shape.columns.map((column, index) => profileOf(column, index, shape.sample, options));
    this.blocks = findBlocks(this.#columns, options, report);
    this.#roles = assignRoles(this.#columns, shape.delimiter, options, report, this.blocks.at(block));
    const { values, by, axis, rest } = this.#roles;
    this.#by = by;
    if (by !== undefined) this.#groups = new Groups();
    this.#values = values.map((column) => ({ index: column.index, cells: this.#valueColumn(column) }));
    if (axis) {
      const label = by ?? rest.find(({ kind, unit }) => kind === 'text' && unit === undefined)?.index;
      const carried = carryDates(axis, shape.sample, label, report);
      this.#times = new TimeColumn(carried, (column) => this.#where(column), options, report);
    } else if (options.sort) throw report.error('COLUMN', 'found no column of times for --sort. Name one with --time.');
    this.needsTimes = axis !== undefined && (axis.dated || options.time !== undefined || options.sort === true);
    this.#needed = [values.map(({ index }) => index), by ?? [], axis?.columns ?? []].flat();

    const choseValues = options.column === undefined;
    const candidates = choseValues || (!axis && options.time === undefined) ? rest : [];
    const passedOver = new PassedOver(
      candidates.filter((column) => !values.includes(column) && (choseValues || column.kind === 'missing')),
      options.missing,
      (column, kind, place) =>
        kind === 'date' ? this.#metLateDates(column, place) : this.#metLateNumbers(column, place),
    );
    if (passedOver.columns.length > 0) this.#passedOver = passedOver;
    this.used = [...new Set([...this.#needed, ...passedOver.columns])];
  }

  add(row: Row, place: number): void {
    const times = this.#times;
    if (times && !times.push(row, place)) {
      if (!this.needsTimes) {
        times.pushUnknown();
        if (this.lacksTime(row)) this.#firstUntimed ??= { row: this.#length, place };
      } else if (this.#needed.every((column) => kindOf(row.cell(column)) === 'missing')) return;
      else throw times.unreadable(row, place);
    }
    if (times) this.#places.note(this.#length, place);
    this.#passedOver?.check(row, place);
    const values = this.#values;
    for (let at = 0; at < values.length; at++) values[at].cells.push(row.cell(values[at].index), place);
    this.#groups?.push(row.cell(this.#by!));
    this.#length++;
  }

  continuesWith(row: Row): boolean {
    return this.#times?.continuesWith(row) ?? false;
  }

  lacksTime(row: Row): boolean {
    return this.#roles.axis?.columns.every((column) => isBlank(row.cell(column))) ?? false;
  }

  *finish(): Generator<Series> {
    const [options, report] = [this.#options, this.#report];
    if (this.#firstUntimed?.row === this.#length - 1 && this.#length > 2 && !this.#groups) {
      report.notice('skipped the last row, which has no time and may be a total.', this.#firstUntimed.place);
      this.#length--;
    }
    const columns = this.#finishValues();
    const groups: Iterable<Group> = this.#groups?.finish(report) ?? [{ name: '' }];
    const allTimes = this.#times?.finish((reading) => {
      for (const { rows } of groups) if (trendOf(take(reading, rows)).direction === 'mixed') return false;
      return true;
    });
    const { axis } = this.#roles;
    const [isWall, nanos] = [this.#times?.isWall?.view(), this.#times?.nanos?.view()];
    const timeOrder = this.#timeOrder();
    const nameOf = (index: number): string => this.#columns[index].names[0] ?? String(index + 1);
    options.onColumns?.({ values: columns.map(({ name }) => name), times: axis?.columns.map(nameOf) ?? [] });
    this.#tellInferred();

    for (const { name, rows } of groups) {
      let times = allTimes && take(this.#added(allTimes), rows);
      const order =
        times &&
        timeOrder.settle({
          name: rows && name,
          times,
          isWall: isWall && take(isWall, rows),
          nanos: nanos && take(this.#added(nanos), rows),
          placeOf: (at) => this.#places.of(rows ? rows[at] : at),
        });
      const arrange = <Items extends ColumnValues>(items: Items): Items =>
        order === 'reverse' ? (items.reverse() as Items) : pick(items, order);
      times = times && axis?.dated ? arrange(times) : undefined;
      for (const column of columns) {
        const values = arrange(take(column.values, rows));
        const own = !isWide(options) ? name : rows ? `${name}/${column.name}` : column.name;
        yield times ? { name: own, values, times } : { name: own, values };
      }
    }
  }

  /** A note below the table may have filled some columns before it was refused. */
  #added<Items extends ColumnValues>(items: Items): Items {
    return items.length > this.#length ? (items.subarray(0, this.#length) as Items) : items;
  }

  #tellInferred(): void {
    const { column, allColumns, time, decimal } = this.#options;
    const { axis } = this.#roles;
    const { onInferred } = hooksOf(this.#options);
    if (!onInferred) return;
    const uniqueName = (index: number): string | undefined => {
      const name = this.#columns[index].names.at(0);
      const isUnique = name && this.#columns.filter(({ names }) => names.includes(name)).length === 1;
      return isUnique && !/^\d+$/.test(name) ? name : undefined;
    };
    if (column === undefined && !allColumns) onInferred({ column: uniqueName(this.#values[0].index) });
    if (time === undefined && axis?.dated && axis.columns.length === 1 && this.blocks.length < 2)
      onInferred({ time: uniqueName(axis.columns[0]) });
    // Told of a decimal comma alone, a reader would no longer part cells at commas.
    if (!decimal && this.#shape.delimiter === ',' && this.#values.some(({ cells }) => cells.mark === 'comma'))
      onInferred({ delimiter: ',' });
  }

  #where(index: number): string {
    return ` in column ${labelOf(this.#columns[index], index)}`;
  }

  #valueColumn({ index, cells, kind, unit }: Profile): ValueColumn {
    const { rest, values } = this.#roles;
    const numbers = (): Cell[] =>
      [...new Set([...rest, ...values])].flatMap((other) => (other.kind === 'number' ? other.cells.slice(0, 100) : []));
    const own = markShownBy(cells);
    const clues = {
      own,
      others: own ?? (this.#markOfOthers ??= { mark: markShownBy(numbers()) }).mark,
      semicolons: this.#shape.semicolons,
      unit,
      holdsText: kind !== 'number' && unit === undefined && new Set(cells).size > 3,
    };
    return new ValueColumn(this.#columns.length > 1 ? this.#where(index) : '', clues, this.#options, this.#report);
  }

  #metLateDates({ index }: Profile, place: number): void {
    if (this.#times || this.#options.time === false) return;
    const label = labelOf(this.#columns[index], index);
    this.#report.noticeOnce(`column ${label} has dates only from here on, so rows keep the order of the file.`, place);
  }

  #metLateNumbers(column: Profile, place: number): void {
    const { index, kind, cells } = column;
    if (this.#options.column !== undefined) return;
    if (!this.#options.allColumns) {
      const both = [this.#values[0].index, index].sort((one, other) => one - other);
      throw this.#report.error('COLUMN', `${severalNumberColumns(this.#columns, both)}.`, place);
    }
    if (kind === 'text') {
      const message = `numbers follow ${quote(cells[0])}${this.#where(index)}.`;
      throw this.#report.error('VALUE', `${message} Pass --missing ${quote(cells[0])} to read it as a gap.`, place);
    }
    const late = this.#valueColumn(column);
    while (late.length < this.#length) late.push(null, place);
    this.#values.push({ index, cells: late });
    this.#values.sort((one, other) => one.index - other.index);
  }

  #finishValues(): { name: string; values: ColumnValues }[] {
    const [columns, report] = [this.#columns, this.#report];
    const { onEmptyColumn } = hooksOf(this.#options);
    const indexes = this.#values.map(({ index }) => index);
    if (this.#options.allColumns) {
      const read = new Set(indexes);
      const leftOut = this.#roles.rest.map(({ index }) => index).filter((index) => !read.has(index));
      if (read.size === 0)
        throw report.error('COLUMN', `found no column of numbers among ${listColumns(columns, [...columns.keys()])}.`);
      const worthNaming = leftOut.filter(
        (index) => columns[index].names.length > 0 || columns[index].kind !== 'missing',
      );
      if (worthNaming.length > 0)
        report.notice(`left out columns that hold no values: ${listColumns(columns, worthNaming)}.`);
      const empty = leftOut.filter((index) => columns[index].names.length > 0 && columns[index].kind === 'missing');
      for (const index of empty) onEmptyColumn?.(seriesNames(columns, [...indexes, index]).at(-1)!);
    }
    const inOtherBlocks = this.blocks.flatMap(({ values }) => values).filter((index) => !indexes.includes(index));
    const names =
      inOtherBlocks.length === 0 ? seriesNames(columns, indexes) : namesAmong(columns, indexes, inOtherBlocks);
    return this.#values.map(({ index, cells }, at) => {
      const values = this.#added(cells.finish());
      warnOfSentinel(values, columns.length > 1 ? this.#where(index) : '', report);
      if (columns[index].kind === 'missing' && values.every((value) => Number.isNaN(value))) onEmptyColumn?.(names[at]);
      const isFloat32 = columns[index].declared === 'float32';
      return { name: names[at], values: isFloat32 ? new Float32Array(values as Float64Array) : values };
    });
  }

  #timeOrder(): TimeOrder {
    const { axis, rest, values, by } = this.#roles;
    const { sample } = this.#shape;
    let rise: boolean | undefined;
    const rules = {
      dated: axis?.dated ?? false,
      strict: this.needsTimes,
      zoneless:
        this.#options.zone === undefined && sample.slice(0, 1).some((cells) => axis?.isLocal?.(new ArrayRow(cells))),
      tiesRise: () =>
        (rise ??= rest.some(
          (column) =>
            !values.includes(column) &&
            tiesRise(sample, [...axis!.columns, ...(by === undefined ? [] : [by])], column.index),
        )),
    };
    return new TimeOrder(rules, this.#options, this.#report);
  }
}
