import { outOfRange, SmiError } from '../../base/errors.js';
import { missingNumbers } from '../../base/parse-number.js';
import type { MaxGap } from '../../base/time/silence.js';
import type { ValueType } from '../../base/types.js';
import {
  asSeries,
  fitDoubles,
  forEachSeries,
  isBareValues,
  mixedTypesError,
  type SeriesItems,
  typeOf,
  withRoomForGaps,
} from '../../base/values.js';
import { orAbort } from '../../base/work/abort.js';
import { AsyncRunner, eachInSteps, PAUSE, type Steps } from '../../base/work/steps.js';
import { MOST_SERIES } from '../catalogue.js';
import type { IndexSettings } from '../index-settings.js';
import type { BuildSettings } from '../settings.js';
import type { Store } from '../store.js';
import { eachOf } from '../value-source.js';
import { Additions, COPY_LENGTH } from './additions.js';
import { type Existing, RULE_NAMES, settleEdits } from './existing-rows.js';
import { type Changed, rebuild } from './rebuild.js';
import { EDIT_FIELDS, type Outcome, type Revision } from './revision.js';
import { keepSilencesMarked } from './silence-marks.js';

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

/** Bare values have no name to go by, so they extend an index's only series. An empty list adds nothing. */
export function seriesIn(store: Store, input: unknown): SeriesItems {
  if (!isBareValues(input)) return asSeries(input);
  if (input.length === 0) return [];
  return store.series.length === 1 ? [{ name: store.series.at(0).name, values: input }] : asSeries(input);
}

/** Makes gaps of the numbers that stand for no value in this index. */
function* dropMissing(revisions: readonly Revision[], { missing, decimal }: IndexSettings): Steps {
  if (missing.length === 0) return;
  const numbers = missingNumbers(missing, decimal);
  const [doubles, singles] = [new Set(numbers), new Set(numbers.map(Math.fround))];
  for (const revision of revisions) {
    const { name, values } = revision;
    const marks = typeOf(values) === 'float32' ? singles : doubles;
    const rows: number[] = [];
    yield* eachInSteps(values.length, COPY_LENGTH / 8, (row) => {
      const value = values[row];
      if (marks.has(Number(value)) || (typeof value === 'bigint' && missing.includes(String(value)))) rows.push(row);
    });
    yield PAUSE;
    if (rows.length === 0) continue;
    // A mark may be the one integer that no double holds.
    if (typeof values[0] === 'bigint') for (const row of rows) values[row] = 0n;
    revision.values = withRoomForGaps(values, name);
    for (const row of rows) revision.values[row] = NaN;
  }
}

/** Without times, rows that are sent again look just like new ones. */
function refuseToSkip({ name, old, times, values }: Revision): void {
  if (times || !old?.length || values.length === 0) return;
  const advice = `Append only its new rows, without ${RULE_NAMES.skip}.`;
  throw new SmiError(
    'ERR_SMI_NO_TIMES',
    `Series ${JSON.stringify(name)} has no times, so nothing says which rows the index has. ${advice}`,
  );
}

/** `maxGap` takes the place of the index's. */
export async function appendTo(
  store: Store,
  input: unknown,
  existing: Existing,
  settings: BuildSettings,
  maxGap?: MaxGap,
): Promise<Changed> {
  const runner = new AsyncRunner(store.scheduler, settings);
  const additions = new Additions(store);
  const series = seriesIn(store, input);
  const taking =
    Symbol.iterator in series
      ? runner.run(additions.takeAll(series))
      : forEachSeries(series, (item) => runner.run(additions.take(item)));
  await orAbort(taking, settings.signal);
  const all = await runner.run(additions.finish());
  if (existing === 'skip') all.forEach(refuseToSkip);
  await runner.run(dropMissing(all, store.settings));
  return appendRevisions(store, all, existing, settings, maxGap ?? store.settings.maxGap);
}

/** `all` have no edits yet. */
export async function appendRevisions(
  store: Store,
  all: readonly Revision[],
  existing: Existing,
  settings: BuildSettings,
  maxGap: MaxGap = Infinity,
): Promise<Changed> {
  const runner = new AsyncRunner(store.scheduler, settings);
  // Looking up each series' last time unpacks nearly all times, which may outweigh the values.
  const [met, marks] = await store.contents.leavingTimesPacked(
    async () =>
      [
        await runner.run(settleEdits(store, all, existing)),
        await runner.run(keepSilencesMarked(store, all, maxGap)),
      ] as const,
  );
  let [skipped, replaced, gapsReplaced] = [0, 0, marks.removed];
  for (const counts of met.values()) {
    skipped += counts.skipped;
    replaced += counts.replaced;
    gapsReplaced += counts.gapsReplaced;
  }
  const [added, marked] = [0 - skipped - replaced - marks.added, marks.added - marks.removed];
  const outcome: Outcome = { added, skipped, replaced, marked, met, changed: [], started: [] };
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
  const ownGaps = marks.ownGaps.length > 0 && store.contents.ownGaps ? marks.ownGaps : undefined;
  const gaps = store.contents.gaps - gapsReplaced + (await runner.run(gapsIn(revisions)));
  return { ...(await rebuild(store, { revisions, type, gaps, ownGaps }, settings)), outcome };
}
