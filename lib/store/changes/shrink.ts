// Removing series, and trimming their fronts.
import { SmiError, wrongType } from '../../base/errors.js';
import { type Given, known, namesOf, wholeNumber } from '../../base/option-checks.js';
import { AsyncRunner, eachInSteps } from '../../base/work/steps.js';
import type { Listed } from '../series-table.js';
import { BUILD_OPTIONS } from '../settings.js';
import type { Store } from '../store.js';
import { offsetAt, seriesNamedIn } from '../value-source.js';
import { type Changed, growSettings, rebuild } from './rebuild.js';
import { type Revision, trimming } from './revision.js';

const SERIES_PER_STEP = 16;

/** `droppedOf` gives how many of a series' first values go, or nothing to leave it alone. */
async function shrink(
  store: Store,
  names: unknown,
  given: Given,
  droppedOf: (series: Listed) => number | undefined,
): Promise<Changed> {
  const settings = growSettings(store, given);
  const series = names === undefined ? store.series : seriesNamedIn(store, new Set(namesOf(names, 'series')));
  const runner = new AsyncRunner(store.scheduler, settings);
  const revisions: Revision[] = [];
  const ranges: number[] = [];
  const revise = (at: number): void => {
    const each = series.at(at) as Listed;
    const dropped = droppedOf(each);
    if (dropped === undefined || (dropped === 0 && each.length > 0)) return;
    revisions.push(trimming(each, dropped));
    ranges.push(each.start, each.start + dropped);
  };
  await store.contents.leavingTimesPacked(() => runner.run(eachInSteps(series.length, SERIES_PER_STEP, revise)));
  const gaps = store.contents.gaps - (await runner.run(store.countGaps(ranges)));
  return rebuild(store, { revisions, type: store.type, gaps }, settings);
}

export async function removeFrom(store: Store, names: unknown, options: unknown): Promise<Changed> {
  return shrink(store, namesOf(names, 'the series to remove'), known(options, BUILD_OPTIONS), ({ length }) => length);
}

/** Among all series, those without times are left alone. One that is named must have times. */
function droppedBefore(store: Store, time: number, areNamed: boolean): (series: Listed) => number | undefined {
  return (series) => {
    if (series.hasTimes) return offsetAt(store, series, time);
    if (!areNamed && store.hasTimes) return undefined;
    throw new SmiError(
      'ERR_SMI_NO_TIMES',
      `Series ${JSON.stringify(series.name)} has no times. Trim it by the number of values to keep.`,
    );
  };
}

export async function trimmed(store: Store, options: unknown): Promise<Changed> {
  const { before, keep, series, ...given } = known(options, ['before', 'keep', 'series', ...BUILD_OPTIONS]);
  if ((before === undefined) === (keep === undefined))
    throw wrongType('one of before and keep', "trim's options", before === undefined ? 'neither' : 'both');
  if (before !== undefined)
    return shrink(store, series, given, droppedBefore(store, before as number, series !== undefined));
  const kept = wholeNumber(keep, 'keep', 0, Infinity);
  return shrink(store, series, given, ({ length }) => Math.max(0, length - kept));
}
