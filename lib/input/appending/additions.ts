// Reads the inputs of `smi append`, and settles which series of the index each part of them belongs to.
import { posix } from 'node:path';
import { SmiError } from '../../base/errors.js';
import { showDuration } from '../../base/time/duration.js';
import { type MaxGap, maxGapOf } from '../../base/time/silence.js';
import type { AppendOptions, Series } from '../../base/types.js';
import { someNames } from '../../output/some-names.js';
import type { Store } from '../../store/store.js';
import type { ReadOptions } from '../index.js';
import type { Recipe } from '../options.js';
import { Reading, type Sourced } from '../reading.js';
import { Merger } from '../series/merge.js';
import { asDates } from '../series/midnights.js';
import { textsIn } from '../series/sources.js';
import { refuseFinerRows, refuseNewSentinel, refuseTimesAmongDates, repeatsTimes, takesDates } from './against-held.js';
import { lateColumns, withEarlierGaps } from './late-columns.js';
import { settleRepeatedHour } from './repeated-hour.js';
import { type Routed, Router } from './routing.js';

function checkTimes(index: Store, name: string, { series, report }: Sourced): void {
  const { hasTimes, length = 0 } = index.find(name) ?? {};
  if (length === 0 || hasTimes === (series.times !== undefined)) return;
  const cause = hasTimes
    ? 'has times in the index, and none here. Pass --time for the column of times.'
    : 'has no times in the index, and has here. Pass --time none to append the rows in their order.';
  throw new SmiError('ERR_SMI_MIXED_TIMES', `${report.label}: series ${someNames([name])} ${cause}`);
}

function isAllGaps({ series: { values } }: Sourced): boolean {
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
function refuseLongerGaps({ settings: { maxGap } }: Store, given: ReadOptions): void {
  const asked = maxGapOf(given.maxGap ?? maxGap);
  if (maxGap === 'auto' || maxGap === Infinity || (asked !== 'auto' && asked <= maxGap)) return;
  const cause = `The index marks every silence over ${showDuration(maxGap)}, and --max-gap allows longer ones.`;
  throw new SmiError('ERR_SMI_OUT_OF_RANGE', `${cause} Leave it out, or build the index again.`);
}

export interface AdditionRules {
  indexPath: string;
  /** The value of `--series`. */
  chosen: string | undefined;
  existing: NonNullable<AppendOptions['existing']>;
}

export interface Additions {
  /** One for each name, joined across files in time order. */
  series: Series[];
  /** `series` as the inputs have them, without the gaps that stand for no row. */
  read: Series[];
  maxGap: MaxGap;
  /** What the index is to remember afterwards. An index that remembers nothing stays so. */
  reading: Recipe | undefined;
}

/** Reads `inputs` by the index's recipe, except where `given` says otherwise. */
export async function readAdditions(
  index: Store,
  inputs: readonly string[],
  given: ReadOptions,
  { indexPath, chosen, existing }: AdditionRules,
): Promise<Additions> {
  const recipe = index.info.reading;
  refuseLongerGaps(index, given);
  const reading = new Reading(inputs, { ...given, recipe }, true);
  const { options, book } = reading;
  const { earlier, choseColumn } = reading.recalled!;
  earlier.checksLater = true;
  // That version kept no record of these, but the index shows how it was read.
  if (earlier.isVersion1) {
    if (index.type === 'int32') earlier.unknownBytes = 'i32';
    earlier.passesOverTimes = !index.hasTimes;
    if (repeatsTimes(index)) options.by ??= false;
  }
  let found: Sourced[] = [];
  for await (const each of reading.found()) if (each.series.values.length > 0) found.push(each);
  if (chosen !== undefined && options.allColumns && !found.every(isAllGaps))
    found = found.filter((each) => !isAllGaps(each));

  const sources = recipe && book.sources;
  const router = new Router(index, sources, options, indexPath);
  let routed = router.namesFor(found, chosen).map((name, at): Routed => [name, found[at]]);
  if (options.allColumns) routed = withoutUnusedColumns(index, routed, options.by ? book.columns : undefined);
  const merger = new Merger(true, options);
  for (const [name, each] of routed) {
    const [held, quantity] = [index.find(name), each.series.how?.quantity ?? {}];
    checkTimes(index, name, each);
    // A series that the user names is no further source.
    if (!held && (chosen === undefined || !sources?.hasBareNames)) router.noteStarted(name, each);
    if (held?.length) {
      book.quantities.check(name, quantity, choseColumn, each.report);
      if (each.series.how?.laterOf?.size) await settleRepeatedHour(index, name, each, existing);
      if (existing === 'replace' && each.series.how?.isFine) await refuseFinerRows(index, name, each);
    } else book.quantities.note(name, quantity);
    merger.add({ ...each.series, name }, each.report);
  }

  const mayBeDates = (name: string): boolean => takesDates(index, name, options.zone);
  const read: Series[] = [];
  for (const [each, report] of merger.finish(mayBeDates)) {
    const { name, values, times, how } =
      each.how?.midnightOffset !== undefined && mayBeDates(each.name) ? asDates(each, options.zone) : each;
    // Raw numbers and recordings are no exports, and may well reach the ends of their range.
    if (how) await refuseNewSentinel(index, each, options, report);
    refuseTimesAmongDates(index, { name, values, times }, options.zone, report);
    if (how?.inferred.midnights) book.noteMidnights();
    read.push({ name, values, ...(times && { times }) });
    if (!times && ![undefined, 'auto', 'none'].includes(options.maxGap as string))
      report.noticeOnce('--max-gap does nothing for rows that have no dates.');
  }
  const late = lateColumns(index, routed, new Set(textsIn(recipe?.emptyColumns)), Boolean(options.by));
  return {
    series: await withEarlierGaps(index, late, read, options.onNotice),
    read,
    maxGap: maxGapOf(options.maxGap ?? 'auto'),
    reading: sources && reading.recipe,
  };
}
