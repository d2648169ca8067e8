import { outOfRange, wrongType } from '../../base/errors.js';
import { known } from '../../base/option-checks.js';
import type { ValueType } from '../../base/types.js';
import { asSeries, fitDoubles, forEachSeries, isBareValues, mixedTypesError, typeOf } from '../../base/values.js';
import { orAbort } from '../../base/work/abort.js';
import { AsyncRunner, eachInSteps, PAUSE, type Steps } from '../../base/work/steps.js';
import { MOST_SERIES } from '../catalogue.js';
import { BUILD_OPTIONS } from '../settings.js';
import type { Store } from '../store.js';
import { eachOf } from '../value-source.js';
import { Additions, COPY_LENGTH } from './additions.js';
import { type Existing, settleEdits } from './existing-rows.js';
import { type Changed, growSettings, rebuild } from './rebuild.js';
import { EDIT_FIELDS, type Outcome, type Revision } from './revision.js';

const SERIES_PER_STEP = 1024;

/** As in a build: values of several types become doubles, if that is exact. */
function* joinedType(store: Store, revisions: readonly Revision[]): Steps<ValueType> {
  const types = new Set<ValueType>();
  yield* eachInSteps(
    revisions.length,
    SERIES_PER_STEP,
    (at) => revisions[at].edits.length > 0 && types.add(typeOf(revisions[at].values)),
  );
  if (store.length > 0) types.add(store.type);
  if (types.size <= 1) return [...types, store.type][0];
  for (const { name, values } of revisions) {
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
    for (const { name, start, length } of eachOf(store.series))
      if (yield* unfit([start, start + length])) throw mixedTypesError(name);
  return 'float64';
}

/** The gaps among the new rows that go in. */
function* gapsIn(revisions: readonly Revision[]): Steps<number> {
  let [gaps, work] = [0, 0];
  for (const { values, edits } of revisions) {
    for (let at = 0; at < edits.length; at += EDIT_FIELDS) {
      for (let row = edits[at + 2]; row < edits[at + 3];) {
        const end = Math.min(edits[at + 3], row + COPY_LENGTH);
        work += end - row + 32;
        for (; row < end; row++) gaps += +(values[row] !== values[row]);
        if (work < COPY_LENGTH) continue;
        work = 0;
        yield PAUSE;
      }
    }
  }
  return gaps;
}

function existingOf(existing: unknown): Existing {
  if (existing === 'error' || existing === 'skip' || existing === 'replace') return existing;
  throw (typeof existing === 'string' ? outOfRange : wrongType)("'error', 'skip' or 'replace'", 'existing', existing);
}

/** Bare values have no name to go by, so they extend an index's only series. An empty list adds nothing. */
function seriesIn(store: Store, input: unknown): Iterable<unknown> | AsyncIterable<unknown> {
  if (!isBareValues(input)) return asSeries(input);
  if (input.length === 0) return [];
  return store.series.length === 1 ? [{ name: store.series.at(0).name, values: input }] : asSeries(input);
}

export async function appendTo(store: Store, input: unknown, options: unknown): Promise<Changed> {
  const { existing = 'error', ...given } = known(options, ['existing', ...BUILD_OPTIONS]);
  const rule = existingOf(existing);
  const settings = growSettings(store, given);
  const runner = new AsyncRunner(store.scheduler, settings);
  const additions = new Additions(store);
  const series = seriesIn(store, input);
  const taking =
    Symbol.iterator in series
      ? runner.run(additions.takeAll(series))
      : forEachSeries(series, (item) => runner.run(additions.take(item)));
  await orAbort(taking, settings.signal);
  await runner.run(additions.finish());

  const all = additions.revisions;
  // Looking up each series' last time unpacks nearly all times, which may outweigh the values.
  const met = await store.contents.leavingTimesPacked(() => runner.run(settleEdits(store, all, rule)));
  let [skipped, replaced, gapsReplaced] = [0, 0, 0];
  for (const counts of met.values()) {
    skipped += counts.skipped;
    replaced += counts.replaced;
    gapsReplaced += counts.gapsReplaced;
  }
  const outcome: Outcome = { added: 0 - skipped - replaced, skipped, replaced, met, changed: [], started: [] };
  const revisions: Revision[] = [];
  const sort = (at: number): void => {
    const { name, old: before, edits, values } = all[at];
    outcome.added += values.length;
    if (before && edits.length === 0) return;
    revisions.push(all[at]);
    (before ? outcome.changed : outcome.started).push(name);
  };
  await runner.run(eachInSteps(all.length, SERIES_PER_STEP, sort));
  const seriesCount = store.series.length + outcome.started.length;
  if (seriesCount > MOST_SERIES) throw outOfRange(`at most ${MOST_SERIES}`, 'the number of series', seriesCount);
  const type = await runner.run(joinedType(store, revisions));
  const gaps = store.contents.gaps - gapsReplaced + (await runner.run(gapsIn(revisions)));
  return { ...(await rebuild(store, { revisions, type, gaps }, settings)), outcome };
}
