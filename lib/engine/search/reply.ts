// Reads what native/core/search/search.hpp returns.
import { firstWhere } from '../../base/bisect.js';
import { native } from '../../base/native/load.js';
import { allocate } from '../../base/values.js';

// The records of native/core/search/candidates.hpp.
const FIRST = 0;
const END = 1;
const FLAGS = 2;
const PROVEN = 2 ** 31;

/** The effort of verifying one row: one that the order component has proven, and any other. */
export interface RowEfforts {
  proven: number;
  unproven: number;
}

/** The suffix array rows that Phases 1 and 2 have left of one pattern in one shard. */
export class RowRanges {
  constructor(
    private readonly records: Uint32Array,
    private readonly stride: number,
  ) {}

  effort(efforts: RowEfforts): number {
    let total = 0;
    for (let at = 0; at < this.records.length; at += this.stride) {
      total += (this.records[at + END] - this.records[at + FIRST]) * this.#rowEffort(at, efforts);
    }
    return total;
  }

  /** Lists of records of about `effort` each. A long range is cut between two. */
  *slices(efforts: RowEfforts, effort: number): Generator<Uint32Array> {
    const { records, stride } = this;
    let sliceAt = 0;
    let sliceRow = records[FIRST];
    let left = effort;
    const cut = (lastAt: number, endRow: number): Uint32Array => {
      const slice = records.slice(sliceAt, lastAt + stride);
      slice[FIRST] = sliceRow;
      slice[lastAt - sliceAt + END] = endRow;
      [sliceAt, sliceRow, left] = [lastAt, endRow, effort];
      return slice;
    };
    for (let at = 0; at < records.length; at += stride) {
      const rowEffort = this.#rowEffort(at, efforts);
      let row = records[at + FIRST];
      while ((records[at + END] - row - 1) * rowEffort > left) {
        row += Math.max(0, Math.ceil(left / rowEffort));
        yield cut(at, row);
      }
      left -= (records[at + END] - row) * rowEffort;
    }
    if (records.length > 0) yield cut(records.length - stride, records[records.length - stride + END]);
  }

  #rowEffort(at: number, efforts: RowEfforts): number {
    return this.records[at + FLAGS] >= PROVEN ? efforts.proven : efforts.unproven;
  }
}

const HEADER_WORDS = 2;
const ENTRY_WORDS = 3;
const MATCHES = 0;
const RANGES = 1;

/** Above this many, native code converts positions faster than the call costs. */
const FEW_POSITIONS = 256;

/** What one call made of one pattern in one shard. */
export type Outcome =
  | { kind: 'matches'; count: number; starts: Uint32Array }
  | { kind: 'ranges'; settled: number; ranges: RowRanges }
  | { kind: 'abandoned' };

export class Reply {
  /** `origins` has the position at which each shard starts. The last three arguments are the request's. */
  constructor(
    private readonly words: Uint32Array,
    private readonly origins: readonly number[],
    private readonly patternCount: number,
    private readonly endingOwners: readonly number[],
    private readonly countOnly: boolean,
  ) {}

  get effortAsked(): number {
    return this.words[0];
  }

  get branches(): number {
    return this.words[1];
  }

  /** The plan of a pattern's ending, or -1 if that was not searched for. */
  endingOf(plan: number): number {
    const owners = this.endingOwners;
    const ending = firstWhere(owners.length, (i) => owners[i] >= plan);
    return owners[ending] === plan ? this.patternCount + ending : -1;
  }

  /** The pattern's number of matches, or -1 if some shard has left work to do. */
  total(plan: number): number {
    let total = 0;
    for (let shard = 0; shard < this.origins.length; shard++) {
      const entry = this.#entry(plan, shard);
      if (this.words[entry] !== MATCHES) return -1;
      total += this.words[entry + 1];
    }
    return total;
  }

  /** The first `wanted` of a finished pattern's matches. */
  positions(plan: number, wanted: number): Float64Array {
    const out = wanted <= FEW_POSITIONS ? new Float64Array(wanted) : allocate('float64', wanted);
    this.writePositions(plan, wanted, out, 0);
    return out;
  }

  /** The same, from out[at] on. */
  writePositions(plan: number, wanted: number, out: Float64Array, at: number): void {
    const { words } = this;
    for (let shard = 0, end = at + wanted; at < end; shard++) {
      const entry = this.#entry(plan, shard);
      const count = Math.min(words[entry + 1], end - at);
      const from = words[entry + 2];
      const origin = this.origins[shard];
      if (count > FEW_POSITIONS)
        native().listPositions(words.subarray(from, from + count), false, origin, out.subarray(at, at + count));
      else for (let i = 0; i < count; i++) out[at + i] = origin + words[from + i];
      at += count;
    }
  }

  outcomes(plan: number): Outcome[] {
    const { words } = this;
    return this.origins.map((_, shard): Outcome => {
      const entry = this.#entry(plan, shard);
      const [count, at] = [words[entry + 1], words[entry + 2]];
      if (words[entry] === MATCHES)
        return { kind: 'matches', count, starts: words.subarray(at, this.countOnly ? at : at + count) };
      if (words[entry] !== RANGES) return { kind: 'abandoned' };
      return {
        kind: 'ranges',
        settled: count,
        ranges: new RowRanges(words.subarray(at + 2, at + 2 + words[at]), words[at + 1]),
      };
    });
  }

  #entry(plan: number, shard: number): number {
    return HEADER_WORDS + ENTRY_WORDS * (shard * (this.patternCount + this.endingOwners.length) + plan);
  }
}
