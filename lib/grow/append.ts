import { outOfRange, wrongType } from '../errors.js';
import { known } from '../option-checks.js';
import { BUILD_OPTIONS } from '../options.js';
import { FULL_WINDOW } from '../store/build.js';
import { MOST_SERIES } from '../store/catalogue.js';
import { LEAD_LENGTH } from '../store/contents.js';
import type { Store } from '../store/store.js';
import type { ValueType } from '../types.js';
import {
  asSeries,
  type CheckedSeries,
  countGaps,
  fitDoubles,
  forEachSeries,
  isBareValues,
  mixedTypesError,
  typeOf,
} from '../values.js';
import { orAbort } from '../work/abort.js';
import { AsyncRunner, PAUSE, type Steps } from '../work/steps.js';
import { Additions, COPY_LENGTH } from './additions.js';
import { dropKnownRows } from './known-rows.js';
import { segmentsToKeep } from './merging.js';
import { canKeep, type Grown, growSettings, type Old, rebuild } from './rebuild.js';

/** As in a build: values of several types become doubles, if that is exact. */
function* joinedType(store: Store, pieces: readonly CheckedSeries[]): Steps<ValueType> {
  const types = new Set(pieces.map(({ values }) => typeOf(values)));
  if (store.length > 0) types.add(store.type);
  if (types.size <= 1) return [...types, store.type][0];
  for (const { name, values } of pieces) {
    if (!fitDoubles(values)) throw mixedTypesError(name);
    yield PAUSE;
  }
  if (store.type !== 'int64' && store.type !== 'uint64') return 'float64';
  const unfit = function* (ranges: number[]): Steps<boolean> {
    let fits = true;
    yield* store.forEachSlice(ranges, (values) => (fits &&= fitDoubles(values)));
    return !fits;
  };
  if (yield* unfit([0, store.length]))
    for (const { name, start, length } of store.series)
      if (yield* unfit([start, start + length])) throw mixedTypesError(name);
  return 'float64';
}

function* gapsIn(pieces: readonly CheckedSeries[]): Steps<number> {
  let gaps = 0;
  for (const [i, { values }] of pieces.entries()) {
    gaps += countGaps(values);
    if (values.length === COPY_LENGTH || i % 256 === 0) yield PAUSE;
  }
  return gaps;
}

/** Bare values have no name to go by, so they extend an index's only series. An empty list adds nothing. */
function seriesIn(store: Store, input: unknown): Iterable<unknown> | AsyncIterable<unknown> {
  if (!isBareValues(input)) return asSeries(input);
  if (input.length === 0) return [];
  return store.series.length === 1 ? [{ name: store.series[0].name, values: input }] : asSeries(input);
}

export async function appendTo(old: Old, input: unknown, options: unknown): Promise<Grown> {
  const { store } = old;
  const { existing = 'error', ...given } = known(options, ['existing', ...BUILD_OPTIONS]);
  if (existing !== 'error' && existing !== 'skip')
    throw (typeof existing === 'string' ? outOfRange : wrongType)("'error' or 'skip'", 'existing', existing);
  const settings = growSettings(store, given);
  const runner = new AsyncRunner(old.scheduler, settings.signal);
  const additions = new Additions(store);
  const series = seriesIn(store, input);
  await orAbort(
    forEachSeries(series, (item) => runner.run(additions.take(item))),
    settings.signal,
  );

  const added = additions.byName;
  // Looking up each series' last time unpacks nearly all times, which may outweigh the values.
  await store.contents.leavingTimesPacked(() => runner.run(dropKnownRows(store, added, existing === 'skip')));
  let [own, leads, seriesCount] = [0, 0, store.series.length];
  for (const [name, pieces] of added) {
    const length = pieces.reduce((sum, { values }) => sum + values.length, 0);
    const before = store.find(name)?.length;
    if (before === undefined) seriesCount++;
    else if (length === 0) added.delete(name);
    else leads += Math.min(LEAD_LENGTH, before);
    own += length;
  }
  if (seriesCount > MOST_SERIES) throw outOfRange(`at most ${MOST_SERIES}`, 'the number of series', seriesCount);
  const pieces = [...added.values()].flat().filter(({ values }) => values.length > 0);
  const type = await runner.run(joinedType(store, pieces));
  const gaps = store.contents.gaps + (await runner.run(gapsIn(pieces)));

  const { segments } = store.contents;
  // Removed values of the old type may be all that an index has. Symbols of the full window leave no room for a break.
  const mustRebuild =
    !canKeep(store, settings) || (added.size > 0 && (store.length === 0 || store.shards.window === FULL_WINDOW));
  const keptCount = mustRebuild ? 0 : added.size === 0 ? segments.length : segmentsToKeep(segments, own, leads);
  return rebuild(old, { kept: segments.slice(0, keptCount), type, gaps, added, removed: new Set() }, settings, true);
}
