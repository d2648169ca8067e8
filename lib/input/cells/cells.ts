import { anyNumber, isMissing, parseNumber, plainNumber } from '../../base/parse-number.js';
import { parseClock } from '../../base/time/calendar.js';
import { isoTime, Moment, parseMoment } from '../../base/time/parse-time.js';
import type { DecimalMark } from '../options.js';

/** Text is trimmed. A whole number too large for a double comes as text. */
export type Cell = string | number | null;

/** The label of a row that sums up others. */
export const TOTAL = /^((grand |sub)?totals?|sum(me)?|gesamt|average|mean)\b/i;
/** These label a summary only where the row cannot be data. */
export const STATISTIC =
  /^(avg|max(imum)?|min(imum)?|median|count|st(d|dev|d\.? ?dev)|highest|lowest|mittel(wert)?)\b/i;
export const ANY_SUMMARY = RegExp(`${TOTAL.source}|${STATISTIC.source}`, 'i');

const FOOTNOTE = /(?<=\d)(?: ?(?:\*+|[†‡]|\([a-z]{1,2}\)|\[\w{1,2}\])| [epr]{1,2})$/i;

/** `12.5*`, `13.1 (p)` or `14.0 e` without its mark for a note, such as "provisional" or "estimated". */
export function withoutFootnote(text: string): string {
  return text.replace(FOOTNOTE, '');
}

export function numberIn(cell: Cell): number {
  if (typeof cell !== 'string') return cell ?? NaN;
  const plain = plainNumber(cell, 'point');
  return Number.isNaN(plain) ? anyNumber(cell) : plain;
}

/** True of nine cells in ten, so that a stray one gets an error of its own. */
export function mostly(cells: readonly Cell[], test: (cell: Cell) => boolean): boolean {
  const readable = cells.filter((cell) => typeof cell !== 'string' || /\d/.test(cell));
  return readable.length > 0 && readable.filter(test).length >= readable.length * 0.9;
}

export function isBlank(cell: Cell | undefined): boolean {
  return (cell ?? '') === '';
}

export interface Row {
  readonly width: number;
  /** `null` past the last cell. */
  cell(column: number): Cell;
  /** The nanoseconds past the cell's whole millisecond, which a double cannot hold. */
  nanos?(column: number): number;
}

export class ArrayRow implements Row {
  constructor(readonly cells: readonly Cell[]) {}

  get width(): number {
    return this.cells.length;
  }

  cell(column: number): Cell {
    return this.cells[column] ?? null;
  }
}

/** For what JSON, Parquet and Arrow readers give. */
export function toCell(value: unknown): Cell {
  if (typeof value === 'number') return value;
  if (typeof value === 'string') return value.trim();
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (typeof value === 'boolean') return String(value);
  return value === null || value === undefined ? null : '(nested data)';
}

export type CellKind = 'missing' | 'number' | 'date' | 'clock' | 'text';

const scratch = new Moment();

export function kindOf(cell: Cell | undefined, missing?: readonly string[]): CellKind {
  if (typeof cell !== 'string') return Number.isNaN(cell ?? NaN) ? 'missing' : 'number';
  // The commonest cells first, since undressing a number is slow.
  if (!Number.isNaN(plainNumber(cell, 'point'))) return 'number';
  if (!Number.isNaN(isoTime(cell))) return 'date';
  if (!Number.isNaN(anyNumber(withoutFootnote(cell)))) return 'number';
  if (isMissing(cell, missing)) return 'missing';
  if (cell.length > 80 || !/\p{Nd}/u.test(cell)) return 'text';
  if (parseMoment(cell, scratch)) return 'date';
  return Number.isNaN(parseClock(cell)) ? 'text' : 'clock';
}

export function isData(kind: CellKind): boolean {
  return kind !== 'text' && kind !== 'missing';
}

/** The commonest kind among the cells that are not missing. */
export function mainKind(kinds: readonly CellKind[]): CellKind {
  const counts = { number: 0, date: 0, clock: 0, text: 0, missing: 0 };
  for (const kind of kinds) counts[kind]++;
  // 18.00.00 is a time of day, though 10.10.10 looks like a date.
  const order = ['number', 'clock', 'date', 'text'] as const;
  const best = order.reduce((most, kind) => (counts[kind] > counts[most] ? kind : most));
  return counts[best] > 0 ? best : 'missing';
}

/** The decimal mark that most of the cells which allow only one of the two call for. */
export function markShownBy(cells: Iterable<Cell | undefined>): DecimalMark | undefined {
  let lead = 0;
  for (const cell of cells) {
    if (typeof cell !== 'string' || !/[.,]/.test(cell)) continue;
    if (Math.abs(lead) > 100) break;
    lead += Number(Number.isNaN(parseNumber(cell, 'comma'))) - Number(Number.isNaN(parseNumber(cell, 'point')));
  }
  return lead > 0 ? 'point' : lead < 0 ? 'comma' : undefined;
}
