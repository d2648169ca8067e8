import { isSet } from '../scope/least-range.js';
import { dropOverlaps } from '../search/collector.js';
import type { Searcher } from '../search/exact-search.js';
import type { NearestMatch } from '../../base/types.js';
import { excludedBy, type Sought } from './ranked-probe.js';

/** Longer patterns seldom have enough exact matches. */
const LONGEST = 24;
const MOST_MATCHES = 1 << 20;

/** Enough that the limit is filled whatever `exclude` and the overlaps take out. */
function matchesNeeded(sought: Sought): number {
  const [from, to] = excludedBy(sought);
  return (sought.overlap ? sought.limit : sought.limit * LONGEST) + to - from + LONGEST;
}

/**
 * By Spearman's measure, exact matches score 1 and nothing else does, so where there are enough of them the suffix array has the answer, and no
 * value need be read. Leaves the other patterns' answers undefined. All have one scope.
 */
export async function exactlyNearest(
  searcher: Searcher,
  sought: readonly Sought[],
  signal: AbortSignal | undefined,
): Promise<(NearestMatch[] | undefined)[]> {
  const answers = new Array<NearestMatch[] | undefined>(sought.length).fill(undefined);
  // With a least range, finding that there are too few could take as long as the pass itself.
  const short = [...sought.keys()].filter(
    (i) => sought[i].measure === 'spearman' && sought[i].shape.length <= LONGEST && !isSet(sought[i].where),
  );
  const wanted = short.reduce((most, i) => Math.max(most, matchesNeeded(sought[i])), 0);
  if (short.length === 0 || wanted * short.length > MOST_MATCHES) return answers;

  const found = await searcher.searchMany(
    short.map((i) => sought[i].shape),
    { limit: wanted, overlap: true, ties: 'equal', signal, where: sought[short[0]].where, scope: undefined },
  );
  for (const [k, i] of short.entries()) {
    const { shape, limit, overlap, minScore } = sought[i];
    const [from, to] = excludedBy(sought[i]);
    const kept = found[k].filter((position) => position >= to || position + shape.length <= from);
    const count = Math.min(limit, overlap ? kept.length : dropOverlaps(kept, kept.length, shape.length, 0));
    if (count === limit || minScore === 1)
      answers[i] = Array.from(kept.subarray(0, count), (position) => ({ position, score: 1 }));
  }
  return answers;
}
