import type { Task } from '../native/binding.js';
import { native } from '../native/load.js';
import { goesByLength } from '../scope/scope-settings.js';
import { Scope, sizeOf } from '../scope/scope.js';
import type { Searcher } from '../search/searcher.js';
import { type Run, seamOf } from '../store/layout.js';
import { sliceWaves } from '../store/slices.js';
import type { Store } from '../store/store.js';
import type { NearestMatch } from '../types.js';
import { all, AsyncRunner, PAUSE, type Steps } from '../work/steps.js';
import { exactlyNearest } from './exact-matches.js';
import { NearestQuery, type NearestSettings, nearestSettings } from './nearest-query.js';
import { rankPattern } from './spearman.js';

/** Patterns of this many values in all share a pass. With more, a slice would take too long, and reading is cheap beside it. */
const VALUES_PER_PASS = 1 << 15;

/** Less than handing a call to a thread and back. */
const TRIVIAL_EFFORT = 30_000;

/** A scope is shared out among the threads in slices of at least this effort. */
const LEAST_SLICE_EFFORT = 200_000;
const SLICES_PER_THREAD = 8;

/** Asking the suffix array first costs little beside a pass of this effort. */
const WORTH_EXACT_SEARCH = 1_000_000;

function* searchSeams(store: Store, query: NearestQuery, seams: readonly Run[]): Steps {
  const sliceSize = query.sliceSize(store.shards.readEffort);
  for (const length of query.lengths.filter((each) => each > store.layout.longestSeamless)) {
    for (let next = 0; next < seams.length;) {
      const [ranges, strips]: number[][] = [[], []];
      for (let size = 0; next < seams.length && size < sliceSize; next++) {
        const [from, to] = seamOf(seams[next], length);
        ranges.push(from, to);
        if (from < to) strips.push(size, size, (size += to - from), from);
      }
      if (strips.length === 0) continue;
      const values = yield* store.gather(ranges);
      yield [
        (how) => native().nearestInValues(query.handle, values, Float64Array.from(strips), length, how),
      ] satisfies Task<boolean>[];
    }
  }
}

function* searchRanges(store: Store, query: NearestQuery, ranges: readonly number[]): Steps<NearestMatch[][]> {
  const { shards, threads, waveSize } = store;
  const effort = query.effort + shards.readEffort;
  const size = sizeOf(ranges);
  const share = Math.max(size / threads / SLICES_PER_THREAD, LEAST_SLICE_EFFORT / effort, query.sliceSize(Infinity));
  const sliceSize = Math.min(query.sliceSize(shards.readEffort), threads > 1 ? Math.ceil(share) : Infinity);
  // A compressed shard's first read also makes a table, which is no work for the event loop.
  const isTrivial = shards.resident !== false && size * effort < TRIVIAL_EFFORT;
  for (const { slices, seams } of sliceWaves(store, ranges, query.longest, { sliceSize, waveSize })) {
    const tasks = slices.map(
      ({ shard, strips }): Task<boolean> =>
        (how) =>
          native().nearestInShard(query.handle, shards.handle, shard, Float64Array.from(strips), how),
    );
    const settled = isTrivial ? tasks.map((task) => task()) : yield* all(tasks);
    yield* searchSeams(store, query, seams);
    if (settled.includes(true)) break;
  }
  return yield* query.results();
}

function* rankPatterns(patterns: readonly unknown[], listed: boolean): Steps<Int32Array[]> {
  const ranked: Int32Array[] = [];
  for (const [i, pattern] of patterns.entries()) {
    if (i > 0) yield PAUSE;
    ranked.push(rankPattern(pattern, listed ? `patterns[${i}]` : undefined));
  }
  return ranked;
}

async function onePass(
  searcher: Searcher,
  runner: AsyncRunner,
  ranges: readonly number[],
  patterns: readonly Int32Array[],
  settings: NearestSettings,
): Promise<NearestMatch[][]> {
  const query = new NearestQuery(patterns, settings);
  try {
    return await runner.run(searchRanges(searcher.store, query, ranges));
  } finally {
    query.release();
  }
}

/** `listed` says whether the caller gave a list, for the wording of errors. */
export async function nearestInIndex(
  searcher: Searcher,
  patterns: readonly unknown[],
  options: unknown,
  listed: boolean,
): Promise<NearestMatch[][]> {
  searcher.checkOpen();
  const { store } = searcher;
  const settings = nearestSettings(options);
  const scope = new Scope(store, settings.where);
  const runner = new AsyncRunner(searcher.scheduler, settings.signal);
  const ranked = await runner.run(rankPatterns(patterns, listed));
  if (settings.limit === 0) return ranked.map(() => []);

  const longest = ranked.reduce((most, { length }) => Math.max(most, length), 0);
  const isWide = scope.mostPositions(longest) * (1 + store.shards.readEffort) > WORTH_EXACT_SEARCH;
  const answers = isWide ? await exactlyNearest(searcher, ranked, settings) : [];
  const open = [...ranked.keys()].filter((i) => answers[i] === undefined);
  const byLength = goesByLength(settings.where);
  if (byLength) open.sort((a, b) => ranked[a].length - ranked[b].length);
  for (let next = 0; next < open.length;) {
    const first = next;
    const { length } = ranked[open[first]];
    const sharesRanges = (i: number): boolean => i < open.length && (!byLength || ranked[open[i]].length === length);
    for (let values = 0; sharesRanges(next) && values < VALUES_PER_PASS; next++) values += ranked[open[next]].length;
    const found = await onePass(
      searcher,
      runner,
      await runner.run(scope.ranges(length)),
      open.slice(first, next).map((i) => ranked[i]),
      settings,
    );
    found.forEach((matches, i) => (answers[open[first + i]] = matches));
  }
  searcher.checkOpen();
  return answers as NearestMatch[][];
}
