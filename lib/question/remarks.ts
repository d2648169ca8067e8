// What a reply says about the question as a whole.
import { scopeSettings } from '../engine/scope/scope-settings.js';
import { Scope } from '../engine/scope/scope.js';
import type { SeriesList } from '../store/value-source.js';
import type { ScopeOptions } from '../base/types.js';
import { eachInSteps, type Steps } from '../base/work/steps.js';
import { type Asking, run } from './asking.js';
import type { Probe } from './probes.js';
import type { Remarks } from './replies.js';
import { reversedTimes } from './reversed-times.js';
import { READER } from './source.js';

const SERIES_PER_STEP = 16;

/** Calls back with the last time in scope of each series that has one. */
function lastTimes(list: SeriesList, options: ScopeOptions, take: (time: number) => void): Steps {
  const scope = new Scope(list, scopeSettings({ ...options }));
  return eachInSteps(scope.series.length, SERIES_PER_STEP, (i) => {
    const series = scope.series.at(i)!;
    if (!series.hasTimes) return;
    const { from, to, firstEnd } = scope.cut(series);
    if (Math.max(from, firstEnd) < to) take(list.timeAt(series, to - 1 - series.start));
  });
}

function* stoppedSeries(list: SeriesList, scope: ScopeOptions): Steps<Remarks> {
  const stopped = { count: 0, before: -Infinity };
  yield* lastTimes(list, { to: scope.to }, (time) => (stopped.before = Math.max(stopped.before, time)));
  if (stopped.before === -Infinity) return {};
  yield* lastTimes(list, scope, (time) => (stopped.count += Number(time < stopped.before)));
  return { stopped };
}

/** Gives nothing at once for most questions. */
export function remarksOn(
  asking: Asking,
  scope: ScopeOptions,
  probes: readonly Probe[] = [],
): Remarks | Promise<Remarks> | undefined {
  const notice = reversedTimes(scope);
  if (notice !== undefined) return { notice };
  // Windows that each have their own past have no last time in common.
  if (!scope.latest || (probes.length > 1 && probes.some(({ horizon }) => horizon))) return undefined;
  return run(asking, stoppedSeries(asking.source[READER].values, probes[0]?.scope ?? scope));
}
