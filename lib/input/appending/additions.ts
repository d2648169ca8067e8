// Reads the inputs of `smi append`, and settles which series of the index each part of them belongs to.
import { posix } from 'node:path';
import { SmiError } from '../../base/errors.js';
import { showDuration } from '../../base/time/duration.js';
import type { AppendOptions, Reading as Remembered, Series } from '../../base/types.js';
import { type Hooks, withHooks } from '../hooks.js';
import type { ReadOptions } from '../index.js';
import { Merger } from '../series/merge.js';
import { Reading } from '../reading.js';
import { maxGapOf } from '../series/silences.js';
import { someNames } from '../../output/some-names.js';
import { partOf } from '../../store/index-settings.js';
import type { Store } from '../../store/store.js';
import { lateColumns, withEarlierGaps } from './late-columns.js';
import { tellOutages } from './outages.js';
import { Inferences, namesIn, readingAfterAppend } from './reading-record.js';
import { recallReading } from './remembered-reading.js';
import { settleRepeatedHour } from './repeated-hour.js';
import { type Found, type Routed, Router } from './routing.js';
import { Sources } from './sources.js';

async function readAll(inputs: readonly string[], options: ReadOptions): Promise<Found[]> {
  const found: Found[] = [];
  const reading = new Reading({ ...options, merge: false }, (series, origin) => {
    if (series.values.length > 0) found.push({ ...origin, series });
  });
  // All is diverted, so the first step is the last.
  await reading.all(inputs).next();
  return found;
}

function checkTimes(index: Store, name: string, { series, report }: Found): void {
  const hasTimes = index.find(name)?.hasTimes;
  if (hasTimes === undefined || hasTimes === (series.times !== undefined)) return;
  const cause = hasTimes
    ? 'has times in the index, and none here. Pass --time for the column of times.'
    : 'has no times in the index, and has here. Pass --time none to append the rows in their order.';
  throw new SmiError('ERR_SMI_MIXED_TIMES', `${report.label}: series ${someNames([name])} ${cause}`);
}

function isAllGaps({ series: { values } }: Found): boolean {
  for (let at = 0; at < values.length; at++) if (!Number.isNaN(values[at])) return false;
  return true;
}

/**
 * A build leaves out a column with no values, so an empty column counts only if a series comes from it.
 * Under `by` that may be another group's series, and `usedColumns` gathers their columns.
 */
function withoutUnusedColumns(index: Store, routed: readonly Routed[], usedColumns: Set<string> | undefined): Routed[] {
  const isUsed = ([name, found]: Routed): boolean => !isAllGaps(found) || index.find(name) !== undefined;
  const used = routed.filter(isUsed);
  const names = new Set(used.map(([name]) => name));
  for (const [, { series }] of used) usedColumns?.add(posix.basename(series.name));
  return routed.filter(([name, { series }]) => names.has(name) || usedColumns?.has(posix.basename(series.name)));
}

/** A shorter one only marks more. */
function refuseLongerGaps({ settings: { maxGap = Infinity } }: Store, given: ReadOptions): void {
  if ((maxGapOf(given) ?? 0) <= maxGap) return;
  const cause = `The index marks every silence over ${showDuration(maxGap)}, and --max-gap allows longer ones.`;
  throw new SmiError('ERR_SMI_OUT_OF_RANGE', `${cause} Leave it out, or build the index again.`);
}

export interface AdditionRules {
  /** The value of `--series`. */
  chosen: string | undefined;
  existing: NonNullable<AppendOptions['existing']>;
}

export interface Additions {
  /** One for each name, joined across files in time order. */
  series: Series[];
  /** `series` as the inputs have them, without the gaps that stand for no row. */
  read: Series[];
  maxGap: number | undefined;
  /** What the index is to remember afterwards. An index that remembers nothing stays so. */
  reading: Remembered | undefined;
}

/** Reads `inputs` as the index was read, except where `given` says otherwise. */
export async function readAdditions(
  index: Store,
  inputs: readonly string[],
  given: ReadOptions,
  { chosen, existing }: AdditionRules,
): Promise<Additions> {
  const { reading } = index.info;
  refuseLongerGaps(index, given);
  const { options, remembered, notices } = recallReading(reading, given, inputs);
  for (const notice of notices) given.onNotice?.(notice, 'GENERAL');
  const inferences = new Inferences(reading);
  const laterOf = new Map<number, number>();
  const hooks: Hooks = {
    remembered,
    columnWasInferred: partOf(reading, 'given').column === undefined,
    keepsEmptyColumns: true,
    oldestFirst: partOf(reading, 'inferred').newestFirst !== true,
    onInferred: inferences.onInferred,
    onEmptyColumn: options.allColumns ? inferences.onEmptyColumn : undefined,
    onUnsureTime: (earlier, later) => laterOf.set(earlier, later),
  };
  let found = await readAll(inputs, withHooks(options, hooks));
  if (chosen !== undefined && options.allColumns && !found.every(isAllGaps))
    found = found.filter((each) => !isAllGaps(each));

  const sources = Sources.of(reading);
  const router = new Router(index, sources, options);
  let routed = router.namesFor(found, chosen).map((name, at): Routed => [name, found[at]]);
  if (options.allColumns)
    routed = withoutUnusedColumns(index, routed, options.by === undefined ? undefined : inferences.columns);
  const merger = new Merger(true);
  for (const [name, each] of routed) {
    checkTimes(index, name, each);
    if (!index.find(name)) {
      // A series that the user names is no further source.
      if (chosen === undefined || !sources?.hasBareNames) router.noteStarted(name, each);
    } else if (laterOf.size > 0) await settleRepeatedHour(index, name, each, laterOf, existing);
    merger.add({ ...each.series, name }, each.report);
  }
  const merged = Array.from(merger.finish(), ([series]) => series);
  await tellOutages(index, merged, options);
  const late = lateColumns(index, routed, namesIn(reading?.emptyColumns), options.by !== undefined);
  return {
    series: await withEarlierGaps(index, late, merged, options.onNotice),
    read: merged,
    maxGap: maxGapOf(options),
    reading: reading && sources && readingAfterAppend(reading, inferences, sources),
  };
}
