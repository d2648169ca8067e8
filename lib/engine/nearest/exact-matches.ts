import type { Overlap } from '../../base/types.js';
import type { Context } from '../../base/work/meter.js';
import { isSet } from '../scope/least-range.js';
import { dropOverlaps, outside } from '../search/collector.js';
import type { ExactSearch } from '../search/exact-search.js';
import { searchSettings } from '../search/search-settings.js';
import { excludedBy, type Ranked, type RankedProbe, type ScoredWindows } from './ranked-probe.js';

/** Longer patterns seldom have enough exact matches. */
const LONGEST = 24;
const MOST_MATCHES = 1 << 20;

const isShort = ({ measure, shapes, shape }: RankedProbe): boolean =>
  measure === 'spearman' && shapes.length === 1 && shape.length <= LONGEST;

/** Those of the ascending matches that `exclude` leaves, and unless `overlap` is true, each that starts after the last. */
function kept(matches: Float64Array, probe: RankedProbe, overlap: Overlap): Float64Array {
  const [[from, to], { length }] = [excludedBy(probe), probe.shape];
  const left = outside(matches, length, from, to);
  return overlap === true ? left : left.subarray(0, dropOverlaps(left, left.length, length, 0));
}

const perfect = (positions: Float64Array): ScoredWindows => ({
  positions,
  scores: new Float64Array(positions.length).fill(1),
});

/** Enough that the limit is filled whatever `exclude` and the overlaps take out. */
function matchesNeeded(probe: RankedProbe): number {
  const [from, to] = excludedBy(probe);
  return (probe.overlap === true && !probe.follows ? probe.limit : probe.limit * LONGEST) + to - from + LONGEST;
}

/**
 * By Spearman's measure, exact matches score 1 and nothing else does, so where there are enough of them the suffix array has the answer, and no
 * value need be read. Leaves the other patterns' answers undefined. All have one scope.
 */
export async function exactlyNearest(
  exact: ExactSearch,
  probes: readonly RankedProbe[],
  context: Context,
): Promise<(Ranked | undefined)[]> {
  const answers = new Array<Ranked | undefined>(probes.length).fill(undefined);
  // With a least range, finding that there are too few could take as long as the pass itself.
  const short = [...probes.keys()].filter((i) => isShort(probes[i]) && !isSet(probes[i].where));
  const wanted = short.reduce((most, i) => Math.max(most, matchesNeeded(probes[i])), 0);
  if (short.length === 0 || wanted * short.length > MOST_MATCHES) return answers;

  // An outlook follows them all. Those of a pattern that has more than its share are left to a pass.
  const most = short.some((i) => probes[i].follows) ? Math.floor(MOST_MATCHES / short.length) : wanted;
  const settings = searchSettings({ limit: most }, probes[short[0]].where);
  const found = (await exact.many(
    short.map((i) => probes[i].shape),
    settings,
    context,
  )) as Float64Array[];
  for (const [k, i] of short.entries()) {
    const { limit, overlap, minScore, follows } = probes[i];
    if (follows && found[k].length === most) continue;
    const matches = kept(found[k], probes[i], overlap);
    // The floor of what is followed goes by windows that do not overlap.
    const count = (follows && overlap === true ? kept(matches, probes[i], false) : matches).length;
    if (count >= limit || minScore === 1)
      answers[i] = {
        ...perfect(matches.slice(0, limit)),
        followed: follows ? { ...perfect(matches), floor: 1 } : undefined,
      };
  }
  return answers;
}
