// A spreadsheet types each cell on its own. Here the cells of a column are made to agree, or the user is told.
import { undress } from '../../../base/parse-number.js';
import { DAY, parseClock } from '../../../base/time/calendar.js';
import { namesMatch } from '../../cells/columns.js';
import { chosenColumns } from '../../options.js';
import { quote } from '../../report.js';
import type { InputFile } from '../../source.js';
import { holdsNumber } from './sheet-layout.js';
import { type SheetCell, type SheetRow, spellNumber } from './sheet.js';

const TEXT_DATE = /^(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)\b/;
/** A larger number in a time's format is a date with its time, and not a clock that ran past midnight. */
const MOST_CLOCK_DAYS = 10_000;

interface SheetColumn {
  /** The text above the first typed cell. */
  names: string[];
  types: Set<SheetCell['shown']>;
  holdsDurations?: boolean;
  /** A percentage in text that was not divided by 100. */
  unscaled?: string;
  /** Some typed date has a day that cannot be a month, so none was swapped. */
  hasLateDay?: boolean;
  swapsDates?: boolean;
  /** How far the dates travel from row to row: as stored, and with day and month swapped. */
  travel: { stored: number; swapped: number; last?: [stored: number, swapped: number] };
  /** A date in text, with a day that cannot be a month. */
  textDate?: { text: string; order: 'dmy' | 'mdy'; row: number };
  toldOfSwap?: boolean;
  /** Of the last row with a date and a time of day. */
  clock?: { date: number; days: number };
}

function isDate({ shown }: SheetCell): boolean {
  return shown === 'date' || shown === 'date and time';
}

function isClock({ shown, number }: SheetCell): boolean {
  return shown === 'time' && Math.abs(number) < MOST_CLOCK_DAYS;
}

function swapDayAndMonth(date: string): string {
  return `${date.slice(0, 5)}${date.slice(8, 10)}-${date.slice(5, 7)}${date.slice(10)}`;
}

function travelTo({ travel }: SheetColumn, stored: number, swapped: number): void {
  travel.stored += Math.abs(stored - (travel.last?.[0] ?? stored));
  travel.swapped += Math.abs(swapped - (travel.last?.[1] ?? swapped));
  travel.last = [stored, swapped];
}

export class SheetColumns {
  readonly #columns = new Map<number, SheetColumn>();
  #isFirst = true;

  constructor(
    /** The table's first column. */
    private readonly start: number,
    private readonly file: InputFile,
  ) {}

