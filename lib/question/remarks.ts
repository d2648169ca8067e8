// What a reply says about the question as a whole.
import { eachInSteps, type Steps } from '../base/work/steps.js';
import { type ScopeSettings, scopeSettings } from '../engine/scope/scope-settings.js';
import { Scope } from '../engine/scope/scope.js';
import type { SeriesList } from '../store/value-source.js';
import { type Asking, type Probe, run } from './asking.js';
import type { Remarks } from './replies.js';

const SERIES_PER_STEP = 16;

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

/** Gives nothing, at once, for most questions. */
export function remarksOn(
  asking: Asking,
  where: ScopeSettings,
  probes: readonly Probe[] = [],
): Promise<Remarks> | undefined {
  // Windows that each have their own past have no last time in common.
  if (!where.latest || (probes.length > 1 && probes.some(({ horizon }) => horizon))) return undefined;
  return run(asking, stoppedSeries(asking.engine.values, probes[0]?.where ?? where));
}
