import { corruptError } from '../base/errors.js';
import type { Task } from '../base/native/binding.js';
import { native } from '../base/native/load.js';
import type { SeriesInfo, TypedArray } from '../base/types.js';
import { allocate, isSameValue, VALUE_TYPES } from '../base/values.js';
import { all, inWaves, one, PAUSE, type Steps } from '../base/work/steps.js';
import { AddressMap } from './address-map.js';
import type { Shards } from './shards.js';
import type { Store } from './store.js';

const SLICE_LENGTH = 1 << 17;

const SEAMS_AT_ONCE = 256;

function sameValues(a: TypedArray, b: TypedArray): boolean {
  return a.every((value: number | bigint, i: number) => isSameValue(value, b[i]));
}

function* valuesOf(shards: Shards, shard: number, from: number, to: number): Steps<TypedArray> {
  const values = allocate(VALUE_TYPES[shards.facts[shard].type], to - from);
  yield* one(shards.extractInto(values, shard, Float64Array.of(from, from, to, 0)));
  return values;
}

/** The values that a shard repeats must be those of the shards that own them. */
function* auditOverlap(shards: Shards, shard: number): Steps {
  const { length, held } = shards.facts[shard];
  for (let from = length, owner = shard + 1; from < held; from += shards.facts[owner++].length) {
    const owned = yield* valuesOf(shards, owner, 0, Math.min(held - from, shards.facts[owner].length));
    const repeated = yield* valuesOf(shards, shard, from, from + owned.length);
    if (!sameValues(owned, repeated)) throw corruptError('two shards disagree where they overlap');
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

/** The parts that have some of their series before them. */
function* laterParts({
  contents: { series: table },
}: Store): Generator<{ series: SeriesInfo; offset: number; address: number; lead: number }> {
  for (let index = 0; table.placed.length > 1 && index < table.length; index++) {
    const series = table.at(index);
    let offset = 0;
    for (const { segment: number, entry, first, end } of table.partsOf(series.slot)) {
      const { segment, origin } = table.placed[number];
      const lead = segment.leadOf(entry);
      if (offset > 0 && first < end)
        yield { series, offset, address: origin + segment.addresses[entry] + lead, lead: Math.min(lead, offset) };
      offset += end - first;
    }
  }
}

/** A lead must repeat the values before it, and times must not fall at its end. */
function* auditSeams(store: Store): Steps {
  const byAddress = new AddressMap(store.shards.length);
  for (const batch of inWaves(laterParts(store), SEAMS_AT_ONCE)) {
    const [positions, addresses]: number[][] = [[], []];
    for (const { series, offset, address, lead } of batch) {
      positions.push(series.start + offset - lead, series.start + offset);
      addresses.push(address - lead, address);
      if (series.hasTimes && store.timeAt(series, offset) < store.timeAt(series, offset - 1))
        throw corruptError('the times of two segments are out of order');
    }
    if (!sameValues(yield* store.gather(positions), yield* store.gather(addresses, byAddress)))
      throw corruptError('two segments disagree where they overlap');
  }
}

/** Checks that the shards' values, their order components and the series all tell one story. */
export function* auditSteps(store: Store): Steps {
  const { shards, contents, waveSize } = store;
  const starts = new Set(
    contents.series.placed.flatMap(({ segment, origin }) =>
      Array.from(segment.addresses.subarray(0, -1), (at) => origin + at),
    ),
  );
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
  for (const { catalogue } of contents.segments) yield* catalogue.audit();
  if (contents.isCompact && contents.gaps === shards.facts.reduce((sum, { gaps }) => sum + gaps, 0)) return;
  yield* auditSeams(store);
  if ((yield* store.countGaps([0, store.length])) !== contents.gaps)
    throw corruptError('its catalogue miscounts its gaps');
}
