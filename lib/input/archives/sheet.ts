import type { InputFile } from '../source.js';
import { DAY } from '../../time/calendar.js';
import { RichText, type Shown, type Workbook } from './workbook.js';
import type { Attribute, XmlHandler } from './xml.js';

const [MOST_ROWS, MOST_COLUMNS] = [2 ** 20, 2 ** 14];
const [MOST_MERGES, MOST_MERGES_A_ROW] = [2 ** 22, 2 ** 10];
const [DAY_ZERO_1900, DAY_ZERO_1904] = [Date.UTC(1899, 11, 30), Date.UTC(1904, 0, 1)];
/** The 1900 system counts a 29 February 1900, which never was. */
const FALSE_LEAP_DAY = 60;
const LAST_TIME = Date.UTC(10_000, 0);

/** A row that has a value, with each cell spelled as in a CSV file. */
export interface SheetRow {
  number: number;
  cells: [column: number, text: string][];
}

function quoted(text: string): string {
  return `"${text.replaceAll('"', '""').replace(/\r\n?|\n/g, ' ')}"`;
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

/** For the top cell of each run that is merged down a column, the run's last row. */
export type Merges = Map<number, number>;

function placeOf(row: number, column: number): number {
  return row * MOST_COLUMNS + column;
}

/** Merges are listed after all cells. Searching the bytes for them costs far less than parsing the sheet twice. */
export async function findMerges(chunks: AsyncIterable<Uint8Array>): Promise<Merges> {
  const merges: Merges = new Map();
  let tail = '';
  for await (const chunk of chunks) {
    const text = tail + Buffer.from(chunk.buffer, chunk.byteOffset, chunk.length).toString('latin1');
    for (const [, letters, first, last] of text.matchAll(/mergeCell ref=["']([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})["']/g)) {
      merges.set(placeOf(Number(first), columnOf(letters)), Number(last));
    }
    if (merges.size > MOST_MERGES) throw new Error('it has too many merged cells');
    tail = text.slice(-40);
  }
  return merges;
}

/** Gathers a worksheet's rows from its XML. */
export class SheetHandler implements XmlHandler {
  readonly rows: SheetRow[] = [];
  readonly #value = new RichText();
  #row: SheetRow = { number: 0, cells: [] };
  /** By column, the merged cell that the current row lies in. */
  readonly #merged = new Map<number, { text: string; lastRow: number }>();
  #inData = false;
  #column = -1;
  #type = 'n';
  #style = 0;
  #hasFormula = false;

  constructor(
    private readonly workbook: Workbook,
    private readonly merges: Merges,
    private readonly file: InputFile,
  ) {}

  open(name: string, attribute: Attribute): void {
    if (name === 'sheetData') this.#inData = true;
    if (!this.#inData) return;
    this.#value.open(name);
    if (name === 'f') this.#hasFormula = true;
    else if (name === 'row') {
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
      this.#hasFormula = false;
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
    const text = value === '' ? '' : this.#spell(value);
    if (text !== '' && text !== '""') this.#row.cells.push([this.#column, text]);
    else if (this.#hasFormula && this.#type === 'n') {
      const advice = 'Open the workbook in a spreadsheet and save it.';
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
    if (this.merges.size === 0) return;
    const filled = new Set(cells.map(([column]) => column));
    for (const [column, { text, lastRow }] of this.#merged) {
      if (lastRow < number) this.#merged.delete(column);
      else if (!filled.has(column)) cells.push([column, text]);
    }
    for (const [column, text] of cells.sort(([one], [other]) => one - other)) {
      const lastRow = this.merges.get(placeOf(number, column));
      if (lastRow) this.#merged.set(column, { text, lastRow });
    }
    if (this.#merged.size > MOST_MERGES_A_ROW) throw new Error('it has too many merged cells');
  }

  #spell(value: string): string {
    switch (this.#type) {
      case 'n':
        return this.#spellNumber(value);
      case 's': {
        const text = this.workbook.strings[Number(value)] as string | undefined;
        if (text === undefined) throw new Error('a cell refers to text that is not there');
        return quoted(text.trim());
      }
      case 'b':
        return value === '0' ? 'FALSE' : 'TRUE';
      case 'e':
        return '#N/A';
      default:
        return quoted(value);
    }
  }

  #spellNumber(value: string): string {
    const number = Number(value);
    const shown = this.workbook.shown[this.#style] ?? 'number';
    const date = shown === 'number' ? undefined : spellDate(number, shown, this.workbook.from1904);
    if (date !== undefined) return date;
    if (Number.isNaN(number)) return quoted(value);
    // With a fourth decimal, 1.234 cannot be taken for a thousand.
    const text = /^-?\d+$/.test(value) ? value : String(number).replace(/\.\d{3}$/, '$&0');
    return this.file.options.decimal === 'comma' ? quoted(text.replace('.', ',')) : text;
  }
}
