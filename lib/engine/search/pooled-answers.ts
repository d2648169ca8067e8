import type { PackedMatches } from '../../base/types.js';
import { allocate } from '../../base/values.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';
import type { Reply } from './reply.js';
import type { Answer, Search } from './search-settings.js';

/** More matches than this are worth an array of their own until the end. */
const FEW_MATCHES = 64;
const FIRST_POOL = 1 << 10;
const LARGEST_POOL = 1 << 16;
const COPIED_PER_STEP = 1 << 18;
const NO_MATCHES = new Float64Array(0);

/** The matches of a list of patterns, which arrive in any order. Short answers lie in pools, and cost no object each. */
export class PooledAnswers {
  /** For each pattern: the array that holds its matches, where they start in it, and how many they are. */
  readonly #arrays: Float64Array[];
  readonly #starts: Uint32Array;
  readonly #counts: Float64Array;
  #pool = new Float64Array(FIRST_POOL);
  #pooled = 0;

  constructor(count: number) {
    this.#arrays = new Array<Float64Array>(count);
    this.#starts = new Uint32Array(count);
    this.#counts = allocate('float64', count);
  }

  /** Takes an answer straight from a reply, if it is short and needs no sifting. */
  takeFrom(reply: Reply, index: number, { scope, overlap, limit }: Search, place: number): boolean {
    const total = reply.total(index);
    const count = Math.min(total, limit);
    if (total < 0 || count > FEW_MATCHES || scope !== undefined || (!overlap && total > 1)) return false;
    if (this.#pooled + count > this.#pool.length)
      [this.#pool, this.#pooled] = [new Float64Array(Math.min(LARGEST_POOL, 2 * this.#pool.length)), 0];
    reply.writePositions(index, count, this.#pool, this.#pooled);
    this.#arrays[place] = this.#pool;
    this.#starts[place] = this.#pooled;
    this.#pooled += this.#counts[place] = count;
    return true;
  }

  readonly take = (answer: Answer, place: number): void => {
    this.#counts[place] = (this.#arrays[place] = answer as Float64Array).length;
  };

  /** An array for each pattern. They share their buffers. */
  views(): Float64Array[] {
    return this.#arrays.map((array, place) => {
      const [start, count] = [this.#starts[place], this.#counts[place]];
      return count === 0 ? NO_MATCHES : array.subarray(start, start + count);
    });
  }

  *pack(): Steps<PackedMatches> {
    const ends = this.#counts;
    for (let place = 1; place < ends.length; place++) ends[place] += ends[place - 1];
    const positions = allocate('float64', ends.at(-1) ?? 0);
    for (let place = 0, at = 0, paused = 0; place < ends.length; place++) {
      const held = this.#arrays[place];
      const [start, count] = [this.#starts[place], ends[place] - at];
      if (count <= FEW_MATCHES) for (let i = 0; i < count; i++) positions[at + i] = held[start + i];
      for (let from = 0; count > FEW_MATCHES && from < count; from += COPIED_PER_STEP) {
        if (from > 0) yield PAUSE;
        positions.set(held.subarray(from, from + COPIED_PER_STEP), at + from);
      }
      at += count;
      if (at + place - paused < COPIED_PER_STEP) continue;
      paused = at + place;
      yield PAUSE;
    }
    return { positions, ends };
  }
}
