import { isSet } from '../scope/least-range.js';
import { dropOverlaps } from '../search/collector.js';
import type { Searcher } from '../search/searcher.js';
import type { NearestMatch } from '../types.js';
import type { NearestSettings } from './nearest-query.js';

/** Longer patterns seldom have enough exact matches. */
const LONGEST = 24;
const MOST_MATCHES = 1 << 20;

/**
 * Exact matches score 1 and nothing else does, so where there are enough of them the suffix array has the answer, and no
 * value need be read. Leaves the other patterns' answers undefined.
 */
export async function exactlyNearest(
  searcher: Searcher,
  patterns: readonly Int32Array[],
  settings: NearestSettings,
): Promise<(NearestMatch[] | undefined)[]> {
  const { limit, overlap, exclude, signal, where } = settings;
  const answers = new Array<NearestMatch[] | undefined>(patterns.length).fill(undefined);
  const short = [...patterns.keys()].filter((i) => patterns[i].length <= LONGEST);
  // Enough that the limit is filled whatever `exclude` and the overlaps take out.
  const wanted = (overlap ? limit : limit * LONGEST) + 2 * LONGEST;
  // With a least range, finding that there are too few could take as long as the pass itself.
  if (short.length === 0 || wanted * short.length > MOST_MATCHES || isSet(where)) return answers;

  const found = await searcher.searchMany(
    short.map((i) => patterns[i]),
    { limit: wanted, overlap: true, ties: 'equal', signal, where, scope: undefined },
  );
  for (const [k, i] of short.entries()) {
    const { length } = patterns[i];
    const kept = found[k].filter((position) => exclude === undefined || Math.abs(position - exclude) >= length);
    const count = Math.min(limit, overlap ? kept.length : dropOverlaps(kept, kept.length, length, 0));
    if (count === limit || settings.minScore === 1)
      answers[i] = Array.from(kept.subarray(0, count), (position) => ({ position, score: 1 }));
  }
  return answers;
}
