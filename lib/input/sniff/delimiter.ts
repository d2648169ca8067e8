import { isCoded } from '../../base/errors.js';
import { type CellKind, isData } from '../cells/cells.js';
import { Scanner } from '../cells/scanner.js';
import type { TextRow } from '../cells/text-rows.js';
import { chosenColumns, isWide } from '../options.js';
import type { InputFile } from '../source.js';
import { kindsOf } from './row-kinds.js';

/** The delimiter of a file with one column. */
export const NO_DELIMITER = '\n';

export interface SampleRow extends TextRow {
  isComment: boolean;
  /** The first cell is quoted and some other is not, so its writer took the first for text. */
  startsWithText?: boolean;
}

/** The first rows that are not blank. A fault ends the sample: the full reading will report it. */
export function sampleRows(text: string, delimiter: string, limit: number, file: InputFile): SampleRow[] {
  const scanner = new Scanner(delimiter, file.report);
  const rows: SampleRow[] = [];
  scanner.push(text);
  for (let line = 0; line < (file.options.skipLines ?? 0); line++) if (!scanner.skipLine()) return [];
  try {
    for (let count = 0; count < limit && scanner.next();) {
      if (scanner.isBlank()) continue;
      const cells = scanner.cells();
      const startsWithText = scanner.isQuoted(0) && cells.some((cell, at) => cell !== '' && !scanner.isQuoted(at));
      rows.push({ line: scanner.line, cells, isComment: scanner.isComment, startsWithText });
      if (!scanner.isComment) count++;
    }
  } catch (error) {
    if (!isCoded(error) || error.code === 'ERR_SMI_INPUT_LIMIT') throw error;
  }
  return rows;
}

export function commonest(numbers: readonly number[]): number {
  const counts = new Map<number, number>();
  let best = 0;
  for (const number of numbers) {
    counts.set(number, (counts.get(number) ?? 0) + 1);
    if (counts.get(number)! >= (counts.get(best) ?? 0)) best = number;
  }
  return best;
}

interface Trial {
  delimiter: string;
  /** Rows that it splits into cells, some of which are numbers or times. */
  rows: number;
  /** Those rows that hold no text. */
  clean: number;
  /** The lead of those rows that have five cells or more over all others. */
  wide: number;
  evenWidth: boolean;
  /** The row above the first such row is split too, or there is none. */
  splitsHeader: boolean;
}

function tryDelimiter(text: string, delimiter: string, file: InputFile): Trial {
  const sample = sampleRows(text, delimiter, 200, file).filter(({ isComment }) => !isComment);
  const rows = kindsOf(sample, 32, file.options.missing);
  const counts = (kinds: CellKind[]): boolean => (kinds.length > 1 || delimiter === NO_DELIMITER) && kinds.some(isData);
  const split = rows.filter(counts);
  const first = rows.findIndex((kinds) => kinds.some(isData));
  return {
    delimiter,
    rows: split.length,
    clean: split.filter((kinds) => !kinds.includes('text')).length,
    wide: 2 * split.filter((kinds) => kinds.length > 4).length - rows.length,
    evenWidth: rows.every((kinds) => !kinds.some(isData) || kinds.length === split[0]?.length),
    splitsHeader: first <= 0 || rows[first - 1].length > 1,
  };
}

/**
 * Whether the data is one column such as `-12,345`, whatever the lines above it are split by. So it is if the option
 * says so, if a whole part is −0, or if a block of details and an empty line come first, with no header after them.
 */
function hasDecimalCommas(text: string, file: InputFile): boolean {
  const { column, decimal } = file.options;
  if (column !== undefined && !decimal) return false;
  const lines = sampleRows(text, NO_DELIMITER, 200, file).filter(({ isComment }) => !isComment);
  const first = lines.findLastIndex(({ cells }) => !/^[-+]?\d+(,\d+([eE][-+]?\d+)?)?$/.test(cells[0])) + 1;
  const data = lines.slice(first).map(({ cells }) => cells[0]);
  if (!data.some((cell) => cell.includes(','))) return false;
  if (decimal) return decimal === 'comma' && (column === undefined || Number(column) === 1);
  if (data.some((cell) => cell.startsWith('-0,'))) return true;
  const followsDetails = first > 1 && lines[first].line > lines[first - 1].line + 1;
  const wholes = data.map((cell) => parseInt(cell, 10));
  const isOrdered = [1, -1].some((sign) =>
    wholes.every((whole, at) => at === 0 || (whole - wholes[at - 1]) * sign > 0),
  );
  if (!followsDetails || isOrdered) return false;
  file.report.notice(`${data[0]} is read as one number. Pass --delimiter , if it is two.`, lines[first].line);
  return true;
}

export function chooseDelimiter(text: string, file: InputFile): string {
  const { delimiter, decimal, rows, by, time } = file.options;
  if (delimiter) return delimiter === 'space' ? ' ' : delimiter === 'tab' || delimiter === '\\t' ? '\t' : delimiter;
  const declared = /^"?sep=([\t -~])"?\n/i.exec(text);
  if (declared) return declared[1];

  const trials = ['\t', ';', '|', ',', ' ']
    .filter((candidate) => text.includes(candidate))
    .map((candidate) => tryDelimiter(text, candidate, file));
  const most = Math.max(0, ...trials.map((trial) => trial.rows));
  // Such lines are no single numbers or times, and showing that line by line is slow.
  if (trials.some(({ delimiter, rows, wide }) => delimiter !== ' ' && rows === most && wide > 20))
    return bestOf(trials, most).delimiter;
  const whole = tryDelimiter(text, NO_DELIMITER, file);
  // With no numbers to go by, the header's own delimiter gives the most useful message.
  if (most === 0 && whole.rows === 0) return trials.find((trial) => trial.delimiter !== ' ')?.delimiter ?? NO_DELIMITER;
  if (most === 0 || whole.rows > most) return rows && most > 0 ? bestOf(trials, most).delimiter : NO_DELIMITER;

  const best = bestOf(trials, most);
  // 1,5 and 1 234 are one number or two.
  const [column] = chosenColumns(file.options);
  const wantsColumns = rows || by || time || Number(column) > 1 || (isWide(file.options) && !decimal);
  if (best.delimiter === ',' && !wantsColumns && hasDecimalCommas(text, file)) return NO_DELIMITER;
  const oneColumn = !best.splitsHeader || !best.evenWidth || (decimal === 'comma' && best.delimiter === ',');
  return whole.rows === most && oneColumn && !wantsColumns ? NO_DELIMITER : best.delimiter;
}

/** Commas and spaces also occur inside cells, so the rarer delimiters go first. */
function bestOf(trials: readonly Trial[], most: number): Trial {
  const [first, ...others] = trials.filter(({ rows }) => rows > most / 2);
  const rival = others.find(({ clean, rows }) => clean >= most * 0.9 && first.clean < rows / 2);
  return rival ?? first;
}
