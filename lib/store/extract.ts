import type { Task } from '../native/binding.js';
import { native } from '../native/load.js';
import type { TypedArray, ValueType } from '../types.js';
import { allocate, ARRAY_KINDS, copyInto, VALUE_TYPES } from '../values.js';
import type { Shards } from './shards.js';
import { all, inWaves, PAUSE, type Steps } from '../work/steps.js';

/** What a native extraction from that shard holds. */
export function valuesIn(shards: Shards, shard: number, buffer: ArrayBuffer): TypedArray {
  return new ARRAY_KINDS[VALUE_TYPES[shards.facts[shard].type]](buffer);
}

export function* extractSteps(
  shards: Shards,
  type: ValueType,
  start: number,
  end: number,
  waveSize: number,
): Steps<TypedArray> {
  const out = allocate(type, end - start);
  for (const wave of inWaves(shards.slices(start, end), waveSize)) {
    const tasks = wave.map(
      ({ shard, from, to }): Task<ArrayBuffer> =>
        (how) =>
          native().extract(shards.handle, shard, from, to, how),
    );
    for (const [i, buffer] of (yield* all(tasks)).entries()) {
      const { shard, from } = wave[i];
      copyInto(out, shards.origins[shard] + from - start, valuesIn(shards, shard, buffer));
      yield PAUSE;
    }
  }
  return out;
}
