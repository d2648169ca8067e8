// What a reply says about the question as a whole.
import { eachInSteps, inWaves, type Steps } from '../base/work/steps.js';
import { WindowSieve } from '../engine/outlook/window-sieve.js';
import { EVERYWHERE, type ScopeSettings, scopeSettings } from '../engine/scope/scope-settings.js';
import { Scope } from '../engine/scope/scope.js';
import type { SeriesList, ValueSource } from '../store/value-source.js';
import { type Asking, type Probe, run, shortestOf } from './asking.js';
import type { Remarks } from './replies.js';

const SERIES_PER_STEP = 16;
const WINDOWS_PER_STEP = 2048;

/** Calls back with the last time in scope of each series that has one. */
function lastTimes(list: SeriesList, where: ScopeSettings, take: (time: number) => void): Steps {
  const scope = new Scope(list, where);
  return eachInSteps(scope.series.length, SERIES_PER_STEP, (i) => {
    const series = scope.series.at(i)!;
    if (!series.hasTimes) return;
    const { from, to, firstEnd } = scope.cut(series);
    if (Math.max(from, firstEnd) < to) take(list.timeAt(series, to - 1 - series.start));
  });
}

export function* stoppedSeries(list: SeriesList, scope: ScopeSettings): Steps<Remarks> {
  if (!list.hasTimes) return {};
  const stopped = { count: 0, before: -Infinity };
  yield* lastTimes(list, scopeSettings({ to: scope.to }), (time) => (stopped.before = Math.max(stopped.before, time)));
  if (stopped.before === -Infinity) return {};
  yield* lastTimes(list, scope, (time) => (stopped.count += Number(time < stopped.before)));
  return { stopped };
}

function* gappedSeries(source: ValueSource, where: ScopeSettings, length: number): Steps<Remarks> {
  if (!source.mayHaveGaps || length === 0) return {};
  const starts = (yield* new Scope(source, where).seriesRanges(length)).filter((_, at) => at % 2 === 0);
  const sieve = new WindowSieve(source, EVERYWHERE, length);
  let gapped = starts.length;
  for (const some of inWaves(starts, WINDOWS_PER_STEP)) gapped -= (yield* sieve.sift(some)).length;
  return gapped > 0 ? { gapped } : {};
}

/** For windows of that length. */
export async function remarksOn(asking: Asking, where: ScopeSettings, length: number): Promise<Remarks> {
  const { values } = asking.engine;
  if (!where.latest) return {};
  return {
    ...(await run(asking, stoppedSeries(values, where))),
    ...(await run(asking, gappedSeries(values, where, length))),
  };
}

export async function remarksOnProbes(
  asking: Asking,
  where: ScopeSettings,
  probes: readonly Probe[],
): Promise<Remarks> {
  // Windows that each have their own past have no last time in common.
  if (probes.length > 1 && probes.some(({ horizon }) => horizon)) return {};
  const length = probes.reduce((most, probe) => Math.max(most, shortestOf(probe)), 0);
  return remarksOn(asking, probes[0]?.where ?? where, length);
}
