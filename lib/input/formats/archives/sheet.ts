import { DAY } from '../../../base/time/calendar.js';
import type { InputFile } from '../../source.js';
import { RichText, type Shown, type Workbook } from './workbook.js';
import type { Attribute, XmlHandler } from './xml.js';

const [MOST_ROWS, MOST_COLUMNS] = [2 ** 20, 2 ** 14];
const [MOST_MERGES, MOST_MERGES_A_ROW] = [2 ** 22, 2 ** 10];
const [DAY_ZERO_1900, DAY_ZERO_1904] = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];
/** The 1900 system counts a 29 February 1900, which never was. */
const FALSE_LEAP_DAY = 60;
/** Twice what Excel allows. */
const MOST_CELL_LENGTH = 2 ** 16;
const LAST_TIME = Date.UTC(10_000, 0);

export interface SheetCell {
  column: number;
  /** A boolean and an error are `'text'` too. */
  shown: Shown | 'text';
  /** As in a CSV file, but without quotes. */
  text: string;
  /** What is stored, unless that is text. */
  number: number;
  /** Of a merged cell. */
  lastColumn?: number;
}

/** A row that has a value. */
export interface SheetRow {
  number: number;
  cells: SheetCell[];
}

export function spellNumber(number: number, { options }: InputFile, digits = String(number)): string {
  // With a fourth decimal, 1.234 cannot be taken for a thousand.
  const text = /^-?\d+$/.test(digits) ? digits : String(number).replace(/\.\d{3}$/, '$&0');
  return options.decimal === 'comma' ? text.replace('.', ',') : text;
}

/** A day's number has no more than milliseconds to give. */
function spellDate(days: number, shown: Shown, from1904: boolean): string | undefined {
  if (!from1904 && Math.floor(days) === FALSE_LEAP_DAY) return '1900-02-29';
  const clock = Math.round(days * DAY);
  const time = from1904
    ? DAY_ZERO_1904 + clock
    : DAY_ZERO_1900 + clock + (days >= 0 && days < FALSE_LEAP_DAY ? DAY : 0);
  if (!(time > -6e13 && time < LAST_TIME)) return undefined;
  if (shown === 'time' && clock === DAY) return '24:00:00';
  const text = new Date(time).toISOString().replace(/(\.000)?Z/, '');
  if (shown === 'time' && days >= 0 && days < 1) return text.slice(11);
  return shown === 'date' && clock % DAY === 0 ? text.slice(0, 10) : text.replace('T', ' ');
}

function columnOf(reference: string): number {
  let column = 0;
  for (let at = 0; reference.charCodeAt(at) >= 65; at++) column = column * 26 + (reference.charCodeAt(at) & 31);
  return column - 1;
}

/** What must be known of a whole sheet before its first row is read. */
export interface Survey {
  /** By the place of a merged cell's top left corner. */
  merges: Map<number, { lastRow: number; lastColumn: number }>;
  /** Some formula has a result other than 0. */
  hasResults: boolean;
}

const MERGE = /mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):([A-Z]{1,3})(\d{1,7})["']/g;
const RESULT = /[f/]>\s{0,20}<(?:\w{1,9}:)?v>(?:[^0<]|0[^<])/;

function placeOf(row: number, column: number): number {
  return row * MOST_COLUMNS + column;
}

/** Merges are listed after all cells. Searching the bytes for them costs far less than parsing the sheet twice. */
export async function surveySheet(chunks: AsyncIterable<Uint8Array>): Promise<Survey> {
  const merges: Survey['merges'] = new Map();
  let hasResults = false;
  let tail = '';
  for await (const chunk of chunks) {
    const text = tail + Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).toString('latin1');
    for (const [, left, top, right, bottom] of text.matchAll(MERGE)) {
      merges.set(placeOf(Number(top), columnOf(left)), { lastRow: Number(bottom), lastColumn: columnOf(right) });
    }
    hasResults ||= RESULT.test(text);
    if (merges.size > MOST_MERGES) throw new Error('it has too many merged cells');
    tail = text.slice(-40);
  }
  return { merges, hasResults };
}

/** Gathers a worksheet's rows from its XML. */
export class SheetHandler implements XmlHandler {
  readonly rows: SheetRow[] = [];
  readonly #value = new RichText();
  #row: SheetRow = { number: 0, cells: [] };
  /** By column, the merged cell that the current row lies in. */
  readonly #merged = new Map<number, { cell: SheetCell; lastRow: number }>();
  /** By column, the last row of an array formula, which only its first cell holds. */
  readonly #arrayEnds = new Map<number, number>();
  #inData = false;
  #column = -1;
  #type = 'n';
  #style = 0;
  #hasFormula = false;

