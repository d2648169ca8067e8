import type { Series } from '../../types.js';
import { chosenColumns, type ReadOptions } from '../options.js';
import { quote, type Report } from '../report.js';
import type { InputFile } from '../source.js';
import { kindOf, mainKind, markShownBy, type Cell, type Row } from './cells.js';
import { findColumn, labelOf, loneValueColumn, type Column, type Profile } from './columns.js';
import { Places } from './list.js';
import { Groups, pick, sortedRows, trendOf, type Group } from './row-order.js';
import { findSentinel } from './sentinel.js';
import { chosenAxis, detectAxis } from '../time/time-axis.js';
import { TimeColumn } from '../time/time-column.js';
import { ValueColumn, type ColumnValues } from './value-column.js';

/** How many rows a reader looks at before it chooses columns. */
export const SAMPLE_ROWS = 500;

export interface Shape {
  columns: readonly Column[];
  sample: readonly (readonly Cell[])[];
  semicolons?: boolean;
}

/** Takes the rows of any tabular format and makes series of them. */
export interface Table {
  /** The columns that `add` looks at. */
  readonly used: readonly number[];
  /** Every row must have a time. */
  readonly needsTimes: boolean;
  add(row: Row, place: number): void;
  finish(): Series[];
}

function profilesOf({ columns, sample }: Shape, options: ReadOptions): Profile[] {
  return columns.map((column, index) => {
    const all = sample.map((row) => row[index]);
    const kinds = all.map((cell) => kindOf(cell, options.missing));
    const kind = column.declared === 'float32' ? 'number' : (column.declared ?? mainKind(kinds));
    return { ...column, index, kind, cells: all.filter((_, row) => kinds[row] !== 'missing') };
  });
}

export function warnOfSentinel(values: ColumnValues, where: string, report: Report): void {
  const sentinel = values instanceof Float64Array ? findSentinel(values) : undefined;
  if (sentinel === undefined) return;
  report.notice(`${sentinel}${where} may stand for "no value". Pass --missing ${sentinel} to read it as a gap.`);
}

/** One column of values, with perhaps times and a column of series names. */
export class ColumnTable implements Table {
  readonly used: readonly number[];
  readonly needsTimes: boolean;
  readonly #options: ReadOptions;
  readonly #report: Report;
  readonly #value: Profile;
  readonly #where: string;
  readonly #by: number | undefined;
  readonly #values: ValueColumn;
  readonly #times: TimeColumn | undefined;
  readonly #groups = new Groups();
  readonly #places = new Places();

  constructor(shape: Shape, { options, report }: InputFile) {
    this.#options = options;
    this.#report = report;
    const columns = profilesOf(shape, options);
    const { by, time, skipColumns = 0 } = options;
    const column = chosenColumns(options).at(0);
    const chosen = column === undefined ? undefined : findColumn(columns, column, '--column', report);
    this.#by = by === undefined ? undefined : findColumn(columns, by, '--by', report);
    const free = columns.filter(({ index }) => index >= skipColumns && index !== chosen && index !== this.#by);
    const axis = time ? chosenAxis(columns, time, free, options, report) : undefined;
    // Even when times are not wanted, their column is no candidate for the values.
    const found = axis ?? detectAxis(free, options, time === false ? report.muted() : report);
    const rest = free.filter(({ index }) => !found?.columns.includes(index));
    this.#value = columns[chosen ?? loneValueColumn(columns, rest, report)];
    if (this.#value.declared === 'date') throw report.error('COLUMN', 'the column of values holds times, not numbers.');

    const where = (index: number): string => ` in column ${labelOf(columns[index], index)}`;
    this.#where = columns.length > 1 ? where(this.#value.index) : '';
    const others = markShownBy(rest.flatMap(({ kind, cells }) => (kind === 'number' ? cells.slice(0, 100) : [])));
    const clues = { own: markShownBy(this.#value.cells), others, semicolons: shape.semicolons };
    this.#values = new ValueColumn(this.#where, clues, options, report);
    if (found && time !== false) this.#times = new TimeColumn(found, where(found.columns[0]), options, report);
    else if (options.sort) throw report.error('COLUMN', 'found no column of times for --sort. Name one with --time.');
    this.needsTimes = this.#times !== undefined && (found!.dated || axis !== undefined || options.sort === true);
    this.used = [this.#value.index, this.#by ?? [], this.#times?.axis.columns ?? []].flat();
  }

  add(row: Row, place: number): void {
    const cell = row.cell(this.#value.index);
    const times = this.#times;
    if (times && !times.push(row, place)) {
      if (!this.needsTimes) times.pushUnknown();
      else if (this.used.every((column) => kindOf(row.cell(column)) === 'missing')) return;
      else throw times.unreadable(row, place);
    }
    if (times) this.#places.note(this.#values.length, place);
    this.#values.push(cell, place);
    if (this.#by !== undefined) this.#groups.push(row.cell(this.#by));
  }

  finish(): Series[] {
    let values = this.#values.finish();
    warnOfSentinel(values, this.#where, this.#report);
    if (this.#value.declared === 'float32') values = new Float32Array(values as Float64Array);
    const groups: Group[] = this.#by === undefined ? [{ name: '' }] : this.#groups.finish(this.#report);
    const times = this.#times?.finish((reading) =>
      groups.every(({ rows }) => trendOf(pick(reading, rows)).direction !== 'mixed'),
    );
    return groups.map((group) => {
      const own = pick(values, group.rows);
      return times ? this.#inTimeOrder(group, own, pick(times, group.rows)) : { name: group.name, values: own };
    });
  }

  #inTimeOrder({ name, rows }: Group, values: ColumnValues, times: Float64Array): Series {
    const report = this.#report;
    const { dated } = this.#times!.axis;
    const { direction, breakAt, repeatAt } = trendOf(times);
    const placeOf = (at: number): number => this.#places.of(rows ? rows[at] : at);
    const orBy = rows ? '' : '--by if the file holds several series, ';
    if (direction === 'falling' && !(this.#options.sort && repeatAt > 0)) {
      report.noticeOnce('the newest row comes first, so the rows were put in time order.');
      if (repeatAt > 0)
        report.noticeOnce('rows with the same time were reversed too. Pass --sort to keep their order.');
      values.reverse();
      times.reverse();
    } else if (direction !== 'rising' && this.#options.sort) {
      const order = sortedRows(times);
      [values, times] = [pick(values, order), pick(times, order)];
    } else if (direction === 'mixed' && this.needsTimes) {
      const show = (at: number): string => (dated ? showTime(times[at]) : String(times[at]));
      const cause = `${show(breakAt)} follows ${show(breakAt - 1)}${rows ? ` in ${quote(name)}` : ''}`;
      const advice = `Pass ${orBy}--sort to put the rows in time order, or --time none to keep them as they are.`;
      throw report.error('ORDER', `times are out of order: ${cause}. ${advice}`, placeOf(breakAt));
    } else if (direction === 'mixed') {
      const advice = `Pass ${orBy}${orBy && 'or '}--sort to put the rows in order.`;
      report.noticeOnce(`times are out of order, and the order of the file is kept. ${advice}`, placeOf(breakAt));
    }
    if (repeatAt > 0 && dated) {
      const advice = rows ? '' : ' Pass --by if the file holds several series.';
      report.noticeOnce(`some rows have the same time, and all are kept.${advice}`, placeOf(repeatAt));
    }
    return dated ? { name, values, times } : { name, values };
  }
}

function showTime(time: number): string {
  return new Date(time).toISOString().replace(/(T00:00:00)?\.000Z|Z/, '');
}
