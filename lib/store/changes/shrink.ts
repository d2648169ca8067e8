// Removing series, and trimming their ends.
import { SmiError } from '../../base/errors.js';
import type { Context } from '../../base/work/meter.js';
import { listInSteps, type Steps } from '../../base/work/steps.js';
import type { Listed } from '../series-table.js';
import type { BuildSettings } from '../settings.js';
import type { Store } from '../store.js';
import { offsetAt, seriesNamedIn } from '../value-source.js';
import { type Changed, rebuild } from './rebuild.js';
import { type Revision, trimming } from './revision.js';
import { isOwnGap, limitAt, marksAmong } from './silence-marks.js';

const SERIES_PER_STEP = 16;

/** Has one of `before`, `since` and `keep`. */
export interface Trim {
  before?: number | undefined;
  since?: number | undefined;
  keep?: number | undefined;
  series?: readonly string[] | undefined;
}

/** `revise` gives nothing to leave a series alone. */
async function reviseEach(
  store: Store,
  names: Trim['series'],
  context: Context,
  revise: (series: Listed) => Revision | undefined,
): Promise<Revision[]> {
  const series = names === undefined ? store.series : seriesNamedIn(store, new Set(names));
  const all = listInSteps(series.length, SERIES_PER_STEP, (at) => revise(series.at(at) as Listed));
  return (await store.contents.leavingTimesPacked(() => store.run(all, context))).filter((each) => each !== undefined);
}

async function shrink(store: Store, revisions: readonly Revision[], settings: BuildSettings): Promise<Changed> {
  const ranges = revisions.flatMap(({ old, dropped, edits: [from = 0, to = dropped] }) => [
    old!.start + from,
    old!.start + to,
  ]);
  const gaps = store.contents.gaps - (await store.run(store.countGaps(ranges), settings));
  return rebuild(store, { revisions, type: store.type, gaps }, settings);
}

export async function removeFrom(store: Store, names: readonly string[], settings: BuildSettings): Promise<Changed> {
  return shrink(store, await reviseEach(store, names, settings, (each) => trimming(each, each.length)), settings);
}

function withoutFirst(series: Listed, count: number): Revision | undefined {
  return count === 0 && series.length > 0 ? undefined : trimming(series, count);
}

function withOnlyFirst(series: Listed, count: number): Revision | undefined {
  if (count === 0) return trimming(series, series.length);
  const times = new Float64Array(0);
  return count === series.length ? undefined : { ...trimming(series, 0), edits: [count, series.length, 0, 0], times };
}

/** A gap that marked the silence before the first row that goes would otherwise be its series' last row, and block others. */
function* dropLastMarks(store: Store, revisions: readonly Revision[]): Steps {
  const cut = revisions.filter(({ goes }) => !goes);
  const { maxGap } = store.settings;
  if (maxGap === Infinity || !store.mayHaveGaps) return;
  const rowOf = ({ old, edits }: Revision): [Listed, number, number] => [
    old!,
    edits[0] - 1,
    limitAt(store, maxGap, old, edits[0] - 1),
  ];
  const marks = yield* marksAmong(store, yield* listInSteps(cut.length, 16, (at) => rowOf(cut[at])));
  for (const { old, edits } of cut)
    if (marks.has(old!.start + edits[0] - 1) && isOwnGap(store, old!, edits[0] - 1) === false) edits[0]--;
}

export async function trimmed(
  store: Store,
  { before, since, keep, series: names }: Trim,
  settings: BuildSettings,
): Promise<Changed> {
  const revisions = await reviseEach(store, names, settings, (series) => {
    if (keep !== undefined) return withoutFirst(series, Math.max(0, series.length - keep));
    if (series.hasTimes)
      return (since === undefined ? withoutFirst : withOnlyFirst)(series, offsetAt(store, series, (since ?? before)!));
    // Among all series, those without times are left alone. One that is named must have times.
    if (names === undefined && store.hasTimes) return undefined;
    throw new SmiError(
      'ERR_SMI_NO_TIMES',
      `Series ${JSON.stringify(series.name)} has no times. Trim it by the number of values to keep.`,
    );
  });
  if (since !== undefined) await store.run(dropLastMarks(store, revisions), settings);
  return shrink(store, revisions, settings);
}
