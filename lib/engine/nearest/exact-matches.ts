import type { NearestMatch } from '../../base/types.js';
import type { Context } from '../../base/work/meter.js';
import { isSet } from '../scope/least-range.js';
import { dropOverlaps } from '../search/collector.js';
import type { ExactSearch } from '../search/exact-search.js';
import { searchSettings } from '../search/search-settings.js';
import { excludedBy, type RankedProbe } from './ranked-probe.js';

/** Longer patterns seldom have enough exact matches. */
const LONGEST = 24;
const MOST_MATCHES = 1 << 20;

/** Enough that the limit is filled whatever `exclude` and the overlaps take out. */
function matchesNeeded(probe: RankedProbe): number {
  const [from, to] = excludedBy(probe);
  return (probe.overlap ? probe.limit : probe.limit * LONGEST) + to - from + LONGEST;
}

/**
 * By Spearman's measure, exact matches score 1 and nothing else does, so where there are enough of them the suffix array has the answer, and no
 * value need be read. Leaves the other patterns' answers undefined. All have one scope.
 */
export async function exactlyNearest(
  exact: ExactSearch,
  probes: readonly RankedProbe[],
  context: Context,
): Promise<(NearestMatch[] | undefined)[]> {
  const answers = new Array<NearestMatch[] | undefined>(probes.length).fill(undefined);
  // With a least range, finding that there are too few could take as long as the pass itself.
  const short = [...probes.keys()].filter(
    (i) => probes[i].measure === 'spearman' && probes[i].shape.length <= LONGEST && !isSet(probes[i].where),
  );
  const wanted = short.reduce((most, i) => Math.max(most, matchesNeeded(probes[i])), 0);
  if (short.length === 0 || wanted * short.length > MOST_MATCHES) return answers;

  const settings = searchSettings({ limit: wanted }, probes[short[0]].where);
  const found = (await exact.many(
    short.map((i) => probes[i].shape),
    settings,
    context,
  )) as Float64Array[];
  for (const [k, i] of short.entries()) {
    const { shape, limit, overlap, minScore } = probes[i];
    const [from, to] = excludedBy(probes[i]);
    const kept = found[k].filter((position) => position >= to || position + shape.length <= from);
    const count = Math.min(limit, overlap ? kept.length : dropOverlaps(kept, kept.length, shape.length, 0));
    if (count === limit || minScore === 1)
      answers[i] = Array.from(kept.subarray(0, count), (position) => ({ position, score: 1 }));
  }
  return answers;
}
