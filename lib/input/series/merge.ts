import type { Series, TypedArray } from '../../base/types.js';
import { quote, type Report } from '../report.js';
import { onOneScale } from './scale.js';
import { pick, sortedRows, trendOf } from '../apply/row-order.js';
import type { ColumnValues } from '../apply/value-column.js';
import { showTime } from '../../base/time/calendar.js';

interface Part {
  values: TypedArray;
  times: Float64Array | undefined;
  continues: boolean;
  report: Report;
}

type ArrayKind = new (length: number) => TypedArray;

/** In the parts' own kind of array if they share one, or else in one that holds every value exactly. */
function joinValues(name: string, parts: readonly Part[]): TypedArray {
  const length = parts.reduce((sum, { values }) => sum + values.length, 0);
  const kinds = new Set(parts.map(({ values }) => values.constructor as ArrayKind));
  const wide = parts.find(
    ({ values }) =>
      typeof values[0] === 'bigint' && (values as BigInt64Array).some((value) => BigInt(Number(value)) !== value),
  );
  const Kind = kinds.size === 1 || wide ? ((wide ?? parts[0]).values.constructor as ArrayKind) : Float64Array;
  const joined = new Kind(length);
  let at = 0;
  for (const { values, report } of parts) {
    if (values instanceof Kind) (joined as Float64Array).set(values as Float64Array, at);
    else {
      for (let row = 0; row < values.length; row++) {
        const value = values[row];
        const exact = !wide ? Number(value) : Number.isInteger(Number(value)) ? BigInt(value) : undefined;
        if (exact !== undefined) joined[at + row] = exact;
        if (wide && joined[at + row] !== exact) {
          throw report.error(
            'VALUE',
            `${value} in ${quote(name)} cannot be joined to another file's 64-bit whole numbers.`,
          );
        }
      }
    }
    at += values.length;
  }
  return joined;
}

/** Joins series of one name, which it holds until all files are read. */
export class Merger {
  readonly #parts = new Map<string, Part[]>();

  /** `dropsCopies`: files may overlap, as exports do. The files of one data set do not. */
  constructor(private readonly dropsCopies: boolean) {}

  add({ name, values, times, continues = false }: Series, report: Report): void {
    const part = { values: values as TypedArray, times, continues, report };
    const parts = this.#parts.get(name);
    if (parts) parts.push(part);
    else this.#parts.set(name, [part]);
  }

  get joinsAny(): boolean {
    for (const parts of this.#parts.values()) if (parts.some((part, at) => at > 0 && !part.continues)) return true;
    return false;
  }

  /** Each series, with the report of its first file. */
  *finish(): Generator<[Series, Report]> {
    for (const [name, all] of this.#parts) {
      this.#parts.delete(name);
      const filled = all.filter(({ values }) => values.length > 0);
      const parts = filled.length > 0 ? filled : [all[0]];
      const { values, times, report } = parts[0];
      yield [
        parts.length > 1 ? this.#join(name, onOneScale(name, parts)) : { name, values, ...(times && { times }) },
        report,
      ];
    }
  }

  #join(name: string, parts: readonly Part[]): Series {
    const untimed = parts.find(({ times }) => !times);
    if (untimed && parts.some(({ times }) => times)) {
      const advice = 'Pass --time for its column of times, or --time none to join the files in the order given.';
      throw untimed.report.error('TIME', `${quote(name)} has no times here, but has in another file. ${advice}`);
    }
    if (untimed) {
      const second = parts.find((part, at) => at > 0 && !part.continues);
      if (this.dropsCopies)
        second?.report.noticeOnce('with no times to go by, series are joined in the order of the files.');
      return { name, values: joinValues(name, parts) };
    }
    const values = joinValues(name, parts) as ColumnValues;
    const times = joinValues(
      name,
      parts.map((part) => ({ ...part, values: part.times! })),
    ) as Float64Array;
    const { direction, repeatAt } = trendOf(times);
    if (direction === 'rising' && repeatAt === 0) return { name, values, times };
    const order = this.#withoutCopies(name, parts, sortedRows(times), values, times);
    return { name, values: pick(values, order), times: pick(times, order) };
  }

  /** Drops a file's rows of one time where they only repeat what earlier files have for it. */
  #withoutCopies(
    name: string,
    parts: readonly Part[],
    order: Uint32Array,
    values: ColumnValues,
    times: Float64Array,
  ): Uint32Array {
    const partOf = new Uint32Array(times.length);
    for (let part = 0, start = 0; part < parts.length; part++)
      partOf.fill(part, start, (start += parts[part].values.length));
    const agree = (one: number, other: number): boolean =>
      values[one] === values[other] || Object.is(values[one], values[other]);
    let [kept, timeStart, conflicts] = [0, 0, 0];
    for (let from = 0, to = 1; from < order.length; from = to++) {
      const row = order[from];
      while (to < order.length && times[order[to]] === times[row] && partOf[order[to]] === partOf[row]) to++;
      if (kept === 0 || times[order[kept - 1]] !== times[row]) timeStart = kept;
      else {
        const { report } = parts[partOf[row]];
        const isCopy =
          to - from <= kept - timeStart &&
          order.subarray(from, to).every((one, at) => agree(one, order[timeStart + at]));
        if (isCopy && this.dropsCopies) {
          report.noticeOnce('rows that another file has too, with the same time and value, are kept once.');
          continue;
        }
        if (conflicts++ === 0) {
          report.notice(
            `${quote(name)} has a value for ${showTime(times[row])} here and in another file. All such rows are kept.`,
          );
        }
      }
      order.copyWithin(kept, from, to);
      kept += to - from;
    }
    return order.subarray(0, kept);
  }
}
