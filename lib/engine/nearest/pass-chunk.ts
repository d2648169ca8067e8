// One chunk of a pass: consecutive windows, searched for all the queries that share the pass.
import type { Handle, Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import { all, PAUSE, type Steps } from '../../base/work/steps.js';
import { type Run, seamOf } from '../../store/address-map.js';
import { sliceWaves, STRIP_FIELDS } from '../../store/shard-slices.js';
import type { Store } from '../../store/store.js';
import { NO_TIMES } from './nearest-query.js';

/** Reading this many times takes the event loop a part of a millisecond. */
const TIMES_PER_STEP = 1 << 16;

export interface PassChunk {
  /** Its windows lie in these, and end at `firstEnd` or later. */
  ranges: readonly number[];
  firstEnd: number;
  lengths: ReadonlySet<number>;
  sliceSize: number;
  needsTimes: boolean;
  /** So little work that handing it to a thread would take longer. */
  isTrivial: boolean;
  /** Of the queries that are still in the pass. One may leave at any time, and its handle is then released. */
  handles: () => Handle<'nearest'>[];
}

function* timesOf(store: Store, strips: readonly number[]): Steps<Float64Array> {
  let size = 0;
  for (let i = 0; i < strips.length; i += STRIP_FIELDS) size += strips[i + 2] - strips[i];
  const times = new Float64Array(size);
  for (let i = 0, at = 0; i < strips.length; i += STRIP_FIELDS) {
    const end = strips[i + 3] + strips[i + 2] - strips[i];
    for (let from = strips[i + 3]; from < end; from += TIMES_PER_STEP) {
      const to = Math.min(end, from + TIMES_PER_STEP);
      store.readTimes(from, to, times, at);
      at += to - from;
      yield PAUSE;
    }
  }
  return times;
}

function* searchSeams(store: Store, chunk: PassChunk, seams: readonly Run[]): Steps {
  for (const length of chunk.lengths) {
    for (let next = 0; length > store.addressMap.longestSeamless && next < seams.length;) {
      const [ranges, strips]: number[][] = [[], []];
      for (let size = 0; next < seams.length && size < chunk.sliceSize; next++) {
        const [from, to] = seamOf(seams[next], length);
        ranges.push(from, to);
        if (from < to) strips.push(size, size, (size += to - from), from);
      }
      if (strips.length === 0) continue;
      const times = chunk.needsTimes ? yield* timesOf(store, strips) : NO_TIMES;
      const values = yield* store.gather(ranges);
      yield* all<boolean>([
        (how) => native().nearestInValues(chunk.handles(), Float64Array.from(strips), times, values, length, how),
      ]);
    }
  }
}

/** True if no later window can be a result for any of the queries. */
export function* searchChunk(store: Store, chunk: PassChunk): Steps<boolean> {
  const { ranges, firstEnd, sliceSize } = chunk;
  const pace = { sliceSize, waveSize: store.waveSize };
  for (const { slices, seams } of sliceWaves(store, ranges, Math.max(...chunk.lengths), pace, { firstEnd })) {
    const tasks: Task<boolean>[] = [];
    for (const { shard, strips } of slices) {
      const times = chunk.needsTimes ? yield* timesOf(store, strips) : NO_TIMES;
      tasks.push((how) =>
        native().nearestInShard(chunk.handles(), Float64Array.from(strips), times, store.shards.handle, shard, how),
      );
    }
    const settled = chunk.isTrivial ? tasks.map((task) => task()) : yield* all(tasks);
    yield* searchSeams(store, chunk, seams);
    if (settled.includes(true)) return true;
  }
  return false;
}