  /** Respells the cells of the next rows in place. */
  reconcile(rows: readonly SheetRow[]): void {
    for (const { number, cells } of rows) for (const cell of cells) this.#observe(cell, number);
    if (this.#isFirst) this.#findDurations(rows);
    for (const column of this.#columns.values()) this.#checkSwap(column);
    for (const row of rows) {
      const isTop = this.#isFirst && row === rows[0] && row.cells.every(({ shown }) => shown === 'text');
      for (const cell of row.cells) {
        const column = this.#columns.get(cell.column)!;
        if (column.holdsDurations) this.#asDuration(cell);
        else if (isClock(cell)) this.#asClock(cell, column, row);
        else if (column.swapsDates && isDate(cell) && +cell.text.slice(8, 10) <= 12)
          cell.text = swapDayAndMonth(cell.text);
        // In a header, 25% is a name.
        else if (cell.shown === 'text' && cell.text.includes('%') && !(isTop && row.cells.length > 1))
          this.#asPercent(cell, column);
        if (column.unscaled === undefined || !(column.types.has('number') || column.types.has('percent'))) continue;
        if (this.file.options.column !== undefined && !this.#isChosen(cell.column)) continue;
        const cause = `${quote(column.unscaled)} is text among numbers, and may or may not be divided by 100`;
        throw this.file.report.error(
          'AMBIGUOUS',
          `${cause}. Type it again as a number, or pass --column for another.`,
          row.number,
        );
      }
    }
    this.#isFirst = false;
  }

  #observe(cell: SheetCell, row: number): void {
    const { shown, text } = cell;
    let column = this.#columns.get(cell.column);
    if (!column)
      this.#columns.set(cell.column, (column = { names: [], types: new Set(), travel: { stored: 0, swapped: 0 } }));
    if (shown !== 'text') column.types.add(shown);
    else if (this.#isFirst && column.types.size === 0) column.names.push(text);
    if (column.hasLateDay) return;
    if (isDate(cell)) {
      const day = text.slice(0, 10);
      if (+day.slice(8) > 12) column.hasLateDay = true;
      else travelTo(column, Date.parse(day), Date.parse(swapDayAndMonth(day)));
    } else if (shown === 'text') {
      const [first, second, year] = TEXT_DATE.exec(text)?.slice(1).map(Number) ?? [];
      const [month, day] = [Math.min(first, second), Math.max(first, second)];
      if (!(month <= 12 && day > 12)) return;
      column.textDate ??= { text, order: first > second ? 'dmy' : 'mdy', row };
      const time = Date.UTC(year < 69 ? year + 2000 : year, month - 1, day);
      travelTo(column, time, time);
    }
  }

  /** A spreadsheet that expects the other order types the dates up to the 12th wrongly, and leaves the rest as text. */
  #checkSwap(column: SheetColumn): void {
    const { textDate, travel } = column;
    if (!textDate || column.hasLateDay || column.toldOfSwap || travel.swapped >= travel.stored) return;
    const { options, report } = this.file;
    column.toldOfSwap = true;
    column.swapsDates = this.#isFirst && options.dateOrder === textDate.order;
    const advice = this.#isFirst
      ? `Pass --date-order ${textDate.order} to swap them back.`
      : 'Read the file that the sheet was made from instead.';
    const cause = `${quote(textDate.text)} is text, and the dates beside it seem to have day and month swapped`;
    if (column.swapsDates) report.notice(`${cause}. They are swapped back.`, textDate.row);
    else if (options.time !== false) throw report.error('AMBIGUOUS', `${cause}. ${advice}`, textDate.row);
  }

  #isChosen(index: number): boolean {
    const { names } = this.#columns.get(index)!;
    const choices = chosenColumns(this.file.options).map(String);
    return choices.some((choice) =>
      /^\d+$/.test(choice) ? +choice === index - this.start + 1 : namesMatch(names, choice),
    );
  }

  /** Times are durations if they are chosen as the values, or if nothing else could be the values. */
  #findDurations(rows: readonly SheetRow[]): void {
    const clocks = new Set(rows.flatMap(({ cells }) => cells.filter(isClock).map(({ column }) => column)));
    const isLone =
      this.file.options.column === undefined && clocks.size === 1 && !rows.some(({ cells }) => cells.some(holdsNumber));
    for (const index of clocks) {
      const column = this.#columns.get(index)!;
      const place = index - this.start + 1;
      column.holdsDurations = isLone || this.#isChosen(index);
      if (column.holdsDurations) this.file.report.notice(`column ${place} holds durations, which are read in days.`);
    }
  }

  #asDuration(cell: SheetCell): void {
    const days = cell.shown === 'text' ? parseClock(cell.text) / DAY : cell.number;
    if (!Number.isNaN(days)) cell.text = spellNumber(days, this.file);
  }

  /** A clock that is filled down runs past 1 at midnight. Beside a date, only what it shows counts. */
  #asClock(cell: SheetCell, column: SheetColumn, { cells }: SheetRow): void {
    const date = cells.find(isDate)?.number;
    if (date === undefined) return;
    const [last, clock] = [column.clock, Math.round(cell.number * DAY)];
    column.clock = { date, days: cell.number };
    // Exactly 1 is the end of its date, unless the date has moved on with it.
    if (clock > DAY || (clock === DAY && last && date > last.date && last.days < cell.number)) {
      cell.text = new Date(clock)
        .toISOString()
        .slice(11)
        .replace(/(\.000)?Z/, '');
    }
  }

  #asPercent(cell: SheetCell, column: SheetColumn): void {
    const digits = undress(cell.text, this.file.options.decimal ?? 'point') ?? undress(cell.text, 'comma');
    if (digits === undefined) return;
    const [mantissa, power = '0'] = digits.split('e');
    if (column.types.has('percent')) cell.text = spellNumber(Number(`${mantissa}e${+power - 2}`), this.file);
    else column.unscaled ??= cell.text;
  }
}
