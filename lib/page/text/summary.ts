// The results in words.
import type { OutlookStep } from '../../server/replies.js';
import { isFiltered, type Answer } from '../data/answer.js';
import type { State } from '../state/state.js';
import { counted, formatChange, formatNumber, formatScore, formatShare } from './format.js';

export function headline({ rows, total }: Answer): string {
  return total === undefined
    ? counted(rows.length, 'nearest shape', 'nearest shapes')
    : counted(total, 'match', 'matches');
}

function noteOnNearest({ rows, hasMore }: Answer, state: State): string {
  if (rows.length === 0) {
    return isFiltered(state) ? 'No window passes the filters.' : 'No other window is this long, unbroken and not flat.';
  }
  const exact = rows.filter(({ score }) => score === 1).length;
  if (exact === rows.length)
    return hasMore ? 'All are exact: the first in the index. “Exact only” counts them all.' : 'All are exact.';
  if (exact > 0) return `${counted(exact, 'is', 'are')} exact.`;
  return `None is exact. The best scores ${formatScore(rows[0].score)}.`;
}

function noteOnExact({ rows, total = 0, pattern: { origin } }: Answer, state: State): string {
  if (total === 0) return `Try “Nearest”, fewer points${isFiltered(state) ? ' or fewer filters' : ''}.`;
  if (total === 1 && rows[0].series === origin?.series && rows[0].offset === origin.offset) {
    return 'Only the pattern itself. “Nearest” finds what comes close.';
  }
  return rows.length < total ? `The first ${formatNumber(rows.length)} in the index are listed.` : '';
}

export function note(answer: Answer, state: State): string {
  return answer.total === undefined ? noteOnNearest(answer, state) : noteOnExact(answer, state);
}

export function outlookInWords({ outlook, baseline, followed, total = 0 }: Answer, { steps, relative }: State): string {
  const later = `${counted(steps, 'step', 'steps')} later`;
  const [last, usual] = [outlook.at(-1), baseline.at(-1)];
  if (!last?.count) return `No match has a value ${later}.`;
  const median = ({ quartiles }: OutlookStep): string => `median ${formatChange(quartiles[1], relative)}`;
  const share = `${formatNumber(last.rose)} of ${formatNumber(last.count)} had risen (${formatShare(last.rose, last.count)})`;
  return [
    `${later}, ${share}, ${median(last)}.`,
    usual?.count ? `Baseline: ${formatShare(usual.rose, usual.count)}, ${median(usual)}.` : '',
    followed < total ? `Both cover the index only up to match ${formatNumber(followed)}.` : '',
  ]
    .filter(Boolean)
    .join(' ');
}
