import type { SeriesInfo, TypedArray, ValueType } from '../base/types.js';
import { allocate, countGaps } from '../base/values.js';
import { all, PAUSE, SLICE_EFFORT, type Steps } from '../base/work/steps.js';
import type { Contents } from './contents.js';
import type { Layout } from './address-map.js';
import type { Listed, SeriesTable } from './series-table.js';
import type { Shards } from './shards.js';
import { sliceWaves } from './shard-slices.js';
import type { Ranges, ValueSource } from './value-source.js';

/** Slices queued at once for each thread. Threads idle between two waves, while the event loop collects. */
const SLICES_PER_THREAD = 16;

/** Copying this many values out of a slice takes the event loop about a millisecond. */
const LONGEST_SLICE = 1 << 19;
const TIMES_PER_STEP = 1 << 13;

/** All that an index holds: its series, its shards, and where in the shards each series lies. */
export class Store implements ValueSource {
  readonly length: number;
  readonly series: SeriesTable;
  readonly hasTimes: boolean;
  readonly type: ValueType;
  readonly mayHaveGaps: boolean;
  readonly layout: Layout;
  readonly waveSize: number;

  constructor(
    readonly shards: Shards,
    readonly contents: Contents,
    readonly threads: number,
  ) {
    ({ length: this.length, series: this.series, type: this.type, layout: this.layout } = contents);
    this.hasTimes = contents.hasTimes;
    this.mayHaveGaps = contents.gaps > 0;
    this.waveSize = SLICES_PER_THREAD * threads;
  }

  find(name: string): Listed | undefined {
    return this.contents.find(name);
  }

  seriesAt(position: number): Listed {
    return this.contents.seriesAt(position);
  }

  timeAt(series: SeriesInfo, offset: number): number {
    return this.contents.timeAt(series, offset);
  }

  /** With another layout, the ranges count as that one says. */
  *gather(ranges: Ranges, layout = this.layout): Steps<TypedArray> {
    const { shards, waveSize } = this;
    let size = 0;
    for (let i = 0; i < ranges.length; i += 2) size += ranges[i + 1] - ranges[i];
    const out = allocate(this.type, size);
    const sliceSize = Math.min(LONGEST_SLICE, Math.floor(SLICE_EFFORT / shards.readEffort));
    for (const { slices } of sliceWaves({ shards, layout }, ranges, 1, { sliceSize, waveSize }, { packed: true })) {
      yield* all(slices.map(({ shard, strips }) => shards.extractInto(out, shard, Float64Array.from(strips))));
      yield PAUSE;
    }
    return out;
  }

  /** The times at positions [start, end). NaN in a series that has none. */
  *times(start: number, end: number): Steps<Float64Array> {
    const out = allocate('float64', end - start);
    for (let from = start; from < end; from += TIMES_PER_STEP) {
      this.readTimes(from, Math.min(end, from + TIMES_PER_STEP), out, from - start);
      yield PAUSE;
    }
    return out;
  }

  /** Writes those from out[at] on. */
  readTimes(start: number, end: number, out: Float64Array, at: number): void {
    for (let from = start; from < end;) {
      const series = this.seriesAt(from);
      const to = Math.min(end, series.start + series.length);
      if (series.hasTimes)
        this.contents.readTimes(series, from - series.start, to - series.start, out, at + from - start);
      else out.fill(NaN, at + from - start, at + to - start);
      from = to;
    }
  }

  /** Calls `visit` with the values of the ranges, in order and in bounded memory. */
  *forEachSlice(ranges: Ranges, visit: (values: TypedArray) => void): Steps {
    const size = LONGEST_SLICE * this.threads;
    let batch: number[] = [];
    for (let i = 0, room = size; i < ranges.length; i += 2) {
      for (let from = ranges[i]; from < ranges[i + 1];) {
        const count = Math.min(room, ranges[i + 1] - from);
        batch.push(from, (from += count));
        if ((room -= count) > 0) continue;
        visit(yield* this.gather(batch));
        [batch, room] = [[], size];
      }
    }
    visit(yield* this.gather(batch));
  }

  *countGaps(ranges: Ranges): Steps<number> {
    let count = 0;
    if (this.shards.facts.some(({ gaps }) => gaps > 0))
      yield* this.forEachSlice(ranges, (values) => (count += countGaps(values)));
    return count;
  }
}
