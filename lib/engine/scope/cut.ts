// The one place that says which windows of a series are in scope, by their positions and times.
import { firstAtOrAfter } from '../../base/bisect.js';
import type { ScopeSettings } from './scope-settings.js';

/** The windows in scope lie within positions [from, to), and their last value is at `firstEnd` or later. */
export interface Cut {
  from: number;
  to: number;
  firstEnd: number;
}

/** Cuts `count` consecutive values of a series, from position `start` on. `timeAt` counts from there. */
export function cutToScope(
  scope: ScopeSettings,
  start: number,
  count: number,
  timeAt: ((offset: number) => number) | undefined,
): Cut {
  const cut = { from: Math.max(start, scope.start), to: Math.min(start + count, scope.end), firstEnd: start };
  if (!scope.byTime || cut.from >= cut.to) return cut;
  if (timeAt === undefined) return { ...cut, to: cut.from };
  if (scope.from > -Infinity) cut.from = Math.max(cut.from, start + firstAtOrAfter(count, timeAt, scope.from));
  if (scope.to < Infinity) cut.to = Math.min(cut.to, start + firstAtOrAfter(count, timeAt, scope.to));
  if (scope.endsFrom > -Infinity) cut.firstEnd = start + firstAtOrAfter(count, timeAt, scope.endsFrom);
  return cut;
}

/** Where a cut's first window of that length starts, if it has one. With `latest`, the cut must reach its series' end. */
export function firstStartIn({ from, to, firstEnd }: Cut, length: number, latest: boolean): number {
  return Math.max(from, firstEnd - length + 1, latest ? to - length : from);
}
