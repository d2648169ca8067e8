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
