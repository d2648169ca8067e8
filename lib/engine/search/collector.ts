import { firstWhere } from '../../base/bisect.js';
import type { Hits } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import { allocate } from '../../base/values.js';
import { type AsyncRunner, PAUSE, type Steps } from '../../base/work/steps.js';
import { countsOnly, type SearchSettings } from './search-settings.js';

/** Matches are kept as they come until their number is known, and are then written out once. */
type Chunk = Float64Array | { hits: Hits; origin: number };

/** Writing this many positions takes about a millisecond. */
const LARGEST_CHUNK = 1 << 19;

function sizeOf(chunk: Chunk): number {
  return chunk instanceof Float64Array ? chunk.length : chunk.hits.count;
}

function write(chunk: Chunk, out: Float64Array): Float64Array {
  if (chunk instanceof Float64Array) out.set(chunk);
  else native().listPositions(chunk.hits.words as Uint32Array, chunk.hits.isBitmap, chunk.origin, out);
  return out;
}

export function positionsIn(chunk: Chunk): Float64Array {
  if (sizeOf(chunk) === 0) return new Float64Array(0);
  return chunk instanceof Float64Array ? chunk : write(chunk, allocate('float64', chunk.hits.count));
}

/** Moves to the front each of the first `count` positions that starts after the last one kept ends. Returns how many. */
export function dropOverlaps(positions: Float64Array, count: number, length: number, firstFree: number): number {
  let kept = 0;
  for (let i = 0; i < count; i++) {
    if (positions[i] < firstFree) continue;
    firstFree = positions[i] + length;
    positions[kept++] = positions[i];
  }
  return kept;
}

/** A copy of ascending positions, less those whose windows share a position with [from, to). */
export function outside(positions: Float64Array, length: number, from: number, to: number): Float64Array {
  const first = firstWhere(positions.length, (at) => positions[at] + length > from);
  const end = Math.max(
    first,
    firstWhere(positions.length, (at) => positions[at] >= to),
  );
  return positions
    .slice()
    .copyWithin(first, end)
    .subarray(0, positions.length - (end - first));
}

/** Takes one pattern's matches in ascending order, and applies `overlap` and `limit`. */
export class Collector {
  count = 0;
  /** False if a bare count is all that need be added. */
  readonly needsPositions: boolean;
  #chunks: Chunk[] = [];
  #firstFree = 0;

  constructor(
    private readonly patternLength: number,
    private readonly settings: SearchSettings,
  ) {
    this.needsPositions = !countsOnly(settings);
  }

  /** How many more matches are wanted. */
  get wanted(): number {
    return this.settings.limit - this.count;
  }

  addCount(count: number): void {
    this.count += Math.min(count, this.wanted);
  }

  add(hits: Hits, origin: number): void {
    if (!this.needsPositions || hits.count === 0 || this.wanted === 0) return this.addCount(hits.count);
    this.#addChunk({ hits, origin });
  }

  /** Takes the array over. */
  addPositions(positions: Float64Array): void {
    this.#addChunk(
      positions.byteLength < positions.buffer.byteLength && !this.settings.counting ? positions.slice() : positions,
    );
  }

  #addChunk(chunk: Chunk): void {
    if (!this.settings.overlap) chunk = this.#withoutOverlaps(positionsIn(chunk));
    if (sizeOf(chunk) > this.wanted) chunk = positionsIn(chunk).slice(0, this.wanted);
    this.count += sizeOf(chunk);
    if (!this.settings.counting && sizeOf(chunk) > 0) this.#chunks.push(chunk);
  }

  *addList(starts: Uint32Array, origin: number): Steps {
    for (let at = 0; at < starts.length && this.wanted > 0; at += LARGEST_CHUNK) {
      if (at > 0) yield PAUSE;
      const words = starts.subarray(at, at + LARGEST_CHUNK);
      this.add({ count: words.length, isBitmap: false, words }, origin);
    }
  }

  /** Runs the work that fills this collector, and hands over what it has collected after each wave. */
  async *drainDuring(steps: Steps, runner: AsyncRunner): AsyncGenerator<Float64Array, void> {
    for (let step = runner.step(steps); ; step = runner.step(steps, await runner.wave(step.value))) {
      for (const chunk of this.#chunks.splice(0)) yield positionsIn(chunk);
      if (step.done) return;
    }
  }

  discard(): void {
    this.#chunks = [];
  }

  *positions(): Steps<Float64Array> {
    const out = allocate('float64', this.count);
    let at = 0;
    for (const chunk of this.#chunks) {
      if (at > 0) yield PAUSE;
      write(chunk, out.subarray(at, (at += sizeOf(chunk))));
    }
    return out;
  }

  #withoutOverlaps(positions: Float64Array): Float64Array {
    const kept = dropOverlaps(positions, positions.length, this.patternLength, this.#firstFree);
    if (kept > 0) this.#firstFree = positions[kept - 1] + this.patternLength;
    return positions.slice(0, kept);
  }
}