  constructor(
    private readonly workbook: Workbook,
    private readonly survey: Survey,
    private readonly file: InputFile,
  ) {}

  open(name: string, attribute: Attribute): void {
    if (name === 'sheetData') this.#inData = true;
    if (!this.#inData) return;
    this.#value.open(name);
    if (name === 'f') {
      this.#hasFormula = true;
      const [, right, bottom] =
        (attribute('t') === 'array' && /:([A-Z]{1,3})(\d+)$/.exec(attribute('ref') ?? '')) || [];
      for (let column = this.#column; right && column <= columnOf(right); column++)
        this.#arrayEnds.set(column, Number(bottom));
    } else if (name === 'row') {
      const number = Number(attribute('r') ?? this.#row.number + 1);
      if (!(Number.isInteger(number) && number > this.#row.number && number <= MOST_ROWS))
        throw new Error('its rows are out of order');
      [this.#row, this.#column] = [{ number, cells: [] }, -1];
    } else if (name === 'c') {
      const reference = attribute('r');
      const column = reference === undefined ? this.#column + 1 : columnOf(reference);
      if (!(column > this.#column && column < MOST_COLUMNS)) throw new Error('its cells are out of order');
      this.#column = column;
      this.#type = attribute('t') ?? 'n';
      this.#style = Number(attribute('s') ?? 0);
      this.#hasFormula = this.#row.number <= (this.#arrayEnds.get(column) ?? 0);
    }
  }

  text(text: string): void {
    this.#value.text(text);
  }

  close(name: string): void {
    if (name === 'sheetData') this.#inData = false;
    if (!this.#inData) return;
    this.#value.close(name);
    if (name === 'row' && this.#row.cells.length > 0) this.#endRow();
    if (name !== 'c') return;
    const value = this.#value.take().trim();
    // Writers that cannot calculate save 0 for every formula.
    const isStandIn = this.#hasFormula && value === '0' && this.workbook.wantsCalculation && !this.survey.hasResults;
    const cell = value === '' || isStandIn ? undefined : this.#cellOf(value);
    if (cell?.text) this.#row.cells.push(cell);
    else if (this.#hasFormula && this.#type === 'n') {
      const advice = 'Open the workbook in a spreadsheet, recalculate it and save it.';
      this.file.report.noticeOnce(
        `some formulas were saved without a result, and are read as empty. ${advice}`,
        this.#row.number,
      );
    }
  }

  /** A name or a date that is merged down several rows holds for each. */
  #endRow(): void {
    const { number, cells } = this.#row;
    this.rows.push(this.#row);
    const { merges } = this.survey;
    if (merges.size === 0) return;
    const filled = new Set(cells.map(({ column }) => column));
    for (const [column, { cell, lastRow }] of this.#merged) {
      if (lastRow < number) this.#merged.delete(column);
      else if (!filled.has(column)) cells.push({ ...cell });
    }
    for (const cell of cells.sort((one, other) => one.column - other.column)) {
      const merge = merges.get(placeOf(number, cell.column));
      if (!merge) continue;
      cell.lastColumn = merge.lastColumn;
      if (merge.lastRow > number) this.#merged.set(cell.column, { cell: { ...cell }, lastRow: merge.lastRow });
    }
    if (this.#merged.size > MOST_MERGES_A_ROW) throw new Error('it has too many merged cells');
  }

  #cellOf(value: string): SheetCell {
    const column = this.#column;
    const number = this.#type === 'n' ? Number(value) : NaN;
    if (Number.isNaN(number) || value.length > MOST_CELL_LENGTH) {
      const text = this.#textOf(value);
      if (text.length <= MOST_CELL_LENGTH) return { column, shown: 'text', text: text.trim(), number };
      const message = `a cell may have ${MOST_CELL_LENGTH} characters, and one here has ${text.length}. Shorten it.`;
      throw this.file.report.error('LIMIT', message, this.#row.number);
    }
    const shown = this.workbook.shown[this.#style] ?? 'number';
    const date =
      shown === 'number' || shown === 'percent' ? undefined : spellDate(number, shown, this.workbook.from1904);
    if (date !== undefined) return { column, shown, text: date, number };
    return {
      column,
      shown: shown === 'percent' ? shown : 'number',
      text: spellNumber(number, this.file, value),
      number,
    };
  }

  #textOf(value: string): string {
    switch (this.#type) {
      case 's': {
        const text = this.workbook.strings[Number(value)] as string | undefined;
        if (text === undefined) throw new Error('a cell refers to text that is not there');
        return text;
      }
      case 'b':
        return /^(0|false)$/i.test(value) ? 'FALSE' : 'TRUE';
      case 'e':
        return '#N/A';
      default:
        return value;
    }
  }
}
