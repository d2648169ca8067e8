// The matches in the slices of a wave, and in the windows across seams that no slice holds.
import { firstWhere } from '../../base/bisect.js';
import type { Hits, Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import { all, PAUSE, type Steps } from '../../base/work/steps.js';
import { forEachExcerpt } from '../../store/excerpts.js';
import { type Slice, STRIP_FIELDS } from '../../store/shard-slices.js';
import { LENGTH } from '../pattern/plan.js';
import { positionsIn } from './collector.js';
import type { SlicedSearch } from './sliced-search.js';

/** The positions of matches, ascending. */
type Matches = Float64Array;

/** A slice is scanned, unless `verified` has the matches of its whole shard. */
export function* matchesInSlices(
  search: SlicedSearch,
  slices: readonly Slice[],
  verified: ReadonlyMap<number, Uint32Array>,
): Steps<Matches[]> {
  const { handle } = search.shards;
  const length = search.query.plan[LENGTH];
  const toScan = slices.filter(({ shard }) => !verified.has(shard));
  let scans: Hits[] = [];
  if (toScan.length > 0) {
    const plan = yield* search.scanPlan();
    scans = yield* all(
      toScan.map(
        ({ shard, strips }): Task<Hits> =>
          (how) =>
            native().scanStrips(handle, shard, plan, Float64Array.from(strips), how),
      ),
    );
  }
  const parts: Matches[] = [];
  for (const slice of slices) {
    const list = verified.get(slice.shard);
    parts.push(
      list
        ? pick(list, slice, length, false)
        : pick(positionsIn({ hits: scans[toScan.indexOf(slice)], origin: 0 }), slice, length, true),
    );
    yield PAUSE;
  }
  return parts;
}

/** Reads each range of positions whole, wherever its values lie, and scans it. */
export function* matchesAcross(search: SlicedSearch, ranges: readonly [from: number, to: number][]): Steps<Matches[]> {
  if (ranges.length === 0) return [];
  const plan = yield* search.scanPlan();
  const parts: Matches[] = [];
  yield* forEachExcerpt(
    search.shards.store,
    ranges.length,
    (i) => ranges[i],
    (i, values, at, size) => {
      const hits = native().scanArray(values.subarray(at, at + size), plan);
      if (hits.count > 0) parts.push(positionsIn({ hits, origin: ranges[i][0] }));
    },
  );
  return parts;
}

/**
 * The positions of those matches that belong to the slice. `starts` are offsets in its shard or, if `packed`, in its
 * strips laid end to end.
 */
function pick(starts: Uint32Array | Float64Array, { strips }: Slice, length: number, packed: boolean): Matches {
  const spans: number[] = [];
  let count = 0;
  for (let i = 0, packedAt = 0; i < strips.length && starts.length > 0; i += STRIP_FIELDS) {
    const [from, own, to, position] = [strips[i], strips[i + 1], strips[i + 2], strips[i + 3]];
    const base = packed ? packedAt : from;
    packedAt += to - from;
    const [least, greatest] = [base + Math.max(0, own - from - length + 1), base + to - from - length];
    const first = firstWhere(starts.length, (k) => starts[k] >= least);
    let end = first;
    while (end < starts.length && starts[end] <= greatest) end++;
    if (first === end) continue;
    spans.push(first, end, position - base);
    count += end - first;
  }
  const matches = new Float64Array(count);
  for (let i = 0, at = 0; i < spans.length; i += 3)
    for (let k = spans[i]; k < spans[i + 1]; k++) matches[at++] = starts[k] + spans[i + 2];
  return matches;
}

/** Lists that ascend from first to last. Those whose positions interleave are joined and sorted. */
export function inOrder(parts: readonly Matches[], count: number): Matches[] {
  const filled = parts.filter(({ length }) => length > 0);
  if (filled.every((part, i) => i === 0 || filled[i - 1][filled[i - 1].length - 1] < part[0])) return filled;
  const joined = new Float64Array(count);
  filled.reduce((at, part) => (joined.set(part, at), at + part.length), 0);
  return [joined.sort()];
}
