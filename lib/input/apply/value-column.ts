import { anyNumber, isMissing, missingNumbers, parseNumber, plainNumber, undress } from '../../base/parse-number.js';
import { type Cell, withoutFootnote } from '../cells/cells.js';
import { NumberList } from '../cells/number-list.js';
import { areMeasurements, commonUnit, splitUnit } from '../cells/unit.js';
import type { DecimalMark, ReadOptions } from '../options.js';
import type { NumberForm } from '../recipe.js';
import { quote, type Report } from '../report.js';

export type ColumnValues = Float64Array | Float32Array | BigInt64Array | BigUint64Array;

interface Sighting {
  text: string;
  place: number;
}

/** Turns cells into values. While `1,234` could be either number, it keeps both readings. */
export class ValueColumn {
  #values = new NumberList();
  #mark: DecimalMark | undefined;
  #doubt: (Sighting & { withComma: NumberList }) | undefined;
  /** Whole numbers beyond 2^53, by row. */
  readonly #wide: [row: number, value: bigint][] = [];
  #unit: string | undefined;
  #currency: string | undefined;
  #sawUnusual = false;
  #firstWide: Sighting | undefined;
  /** The unit may be thousands or millions, which a bare number is not in. */
  readonly #mayMultiply: boolean;

  constructor(
    /** Such as " in column Close". */
    private readonly where: string,
    private readonly form: NumberForm,
    private readonly options: ReadOptions,
    private readonly report: Report,
  ) {
    this.#mark = options.decimal ?? form.decimal;
    this.#unit = form.unit;
    this.#mayMultiply = /^([kKMBGT]|mn|mio|mrd|bn|tsd|thousand|[mb]illion)\.?$/.test(
      form.unit?.replace(/^\w\w+/, (word) => word.toLowerCase()) ?? '',
    );
  }

  get length(): number {
    return this.#values.length;
  }

  /** The decimal mark that the column, or else its table, has shown. */
  get mark(): DecimalMark | undefined {
    return this.#mark ?? this.form.decimalOfOthers;
  }

  get unit(): string | undefined {
    return this.#unit ?? this.#currency;
  }

  push(cell: Cell, place: number): void {
    if (typeof cell !== 'string') return this.#store(cell ?? NaN);
    const value = plainNumber(cell, this.#mark ?? 'point');
    if (this.#mayMultiply && Math.abs(value) > 0) throw this.#bareNumber(cell, place);
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER && (this.#mark || !cell.includes('.'))) this.#store(value);
    else this.#pushUnusual(cell, place);
  }

  finish(): ColumnValues {
    if (this.#doubt) this.#settleByOtherColumns(this.#doubt);
    const values = this.#values.view();
    for (const missing of missingNumbers(this.options.missing, this.#mark)) {
      for (let row = 0; row < values.length; row++) if (values[row] === missing) values[row] = NaN;
    }
    const exact = this.#wide.every(([row, value]) => Number.isFinite(values[row]) && BigInt(values[row]) === value);
    return exact ? values : this.#asWholeNumbers(values);
  }

  #store(value: number, withComma = value): void {
    this.#values.push(value);
    this.#doubt?.withComma.push(withComma);
  }

  #settle(mark: DecimalMark): void {
    if (this.#doubt && mark === 'comma') this.#values = this.#doubt.withComma;
    this.#mark = mark;
    this.#doubt = undefined;
  }

  /** A column that starts with a long gap shows its unit only with its first number. */
  #withoutUnit(text: string): string {
    if (this.#unit === undefined) {
      const unit =
        this.#sawUnusual || !Number.isNaN(anyNumber(text)) || !areMeasurements([text]) ? undefined : commonUnit([text]);
      this.#sawUnusual = true;
      if (unit === undefined || this.length === 0 || !this.#values.view().every(Number.isNaN)) return text;
      this.#unit = unit;
    }
    const split = splitUnit(text);
    if (split?.[1] !== this.#unit) return text;
    return split[0];
  }

  #pushUnusual(cell: string, place: number): void {
    if (isMissing(cell, this.options.missing)) return this.#store(NaN);
    const unmarked = withoutFootnote(cell);
    const text = this.#withoutUnit(unmarked);
    if (text !== cell && text === unmarked)
      this.report.noticeOnce('marks for notes after numbers are read past.', place);
    const currency = /\p{Sc}/u.exec(text)?.[0];
    if (currency && currency !== (this.#currency ??= currency)) throw this.#otherUnit(text, place);
    if (!this.#mark) {
      const [point, comma] = [parseNumber(text, 'point'), parseNumber(text, 'comma')];
      const { decimalOfOthers: others, semicolons } = this.form;
      if (Number.isNaN(point) !== Number.isNaN(comma)) this.#settle(Number.isNaN(point) ? 'comma' : 'point');
      else if (!Object.is(point, comma)) {
        if (text.includes('.') && others !== 'comma' && !semicolons) this.#settle('point');
        else {
          this.#doubt ??= { text, place, withComma: this.#values.copy() };
          return this.#store(point, comma);
        }
      }
    }
    const mark = this.#mark ?? 'point';
    const value = parseNumber(text, mark);
    if (Number.isNaN(value)) throw this.#notANumber(text, place);
    if (/\d[kKMB]/.test(text))
      this.report.noticeOnce('K, M and B are read as thousands, millions and billions.', place);
    if (Math.abs(value) > Number.MAX_SAFE_INTEGER) {
      const digits = /^(-?\d+)(\.0*)?$/.exec(undress(text, mark) ?? '')?.[1];
      if (digits) this.#wide.push([this.length, BigInt(digits)]);
      if (digits && String(value) !== digits) this.#firstWide ??= { text, place };
    }
    this.#store(value);
  }

  #otherUnit(text: string, place: number): Error {
    const cause = `${quote(text)}${this.where} is not in ${quote(this.unit!)}, as other cells are`;
    return this.report.error('VALUE', `${cause}. Give the whole column one unit, or choose another --column.`, place);
  }

  #bareNumber(text: string, place: number): Error {
    const cause = `${quote(text)}${this.where} lacks the ${quote(this.#unit!)} of other cells, which may be a unit or a factor`;
    return this.report.error('AMBIGUOUS', `${cause}. Write the numbers out, or give each the unit.`, place);
  }

  /** `--missing` is advised only for a cell with no number in it, since it would throw a measurement away. */
  #notANumber(text: string, place: number): Error {
    const fault = (rest: string): Error => this.report.error('VALUE', `${quote(text)}${this.where} ${rest}`, place);
    if (!Number.isNaN(anyNumber(text))) {
      const other = this.#mark === 'point' ? 'comma' : 'point';
      return fault(
        `is not a number with a decimal ${this.#mark}. Correct it, or pass --decimal ${other} if that holds for every row.`,
      );
    }
    if (this.#unit !== undefined && splitUnit(text)) return this.#otherUnit(text, place);
    if (this.form.holdsText) return fault('is not a number, and nor are the cells around it. Choose another --column.');
    const marked = /^(?:(?:[<>≤≥~≈]=?|about|approx\.?|ca\.?) ?)?(.*?\d)(?: ?[^\d.,][^\d]*)?$/u.exec(text)?.[1];
    if (splitUnit(text) || (marked !== undefined && !Number.isNaN(anyNumber(marked)))) {
      return fault('is a number with a mark that the other cells lack. Take such marks out of the file.');
    }
    return fault(`is not a number. Pass --missing ${quote(text)} to read it as a gap.`);
  }

  #settleByOtherColumns({ text, place }: Sighting): void {
    const others = this.form.decimalOfOthers;
    const subject = `${quote(text)}${this.where}`;
    if (!others) {
      const choices = `${parseNumber(text, 'point')} or ${parseNumber(text, 'comma')}`;
      const advice = 'Pass --decimal point for the first or --decimal comma for the second.';
      throw this.report.error('AMBIGUOUS', `${subject} may be ${choices}. ${advice}`, place);
    }
    const reason = `other columns have a decimal ${others}. Pass --decimal to change that.`;
    this.report.notice(`${subject} is read as ${parseNumber(text, others)}, since ${reason}`, place);
    this.#settle(others);
  }

  #asWholeNumbers(values: Float64Array): ColumnValues {
    const unsigned = this.#wide.some(([, value]) => value >= 2n ** 63n);
    const [least, most] = unsigned ? [0n, 2n ** 64n - 1n] : [-(2n ** 63n), 2n ** 63n - 1n];
    const whole = unsigned ? new BigUint64Array(values.length) : new BigInt64Array(values.length);
    for (let row = 0, next = 0; row < values.length; row++) {
      const wide = this.#wide[next]?.[0] === row ? this.#wide[next++][1] : undefined;
      const value = wide ?? (Number.isInteger(values[row]) ? BigInt(values[row]) : undefined);
      if (value !== undefined && value >= least && value <= most) whole[row] = value;
      // Each long number is just how a double prints, so nothing is lost.
      else if (!this.#firstWide) return values;
      else {
        const subject = `${quote(this.#firstWide.text)}${this.where} is too large to keep exactly`;
        const reason = 'that needs a column of 64-bit whole numbers with no gaps or decimals';
        throw this.report.error('VALUE', `${subject}: ${reason}.`, this.#firstWide.place);
      }
    }
    return whole;
  }
}
