import { windowsOf } from '../outlook/windows.js';
import { READER, type Reader } from '../../store/reader.js';
import type {
  NearestItem,
  NearestMatch,
  NearestOptions,
  PackedMatches,
  Pattern,
  SearchOptions,
  SeriesInfo,
  WindowsOptions,
} from '../../base/types.js';
import { allocate } from '../../base/values.js';
import { AsyncRunner } from '../../base/work/steps.js';
import { HeldValues } from './held-values.js';
import { nearest } from './nearest.js';
import { scan, scanInChunks } from './scan.js';

async function inTurn<Item, Result>(items: Iterable<Item>, answer: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) results.push(await answer(item));
  return results;
}

/** Series in memory that answer as an index would, by scanning: a `Source` for questions. */
export class HeldInput extends HeldValues {
  readonly [READER]: Reader = { values: this, run: (steps, signal) => new AsyncRunner(undefined, signal).run(steps) };

  findSeries(name: string): SeriesInfo | undefined {
    return this.find(name);
  }

  stream(pattern: Pattern, options?: SearchOptions): AsyncGenerator<Float64Array, void> {
    return scanInChunks(this.input, pattern, options);
  }

  search(pattern: Pattern, options?: SearchOptions): Promise<Float64Array> {
    return scan(this.input, pattern, options);
  }

  async count(pattern: Pattern, options?: SearchOptions): Promise<number> {
    let count = 0;
    for await (const positions of this.stream(pattern, options)) count += positions.length;
    return count;
  }

  nearest(pattern: Pattern, options?: NearestOptions): Promise<NearestMatch[]> {
    return nearest(this.input, pattern, options);
  }

  async searchPacked(patterns: Iterable<Pattern>, options?: SearchOptions): Promise<PackedMatches> {
    const found = await inTurn(patterns, (pattern) => this.search(pattern, options));
    let count = 0;
    const ends = Float64Array.from(found, ({ length }) => (count += length));
    const positions = allocate('float64', count);
    found.forEach((matches, at) => positions.set(matches, ends[at] - matches.length));
    return { positions, ends };
  }

  countMany(patterns: Iterable<Pattern>, options?: SearchOptions): Promise<number[]> {
    return inTurn(patterns, (pattern) => this.count(pattern, options));
  }

  nearestMany(items: Iterable<Pattern | NearestItem>, shared?: NearestOptions): Promise<NearestMatch[][]> {
    return inTurn(items, (item) => {
      const { pattern, ...own } = 'pattern' in item ? item : { pattern: item };
      return this.nearest(pattern, { ...shared, ...own });
    });
  }

  windows(positions: ArrayLike<number>, options: WindowsOptions): Promise<Float64Array[]> {
    const { steps, signal } = windowsOf(this, positions, options);
    return this[READER].run(steps, signal);
  }
}
