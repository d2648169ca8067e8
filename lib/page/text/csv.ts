import { csvText } from '../../output/csv.js';
import type { Row } from '../data/rows.js';
import { formatTime } from './format.js';

/** Starts that make a spreadsheet run a cell as a formula, or read it as a number. Quotes do not prevent either. */
const ACTIVE_START = /^[\s\p{Cc}\p{Sc}\d=+\-@.,(#'＝＋－＠]/u;
const READ_AS_DATE_OR_FLAG = /^((jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[-/ ]?\d+|true|false)$/i;
/** Without it, Excel does not read the file as UTF-8. */
const BYTE_ORDER_MARK = '\uFEFF';

function textCell(text: string): string {
  return csvText(text, ACTIVE_START.test(text) || READ_AS_DATE_OR_FLAG.test(text));
}

function timeCell(time: number | undefined): string {
  return time === undefined ? '' : formatTime(time);
}

export function toCsv(rows: readonly Row[], { steps, relative }: { steps: number; relative: boolean }): string {
  const kind = relative ? 'relative_' : '';
  const lines = [
    ['series', 'offset', 'start', 'end', 'score', `${kind}range`, `${kind}change_after_${steps}`],
    ...rows.map((row) => [
      textCell(row.series),
      row.offset,
      timeCell(row.time),
      timeCell(row.endTime),
      row.score,
      row.range ?? '',
      row.change ?? '',
    ]),
  ];
  return BYTE_ORDER_MARK + lines.map((cells) => `${cells.join(',')}\r\n`).join('');
}
