import { firstWhere } from '../../base/bisect.js';
import type { TypedArray } from '../../base/types.js';
import type { Steps } from '../../base/work/steps.js';
import type { ValueSource } from '../../store/value-source.js';
import { sizeOf } from '../scope/scope.js';
import type { CountingSettings } from './settings.js';
import type { ShapeProgress } from './types.js';

/** A cut is the offset of a value that shares no window with the one before it. */
export interface Batch {
  /** Pairs of from and to. */
  ranges: number[];
  cuts: number[];
  /** Values in scope up to the batch's end. */
  done: number;
}

export interface Chunk {
  values: TypedArray;
  cuts: Uint32Array;
}

/** Values in a native call: a fraction of a millisecond. */
export const CHUNK_LENGTH = 1 << 17;

/** Short series would otherwise make a batch that takes long to plan. */
const MOST_CUTS = 1 << 15;

/**
 * Batches of about `size` values, from ranges that each lie in one series. Where a batch ends inside a range, the next
 * repeats its last `overlap` values.
 */
export function* batchesOf(ranges: readonly number[], size: number, overlap: number): Generator<Batch> {
  let batch: Batch = { ranges: [], cuts: [], done: 0 };
  let held = 0;
  for (let at = 0; at < ranges.length; at += 2) {
    for (let from = ranges[at]; from < ranges[at + 1];) {
      const start = Math.max(ranges[at], from - overlap);
      const end = Math.min(ranges[at + 1], from + size - held);
      if (start === ranges[at]) batch.cuts.push(held);
      if (batch.ranges.at(-1) === start) batch.ranges[batch.ranges.length - 1] = end;
      else batch.ranges.push(start, end);
      held += end - start;
      batch.done += end - from;
      from = end;
      if (held < size && batch.cuts.length < MOST_CUTS) continue;
      yield batch;
      batch = { ranges: [], cuts: [], done: batch.done };
      held = 0;
    }
  }
  if (held > 0) yield batch;
}

/** A batch's values in chunks, each but the last with `overlap` values of the next. */
export function* chunksOf(values: TypedArray, cuts: readonly number[], overlap: number): Generator<Chunk> {
  for (let from = 0; from + overlap < values.length; from += CHUNK_LENGTH) {
    const to = Math.min(values.length, from + CHUNK_LENGTH + overlap);
    const [first, last] = [from, to].map((edge) => firstWhere(cuts.length, (i) => cuts[i] >= edge));
    yield { values: values.subarray(from, to), cuts: new Uint32Array(cuts.slice(first, last).map((at) => at - from)) };
  }
}

/** Enough to keep a thread decoding for some milliseconds. */
const BATCH_PER_THREAD = 1 << 19;
const LARGEST_BATCH = 1 << 23;

/** The values in a query's scope, and how far the work on them has come. */
export class ScopedValues {
  readonly total: number;

  constructor(
    readonly source: ValueSource,
    private readonly ranges: readonly number[],
    private readonly onProgress: CountingSettings['onProgress'],
  ) {
    this.total = sizeOf(ranges);
  }

  report(stage: ShapeProgress['stage'], done: number): void {
    this.onProgress?.({ stage, done, total: this.total });
  }

  /** Decodes them in order, a batch at a time. Neighbouring chunks share `overlap` values. */
  *read(stage: ShapeProgress['stage'], overlap: number, take: (chunks: Iterable<Chunk>) => Steps): Steps {
    const size = Math.min(this.source.threads * BATCH_PER_THREAD, LARGEST_BATCH);
    this.report(stage, 0);
    for (const { ranges, cuts, done } of batchesOf(this.ranges, size, overlap)) {
      yield* take(chunksOf(yield* this.source.gather(ranges), cuts, overlap));
      this.report(stage, done);
    }
  }
}
