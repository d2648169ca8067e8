import type { Followed, StepSummary } from '../question/replies.js';
import { edgeSentence, weakSentence } from './edge-sentence.js';
import { countOf, formatChange, formatCount } from './format-numbers.js';
import { tableRow } from './table-columns.js';

export const BASELINE_NAME = 'any window';

export function percentRose({ count, rose }: StepSummary): string {
  return `${Math.round((100 * rose) / count)}%`;
}

/** What followed the matches at the last step, above the same for any window, and what the difference is worth. */
export function summaryTable(followed: Followed): string {
  const [matches, baseline] = [followed.outlook.at(-1)!, followed.baseline!.at(-1)!];
  const cellsOf = (name: string, summary: StepSummary): string[] => [
    name,
    formatCount(summary.count),
    summary.count === 0 ? '0' : `${formatCount(summary.rose)} (${percentRose(summary)})`,
    ...summary.quartiles.map((change) => formatChange(change, followed.relative)),
  ];
  const rows = [
    [`After ${countOf(matches.step, 'step')}`, 'windows', 'rose', 'lower quartile', 'median', 'upper quartile'],
    cellsOf('matches', matches),
    cellsOf(BASELINE_NAME, baseline),
  ];
  const columns = rows[0].map((title, column) => ({
    title,
    width: Math.max(...rows.map((row) => row[column].length)),
    alignRight: column > 0,
  }));
  const weak = weakSentence(followed);
  const sentences = `${edgeSentence(followed.edge!)}\n${weak ? `${weak} --min-score 0.5 leaves such matches out.\n` : ''}`;
  return rows.map((row) => tableRow(columns, row)).join('') + sentences;
}
