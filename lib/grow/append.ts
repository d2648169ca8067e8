import { isFloat64Array } from 'node:util/types';

import { outOfRange, SmiError, wrongType } from '../errors.js';
import { native } from '../native/load.js';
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
  checkSeries,
  copyInto,
  countGaps,
  forEachSeries,
  isBareValues,
  mixedTypesError,
  sliceOf,
  typeOf,
} from '../values.js';
import { orAbort } from '../work/abort.js';
import { AsyncRunner, PAUSE, type Steps } from '../work/steps.js';
import { ArrayPool } from './array-pool.js';
import { dropKnownRows } from './known-rows.js';
import { segmentsToKeep } from './merging.js';
import { canKeep, type Grown, growSettings, type Old, rebuild } from './rebuild.js';

/** Copying and checking this many takes the event loop about a millisecond. */
const PIECE_LENGTH = 1 << 18;

/** Checks and copies the input. Whether it starts a segment or is merged into one depends on its whole size. */
class Additions {
  readonly byName = new Map<string, CheckedSeries[]>();
  readonly #pool = new ArrayPool();
  #name: string | undefined;
  #offset = 0;
  #lastTime = -Infinity;

  constructor(private readonly store: Store) {}

  *take(item: unknown): Steps {
    const series = checkSeries(item, this.#name);
    const { name, values, times, continues } = series;
    if (!continues) {
      if (this.byName.has(name)) throw outOfRange('a name not yet used', 'a series', name);
      this.byName.set(name, []);
      [this.#name, this.#offset, this.#lastTime] = [name, 0, -Infinity];
    }
    const pieces = this.byName.get(name) as CheckedSeries[];
    this.#checkHasTimes(series, this.store.find(name)?.hasTimes ?? (pieces[0] ?? series).times !== undefined);
    const { length } = values;
    for (let from = 0; from === 0 || from < length; from += PIECE_LENGTH) {
      const to = Math.min(length, from + PIECE_LENGTH);
      const copy = this.#pool.take(typeOf(values), to - from);
      // Slicing a short array would give it a buffer of its own.
      const isWhole = to - from === length;
      copyInto(copy, 0, isWhole ? values : sliceOf(values, from, to));
      pieces.push({
        name,
        values: copy,
        times: times && this.#checkedCopy((isWhole ? times : sliceOf(times, from, to)) as Float64Array),
        continues,
      });
      yield PAUSE;
    }
  }

  #checkHasTimes({ name, values, times }: CheckedSeries, hasTimes: boolean): void {
    const subject = `series ${JSON.stringify(name)}`;
    if (hasTimes !== (times !== undefined)) {
      const cause = hasTimes ? 'has times, and the new values have none' : 'has no times, and the new values have';
      throw new SmiError(
        'ERR_SMI_MIXED_TIMES',
        `The ${subject} ${cause}. All values of a series have times, or none has.`,
      );
    }
    if (times !== undefined && !(isFloat64Array(times) && times.length === values.length))
      throw wrongType('a Float64Array with one time for each value', `the times of ${subject}`, times);
  }

  #checkedCopy(times: Float64Array): Float64Array {
    const copy = this.#pool.takeTimes(times.length);
    copy.set(times);
    for (let i = 0; i < copy.length; this.#lastTime = copy[i++]) {
      if (Number.isFinite(copy[i]) && copy[i] >= this.#lastTime) continue;
      const expected = Number.isFinite(copy[i]) ? `${this.#lastTime} or later (oldest first)` : 'a finite number';
      throw outOfRange(
        expected,
        `item ${this.#offset + i} of the times of series ${JSON.stringify(this.#name)}`,
        copy[i],
      );
    }
    this.#offset += copy.length;
    return copy;
  }
}

/** As in a build: values of several types become doubles, if that is exact. */
function* joinedType(store: Store, pieces: readonly CheckedSeries[]): Steps<ValueType> {
  const types = new Set(pieces.map(({ values }) => typeOf(values)));
  if (store.length > 0) types.add(store.type);
  if (types.size <= 1) return [...types, store.type][0];
  for (const { name, values } of pieces) {
    if (!native().fitDoubles(values)) throw mixedTypesError(name);
    yield PAUSE;
  }
  if (store.type !== 'int64' && store.type !== 'uint64') return 'float64';
  const unfit = function* (ranges: number[]): Steps<boolean> {
    let fits = true;
    yield* store.forEachSlice(ranges, (values) => (fits &&= native().fitDoubles(values)));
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
    if (values.length === PIECE_LENGTH || i % 256 === 0) yield PAUSE;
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
    forEachSeries(series, (item) => runner.run(additions.take(item)).then(() => true)),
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
