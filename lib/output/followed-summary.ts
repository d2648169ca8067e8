import type { ChangeSummary } from '../index.js';
import { countOf, formatChange, formatCount } from './format-numbers.js';
import { tableRow } from './table-columns.js';
import type { Followed } from '../cli/results/what-followed.js';

export const BASELINE_NAME = 'any window';

export function percentRose({ count, rose }: ChangeSummary): string {
  return `${Math.round((100 * rose) / count)}%`;
}

/** What followed the matches, above the same figures for any window. */
export function summaryTable(followed: Followed): string {
  const cellsOf = (name: string, summary: ChangeSummary): string[] => [
    name,
    formatCount(summary.count),
    summary.count === 0 ? '0' : `${formatCount(summary.rose)} (${percentRose(summary)})`,
    ...summary.quartiles.map((change) => formatChange(change, followed.relative)),
  ];
  const rows = [
    [`After ${countOf(followed.steps, 'step')}`, 'windows', 'rose', 'lower quartile', 'median', 'upper quartile'],
    cellsOf('matches', followed.matches),
    cellsOf(BASELINE_NAME, followed.baseline),
  ];
  const columns = rows[0].map((title, column) => ({
    title,
    width: Math.max(...rows.map((row) => row[column].length)),
    alignRight: column > 0,
  }));
  return rows.map((row) => tableRow(columns, row)).join('');
}
