import { type DateOrder, hasOffset, parseMoment } from '../../base/time/parse-time.js';
import { toInstant } from '../../base/time/zone.js';
import { ArrayRow, type Row } from '../cells/cells.js';
import type { Column } from '../cells/columns.js';
import { NumberList } from '../cells/number-list.js';
import type { Read, RowsPlan } from '../recipe.js';
import type { InputFile } from '../source.js';
import { nameIn, pick, sortedRows, trendOf } from './row-order.js';
import { refuseSentinel } from './sentinel.js';
import type { Table } from './table.js';
import { TimeColumn } from './time-column.js';
import type { TimeReader } from './time-reader.js';
import { ValueColumn } from './value-column.js';

/** Reads a heading that is a date or a year. */
export const HEADINGS: TimeReader = {
  columns: [0],
  dated: true,
  read: (row, moment) => parseMoment(String(row.cell(0)).replace(/^(\d{4})( \[YR\d{4}\])?$/, '$1-01'), moment),
};

/** Each row is a series. Dates or years in the header are its times. */
export class RowTable implements Table {
  readonly used: readonly number[];
  readonly parsed: readonly number[];
  readonly needsTimes = false;
  readonly #values: ValueColumn;
  readonly #times: Float64Array | undefined;
  readonly #dateOrder: DateOrder | undefined;
  readonly #names: string[] = [];
  readonly #starts = new NumberList();

  constructor(
    columns: readonly Column[],
    private readonly plan: RowsPlan,
    private readonly file: InputFile,
  ) {
    const { options, report } = file;
    const { first, end = Infinity, by, form } = plan;
    this.used = [...columns.keys()];
    this.parsed = this.used.filter((column) => column >= first && column < end && column !== by);
    this.#values = new ValueColumn('', form, options, report);
    const headings = this.parsed.map((column) => new ArrayRow([columns[column].names.at(-1) ?? '']));
    while (headings.at(-1)?.cell(0) === '') headings.pop();
    const times = new TimeColumn(
      { parts: [{ column: 0, reads: 'text' }] },
      () => ' in the header',
      options,
      report,
      HEADINGS,
    );
    if (options.time === false || headings.length === 0 || !headings.every((heading) => times.push(heading, 1))) return;
    this.#times = times.finish((reading) => trendOf(reading).direction !== 'mixed');
    if (!hasOffset(String(headings[0].cell(0)))) this.#times = this.#times.map((time) => toInstant(time, options.zone));
    if (!options.dateOrder) this.#dateOrder = times.dateOrder;
  }

  offer(row: Row, place: number): boolean {
    const { first, by } = this.plan;
    const start = this.#values.length;
    let end = Math.min(row.width, this.plan.end ?? Infinity);
    // Empty cells at the end only pad a short series.
    while (end > 0 && row.cell(end - 1) === '') end--;
    if (this.#times && end === 1 && first > 1) {
      this.file.report.noticeOnce('rows with nothing after their first cell are skipped as notes.', place);
      return true;
    }
    this.#starts.push(start);
    if (by !== undefined) this.#names.push(nameIn(row.cell(by)));
    for (let column = first; column < end; column++) if (column !== by) this.#values.push(row.cell(column), place);
    if (!this.#times) return true;
    while (this.#values.length - start < this.#times.length) this.#values.push(null, place);
    if (this.#values.length - start > this.#times.length) throw this.refusal(row, place);
    return true;
  }

  refusal(_: Row, place: number): Error {
    return this.file.report.error('FORMAT', 'this row has more values than the header has times.', place);
  }

  readonly continuesWith = (): boolean => false;
  readonly lacksTime = (): boolean => false;

  *finish(): Generator<Read> {
    const { plan, file } = this;
    const values = this.#values.finish();
    if (!file.earlier?.checksLater) refuseSentinel(values, '', file);
    const order = this.#timeOrder();
    const starts = this.#starts.view();
    const how = {
      quantity: { unit: this.#values.unit },
      inferred: { decimal: file.options.decimal ? undefined : this.#values.mark, dateOrder: this.#dateOrder },
      shown: { values: [`${plan.first + 1} to ${Math.min(plan.end ?? Infinity, this.used.length)}`], times: [] },
    };
    for (let row = 0; row < starts.length; row++) {
      const own = pick(values.subarray(starts[row], starts[row + 1]), order);
      yield {
        name: this.#names[row] ?? String(row + 1),
        values: own,
        times: this.#times && pick(this.#times, order),
        how,
      };
    }
  }

  #timeOrder(): Uint32Array | undefined {
    const { options, report } = this.file;
    const direction = this.#times ? trendOf(this.#times).direction : 'rising';
    if (direction === 'rising') return undefined;
    if (direction === 'falling') report.notice('the newest column comes first, so the values were put in time order.');
    else if (!options.sort) throw report.error('ORDER', 'the times in the header are out of order. Pass --sort.');
    return sortedRows(this.#times!);
  }
}
