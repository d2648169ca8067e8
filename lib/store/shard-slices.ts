// Cuts ranges of positions into work for the threads.
import type { AddressMap, Run } from './address-map.js';
import type { Shards } from './shards.js';
import type { Ranges } from './value-source.js';

export const STRIP_FIELDS = 4;

/** What one native call reads. */
export interface Slice {
  shard: number;
  /** For each strip: from, own, to and position, as native/core/shard/strip.hpp defines them. */
  strips: number[];
  /** Its values, with something added for each strip. */
  weight: number;
}

/** Slices that may run side by side. All their windows come after those of the wave before. */
export interface SliceWave {
  slices: Slice[];
  /** The runs among them that have windows which no slice holds whole. */
  seams: Run[];
}

export interface Pace {
  /** Windows in a slice, and slices in a wave. They may be changed between waves. */
  sliceSize: number;
  waveSize: number;
}

/** A strip costs about as much as this many more values: a compressed shard decodes whole blocks. */
const STRIP_WEIGHT = 32;

/** Cutting this many strips takes the event loop about a millisecond. */
const MOST_STRIPS = 4096;

/**
 * The windows of up to `length` values that lie within one of the ranges, and end at `firstEnd` or later. With `packed`, a strip's position counts the
 * ranges' values end to end instead.
 */
export function* sliceWaves(
  { shards, addressMap }: { shards: Shards; addressMap: AddressMap },
  ranges: Ranges,
  length: number,
  pace: Pace,
  { packed = false, firstEnd = 0 } = {},
): Generator<SliceWave> {
  let wave: SliceWave = { slices: [], seams: [] };
  const filling = new Map<number, Slice>();
  let [stripCount, fullCount, packedAt] = [0, 0, 0];
  for (let i = 0; i < ranges.length; i += 2) {
    const renumber = packed ? packedAt - ranges[i] : 0;
    packedAt += ranges[i + 1] - ranges[i];
    for (const run of addressMap.runs(ranges[i], ranges[i + 1], length, firstEnd)) {
      if (run.earliest < run.from) wave.seams.push(run);
      for (let { from, own } = run; own < run.to; from = own - length + 1) {
        const shard = shards.shardAt(from + run.shift);
        const origin = shards.origins[shard] - run.shift;
        let slice = filling.get(shard);
        if (slice === undefined) {
          filling.set(shard, (slice = { shard, strips: [], weight: 0 }));
          wave.slices.push(slice);
        }
        const lastStart = Math.min(
          from + Math.max(1, pace.sliceSize - slice.weight),
          origin + shards.facts[shard].length,
        );
        const to = Math.min(run.to, lastStart + length - 1);
        slice.strips.push(from - origin, own - origin, to - origin, from + renumber);
        slice.weight += to - from + STRIP_WEIGHT;
        own = to;
        if (slice.weight >= pace.sliceSize && filling.delete(shard)) fullCount++;
        if (++stripCount < MOST_STRIPS && fullCount < pace.waveSize) continue;
        yield wave;
        wave = { slices: [], seams: [] };
        filling.clear();
        stripCount = fullCount = 0;
      }
    }
  }
  if (stripCount > 0) yield wave;
}
