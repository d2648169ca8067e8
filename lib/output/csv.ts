// Cells of CSV.
import { printable } from './escape.js';

/** Starts that make a spreadsheet run a cell as a formula. Quotes do not prevent that. */
const FORMULA = /^\s*([=@＝＋－＠]|[+-](?![\d.]+$))/;

/** A name in quotes, with an apostrophe before it if `needsGuard`. */
export function csvText(text: string, needsGuard = FORMULA.test(text)): string {
  return `"${needsGuard ? "'" : ''}${text.replaceAll('"', '""')}"`;
}

/** A name for a CSV that may reach a terminal. */
export function csvName(name: string): string {
  return csvText(printable(name));
}

/** A figure that was worked out, less the noise in its last digits: 20.1 - 20 is 0.10000000000000142. */
export function csvNumber(number: number | null | undefined): string {
  if (typeof number !== 'number' || Number.isNaN(number)) return '';
  return String(Number.isInteger(number) ? number : Number(number.toPrecision(12)));
}
