import { csvNumber, csvText } from '../../output/csv.js';
import type { Row } from '../data/rows.js';
import { formatTime, stepOf } from '../../output/format-times.js';
import { wallTimeOf } from './zone.js';

/** Starts that make a spreadsheet run a cell as a formula, or read it as a number. Quotes do not prevent either. */
const ACTIVE_START = /^[\s\p{Cc}\p{Sc}\d=+\-@.,(#'＝＋－＠]/u;
/** As in "MARCH1", "Jan 1 2000" and "Sat, Jan. 1st, 2000". A date that starts with a digit is an active start. */
const READ_AS_DATE =
  /^((mon|tue|wed|thu|fri|sat|sun)[a-z]*[\s.,]+)?(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[\s.,/'-]*\d([\d\s.,/:'-]|st|nd|rd|th|[ap]m)*$/i;
const READ_AS_FLAG = /^(true|false)\s*$/i;
/** The digits of a double that a subtraction leaves sound. */
const SOUND_DIGITS = 15;
/** Without it, Excel does not read the file as UTF-8. */
const BYTE_ORDER_MARK = '\uFEFF';

function textCell(text: string): string {
  return csvText(
    text,
    [ACTIVE_START, READ_AS_DATE, READ_AS_FLAG].some((form) => form.test(text)),
  );
}

/** One form for all, so that a column parses. As on the page, the times are in the index's zone. */
function timeCells(rows: readonly Row[]): (time: number | undefined) => string {
  const walls = rows.flatMap(({ time, endTime }) => [time ?? [], endTime ?? []].flat()).map(wallTimeOf);
  const step = walls.reduce((least, wall) => Math.min(least, stepOf(wall, undefined)), Infinity);
  return (time) =>
    formatTime(time === undefined ? time : wallTimeOf(time), undefined, step)
      .replace('T', ' ')
      .replace('Z', '');
}

/** The noise in a difference goes by the size of the values: 3386.15 - 3386.14 is 0.010000000000218279. */
function differenceCell(amount: number | null, size: number): string {
  if (amount === null || Number.isInteger(amount)) return csvNumber(amount);
  const lost = Math.floor(Math.log10(size)) - Math.floor(Math.log10(Math.abs(amount)));
  const digits = SOUND_DIGITS - Math.max(0, lost);
  return csvNumber(digits >= 1 ? Number(amount.toPrecision(digits)) : amount);
}

export function toCsv(rows: readonly Row[], { steps, relative }: { steps: number; relative: boolean }): string {
  const timeCell = timeCells(rows);
  const kind = relative ? 'relative_' : '';
  const lengthsDiffer = rows.some(({ length }) => length !== rows[0].length);
  const lines = [
    [
      'series',
      'offset',
      'start',
      'end',
      'score',
      `${kind}range`,
      `${kind}change_after_${steps}`,
      ...(lengthsDiffer ? ['length'] : []),
    ],
    ...rows.map((row) => [
      textCell(row.series),
      row.offset,
      timeCell(row.time),
      timeCell(row.endTime),
      csvNumber(row.score),
      ...[row.range, row.change].map((amount) => differenceCell(amount, relative ? 1 : row.largest)),
      ...(lengthsDiffer ? [row.length] : []),
    ]),
  ];
  return BYTE_ORDER_MARK + lines.map((cells) => `${cells.join(',')}\r\n`).join('');
}
