import type { Pattern, SearchOptions } from '../../index.js';
import type { Searchable } from '../sources/searchable.js';
import type { Followed } from './what-followed.js';

/** Positions that one batch may hold at once: 32 MB. */
const POSITION_BUDGET = 1 << 22;

export interface Found {
  pattern: Pattern;
  count: number;
  /** Of a ranked search: one for each position. */
  scores?: readonly number[];
  /** With `--after`. */
  followed?: Followed;
  /** Ascending, or best first if there are scores. Each call starts again from the first. */
  positions(): Iterable<Float64Array> | AsyncIterable<Float64Array>;
}

function streamed(source: Searchable, pattern: Pattern, count: number, options: SearchOptions): Found {
  return { pattern, count, positions: () => source.stream(pattern, options) };
}

/** Counts a batch, and leaves the positions until someone asks. */
export async function countBatch(
  source: Searchable,
  batch: readonly Pattern[],
  options: SearchOptions,
): Promise<Found[]> {
  const counts = await source.countMany(batch, options);
  return batch.map((pattern, index) => streamed(source, pattern, counts[index], options));
}

/** Searches a batch in one call. A pattern that fills its share of the budget is counted, and streamed later. */
export async function searchBatch(
  source: Searchable,
  batch: readonly Pattern[],
  options: SearchOptions,
  budget = POSITION_BUDGET,
): Promise<Found[]> {
  const share = Math.ceil(budget / batch.length);
  const wanted = options.limit ?? Infinity;
  const results = await source.searchMany(batch, { ...options, limit: Math.min(share, wanted) });
  const isCut = (index: number): boolean => share < wanted && results[index].length === share;
  const cut = batch.filter((_, index) => isCut(index));
  const counted = cut.length > 0 ? await countBatch(source, cut, options) : [];
  let next = 0;
  return results.map((positions, index) =>
    isCut(index) ? counted[next++] : { pattern: batch[index], count: positions.length, positions: () => [positions] },
  );
}

/** The positions in runs of at most `length`, so that the text made from one run stays small. */
export async function* runsOf(found: Found, length: number): AsyncGenerator<Float64Array> {
  for await (const positions of found.positions()) {
    for (let start = 0; start < positions.length; start += length) yield positions.subarray(start, start + length);
  }
}
