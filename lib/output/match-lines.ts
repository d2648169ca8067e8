// Matches as tab-separated lines.
import type { TypedArray } from '../base/types.js';
import type { Match } from '../question/replies.js';
import { rememberLast, tabCell } from './escape.js';
import { formatValues } from './format-numbers.js';
import type { TimeFormatter } from './format-times.js';

/** A match, with its values in their own type if those are printed. */
export type MatchRow = Match & { score?: number; window?: TypedArray };

function changeCell(change: number | null, relative: boolean): string {
  if (change === null) return '';
  // Subtraction leaves noise in a double's last digits: 20.1 - 20 is 0.10000000000000142.
  return relative ? `${Number((100 * change).toPrecision(6))}%` : String(Number(change.toPrecision(10)));
}

export function tabLines(
  formatTime: TimeFormatter,
): (rows: readonly MatchRow[], prefix: string, relative: boolean) => string {
  const escape = rememberLast(tabCell);
  return (rows, prefix, relative) => {
    let text = '';
    for (const { position, series, offset, time, score, length, change, window } of rows) {
      text += `${prefix}${position}\t${escape(series)}\t${offset}\t${formatTime(time)}`;
      if (score !== undefined) text += `\t${score}`;
      if (length !== undefined) text += `\t${length}`;
      if (change !== undefined) text += `\t${changeCell(change, relative)}`;
      if (window !== undefined) text += `\t${formatValues(window)}`;
      text += '\n';
    }
    return text;
  };
}
