// The plain sentences about a reply that the command line and the page share.
import { WEAK_SCORE } from '../base/sizes.js';
import type { Edge, Overlap } from '../base/types.js';
import type { Followed } from '../question/replies.js';
import { countOf, formatCount } from './format-numbers.js';

function points(share: number): string {
  return (100 * Math.abs(share)).toFixed(1);
}

function signed(share: number): string {
  return `${share < 0 ? '-' : '+'}${points(share)}`;
}

export function edgeSentence({ difference, low, high, periods }: Edge): string {
  if (difference === null) return 'There is nothing to compare: no match has a known value that many steps later.';
  const compared =
    points(difference) === '0.0'
      ? 'as often as'
      : `${points(difference)} points ${difference > 0 ? 'more' : 'less'} often than`;
  const start = `Matches rose ${compared} any window`;
  if (low === null || high === null)
    return `${start}, but they lie in only ${countOf(periods, 'period')}, too few to tell an edge from chance.`;
  const verdict = low > 0 || high < 0 ? 'more than chance explains' : 'within chance';
  return `${start}, which is ${verdict} (95% interval ${signed(low)} to ${signed(high)}, from ${countOf(periods, 'period')}).`;
}

export function weakSentence({ weakMatches }: Pick<Followed, 'weakMatches'>): string | undefined {
  if (!weakMatches) return undefined;
  const which = weakMatches === 1 ? '1 match that scores' : `${formatCount(weakMatches)} matches that score`;
  return `The summary takes in ${which} under ${WEAK_SCORE}, which is little like the pattern.`;
}

/** Says what was followed, unless that is just the matches. */
export function followedSentence(
  { signals }: Pick<Followed, 'signals'>,
  { overlap, like, past }: { overlap?: Overlap; like?: unknown; past?: boolean },
): string | undefined {
  if (!signals)
    return like && !past ? "The pattern's own window, and any that overlaps it, is not followed." : undefined;
  // Rounded down, so that it holds for every one.
  const score = `${Math.floor(signals.minScore * 1e4 + 1e-9) / 1e4}${signals.minScore < 1 ? ' or more' : ''}`;
  if (overlap === true) return `Followed ${countOf(signals.count, 'window')}: all that score ${score}.`;
  return `Followed ${countOf(signals.count, 'signal')}: each window that scores ${score} and starts after the last signal ended.`;
}

export function unfollowedWords({ unfollowed }: Pick<Followed, 'unfollowed'>): string {
  return unfollowed ? `; ${formatCount(unfollowed)} more could not be followed` : '';
}

export function gappedSentence(count: number): string {
  const [has, their, is] = count === 1 ? ['has', 'its', 'is'] : ['have', 'their', 'are'];
  return `${countOf(count, 'series', 'series')} ${has} a gap in ${their} latest window, and ${is} left out.`;
}
