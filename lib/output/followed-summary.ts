import type { PatternQuery } from '../question/asking.js';
import type { Followed, StepSummary } from '../question/replies.js';
import { edgeSentence, followedSentence, weakSentence } from './edge-sentence.js';
import { countOf, formatChange, formatCount } from './format-numbers.js';
import { tableRow } from './table-columns.js';

export const BASELINE_NAME = 'any window';

export function percentRose({ count, rose }: StepSummary): string {
  return `${Math.round((100 * rose) / count)}%`;
}

export function nameOfFollowed({ signals }: Followed, { overlap }: PatternQuery): string {
  return signals && overlap !== true ? 'signals' : 'matches';
}

/** What followed the matches at the last step, above the same for any window, and what the difference is worth. */
export function summaryTable(followed: Followed, query: PatternQuery): string {
  const [matches, baseline] = [followed.outlook.at(-1)!, followed.baseline!.at(-1)!];
  const { signals, unfollowed = 0 } = followed;
  const cellsOf = (name: string, summary: StepSummary, lost = ''): string[] => [
    name,
    formatCount(summary.count),
    summary.count === 0 ? '0' : `${formatCount(summary.rose)} (${percentRose(summary)})`,
    ...(unfollowed ? [lost] : []),
    ...summary.quartiles.map((change) => formatChange(change, followed.relative)),
  ];
  const rows = [
    [
      `After ${countOf(matches.step, 'step')}`,
      'windows',
      'rose',
      ...(unfollowed ? ['not followed'] : []),
      'lower quartile',
      'median',
      'upper quartile',
    ],
    cellsOf(nameOfFollowed(followed, query), matches, formatCount(unfollowed)),
    cellsOf(BASELINE_NAME, baseline),
  ];
  const columns = rows[0].map((title, column) => ({
    title,
    width: Math.max(...rows.map((row) => row[column].length)),
    alignRight: column > 0,
  }));
  const weak = weakSentence(followed);
  const sentences = [
    followedSentence(followed, { ...query, like: query.like ?? query.likes }),
    signals &&
      signals.minScore > (query.minScore ?? Infinity) &&
      `The limit raised that score from ${query.minScore}. Add --limit all to follow all that reach ${query.minScore}.`,
    signals &&
      query.overlap === false &&
      'The best windows are listed, and some may be no signals. --signals lists those that are followed.',
    unfollowed &&
      `${formatCount(unfollowed)} could not be followed: no change is known ${countOf(matches.step, 'step')} later, as when a series ends first.`,
    edgeSentence(followed.edge!),
    weak && `${weak} --min-score 0.5 leaves such matches out.`,
  ];
  return (
    rows.map((row) => tableRow(columns, row)).join('') + sentences.flatMap((line) => (line ? `${line}\n` : [])).join('')
  );
}
