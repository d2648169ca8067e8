import { sizeOf } from '../scope/scope.js';
import type { ValueSource } from '../../store/value-source.js';
import type { Steps } from '../../base/work/steps.js';
import { batchesOf, type Portion, portionsOf } from './portions.js';
import type { CountingSettings } from './settings.js';
import type { ShapeProgress } from './types.js';

/** Enough to keep a thread decoding for some milliseconds. */
const BATCH_PER_THREAD = 1 << 19;
const LARGEST_BATCH = 1 << 23;

/** The values in a query's scope, and how far the work on them has come. */
export class ScopedValues {
  readonly total: number;

  constructor(
    readonly source: ValueSource,
    private readonly ranges: readonly number[],
    readonly threads: number,
    private readonly onProgress: CountingSettings['onProgress'],
  ) {
    this.total = sizeOf(ranges);
  }

  report(stage: ShapeProgress['stage'], done: number): void {
    this.onProgress?.({ stage, done, total: this.total });
  }

  /** Decodes them in order, a batch at a time. Neighbouring portions share `overlap` values. */
  *read(stage: ShapeProgress['stage'], overlap: number, take: (portions: Iterable<Portion>) => Steps): Steps {
    const size = Math.min(this.threads * BATCH_PER_THREAD, LARGEST_BATCH);
    this.report(stage, 0);
    for (const { ranges, cuts, done } of batchesOf(this.ranges, size, overlap)) {
      yield* take(portionsOf(yield* this.source.gather(ranges), cuts, overlap));
      this.report(stage, done);
    }
  }
}
