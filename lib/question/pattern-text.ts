import { SmiError } from '../base/errors.js';
import { MAX_PATTERN_LENGTH } from '../base/sizes.js';
import { formatCount } from '../output/format-numbers.js';

const WHOLE = /^[+-]?\d+(\.0*)?$/;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INFINITE = /^[+-]?(inf|infinity|∞)$/i;
const MISSING = /^(|nan|na|n\/a|null|none)$/i;
const DECIMAL_COMMA = /^[+-]?\d+,\d+(e[+-]?\d+)?$/i;
const GROUPED = /^[+-]?[1-9]\d{0,2}((,\d{3})+(\.\d+)?|(\.\d{3})+,\d+|(\s\d{3})+([.,]\d+)?)$/;
/** Spreadsheets group digits with these spaces; nobody types them between values. */
const GROUPING_SPACE = /\d[\u00a0\u2009\u202f]\d{3}(?!\d)/;
/** From the strongest to the weakest. A weaker one inside the cells of a stronger one may be part of a number. */
const SEPARATORS = [/[;\t]/, /, | ,|(?<=["']),|,(?=["'])/, / /, /,/];
const LONGEST_NUMBER = 400;

function refuse(cause: string): never {
  throw new SmiError('ERR_SMI_PATTERN', cause);
}

function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}…` : text);
}

function refuseAmbiguous(text: string): never {
  refuse(`${quote(text)} may be one number or several. Write decimals with a point, and no thousands separators.`);
}

function refuseGap(index: number): never {
  refuse(`value ${index + 1} is missing. A pattern cannot have a gap.`);
}

function unquote(cell: string): string {
  const text = cell.trim();
  return /^(["'])([^"']*)\1$/.exec(text)?.[2].trim() ?? text;
}

/** `1,5;2,25` can only hold decimal commas. `1,500;2,250` may hold thousands. */
function hasDecimalCommas(cells: readonly string[]): boolean {
  return (
    cells.every((cell) => /^[+-]?\d*$/.test(cell) || DECIMAL_COMMA.test(cell)) &&
    cells.some((cell) => DECIMAL_COMMA.test(cell) && !GROUPED.test(cell))
  );
}

function split(text: string, level: number): string[] {
  if (level === SEPARATORS.length) return [text];
  const cells = text.split(SEPARATORS[level]).map(unquote);
  if (cells.length === 1) return split(cells[0], level + 1);
  if (level === 0 && hasDecimalCommas(cells)) return cells.map((cell) => cell.replace(',', '.'));
  // In 1,05,2,10 the zero gives away that some commas do not part values.
  if (level === SEPARATORS.length - 1 && /\d,0\d/.test(text) && !/^0\d/.test(text)) refuseAmbiguous(text);
  return cells.flatMap((cell) =>
    DECIMAL_COMMA.test(cell) || GROUPED.test(cell) ? refuseAmbiguous(cell) : split(cell, level + 1),
  );
}

function parseValue(cell: string, index: number): number | bigint {
  if (MISSING.test(cell)) refuseGap(index);
  if (INFINITE.test(cell)) return cell.startsWith('-') ? -Infinity : Infinity;
  if (cell.length > LONGEST_NUMBER || !DECIMAL.test(cell)) refuse(`${quote(cell)} is not a number.`);
  const value = Number(cell);
  if (!Number.isSafeInteger(value) && WHOLE.test(cell)) return BigInt(cell.split('.')[0]);
  if (!Number.isFinite(value)) refuse(`${quote(cell)} is too large.`);
  return value;
}

/** The values on one line: none for a blank line or a comment. The caller adds the place to an error's message. */
export function parsePattern(line: string): (number | bigint)[] {
  const [content] = line.split(/#(?![A-Z/]+[!?0]|N\/A)/, 1);
  if (GROUPING_SPACE.test(content)) refuseAmbiguous(content.trim());
  // Among tabs, a leading one is an empty cell and no indent.
  if (/^\t+\S[^\t]*\t+\S/.test(content)) refuseGap(0);
  const text = content
    .replace(/[^\S\t]+/g, ' ')
    .replaceAll('\u2212', '-')
    .trim()
    .replace(/^\[(.*)\],?$|^\((.*)\),?$/, '$1$2');
  const cells = split(text.trim(), 0);
  // A spreadsheet pads short rows with empty cells.
  while (cells.length > 0 && /^[,"']*$/.test(cells[cells.length - 1])) cells.pop();
  if (cells.length > MAX_PATTERN_LENGTH) {
    refuse(
      `${formatCount(cells.length)} values are too many. A pattern has at most ${formatCount(MAX_PATTERN_LENGTH)}.`,
    );
  }
  return cells.map(parseValue);
}
