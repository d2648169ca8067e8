import { corruptError } from '../errors.js';
import type { Task } from '../native/binding.js';
import { native } from '../native/load.js';
import type { SeriesInfo, TypedArray } from '../types.js';
import type { Shards } from './shards.js';
import { valuesIn } from './store.js';
import { all, inWaves, one, PAUSE, type Steps } from '../work/steps.js';

const SLICE_LENGTH = 1 << 17;

function* valuesOf(shards: Shards, shard: number, from: number, to: number): Steps<TypedArray> {
  const piece = Float64Array.of(from, from, to, 0);
  return valuesIn(shards, shard, yield* one<ArrayBuffer>((how) => native().extract(shards.handle, shard, piece, how)));
}

/** The values that a shard repeats must be those of the shards that own them. */
function* auditOverlap(shards: Shards, shard: number): Steps {
  const { length, held } = shards.facts[shard];
  for (let from = length, owner = shard + 1; from < held; from += shards.facts[owner++].length) {
    const owned = yield* valuesOf(shards, owner, 0, Math.min(held - from, shards.facts[owner].length));
    const repeated = yield* valuesOf(shards, shard, from, from + owned.length);
    // Not ===: one shard may hold as BigInts what the next holds as doubles.
    if (owned.some((value, i) => value != repeated[i] && !Object.is(value, repeated[i])))
      throw corruptError('two shards disagree where they overlap');
  }
}

function auditSeriesStarts(shards: Shards, shard: number, starts: ReadonlySet<number>, expected: number): void {
  const runs = native().seriesStarts(shards.handle, shard);
  let found = 0;
  for (let i = 0; i < runs.length; i += 2) {
    for (let position = runs[i]; position < runs[i + 1]; position++)
      found += starts.has(shards.origins[shard] + position) ? 1 : Infinity;
  }
  if (found !== expected) throw corruptError('its catalogue and its shards disagree on where series start');
}

/** Checks that the shards' values, their order components and the series all tell one story. */
export function* auditSteps(shards: Shards, series: readonly SeriesInfo[], waveSize: number): Steps {
  const starts = new Set(series.map(({ start }) => start));
  const ascending = [...starts];
  for (const [shard, { held }] of shards.facts.entries()) {
    const sliceStarts = Array.from({ length: Math.ceil(held / SLICE_LENGTH) }, (_, i) => i * SLICE_LENGTH);
    for (const wave of inWaves(sliceStarts, waveSize)) {
      yield* all(
        wave.map(
          (from): Task<undefined> =>
            (how) =>
              native().audit(shards.handle, shard, from, Math.min(held, from + SLICE_LENGTH), how),
        ),
      );
    }
    yield* auditOverlap(shards, shard);
    const origin = shards.origins[shard];
    auditSeriesStarts(
      shards,
      shard,
      starts,
      ascending.filter((start) => start > origin && start < origin + held).length,
    );
    yield PAUSE;
  }
}
