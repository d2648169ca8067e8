import { corruptError } from '../errors.js';
import type { Task } from '../native/binding.js';
import { native } from '../native/load.js';
import type { SeriesInfo, TypedArray } from '../types.js';
import { valuesIn } from './extract.js';
import type { Shards, Slice } from './shards.js';
import { all, inWaves, one, PAUSE, type Steps } from '../work/steps.js';

function* valuesOf(shards: Shards, { shard, from, to }: Slice): Steps<TypedArray> {
  return valuesIn(
    shards,
    shard,
    yield* one<ArrayBuffer>((how) => native().extract(shards.handle, shard, from, to, how)),
  );
}

/** The values that a shard repeats must be those of the shards that own them. */
function* auditOverlap(shards: Shards, shard: number): Steps {
  const { length, held } = shards.facts[shard];
  const origin = shards.origins[shard];
  for (const slice of shards.slices(origin + length, origin + held)) {
    const from = shards.origins[slice.shard] + slice.from - origin;
    const owned = yield* valuesOf(shards, slice);
    const repeated = yield* valuesOf(shards, { shard, from, to: from + owned.length });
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
    for (const wave of inWaves(shards.slicesOf(shard, 0, held), waveSize)) {
      yield* all(
        wave.map(
          ({ from, to }): Task<undefined> =>
            (how) =>
              native().audit(shards.handle, shard, from, to, how),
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
