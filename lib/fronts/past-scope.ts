import { SmiError } from '../errors.js';
import type { Place, ScopeOptions } from '../types.js';

/**
 * Narrows `scope` to the windows that end before the value at `position`. If that value has a time, they may lie in
 * any series with times. If not, nothing says when the other series happened, so they lie in its own.
 */
export function pastScope<Scope extends ScopeOptions>(
  source: { resolve(position: number): Place },
  position: number,
  scope: Scope,
): Scope {
  const { series, time } = source.resolve(position);
  if (time !== undefined) return { ...scope, to: Math.min(time, Number(scope.to ?? Infinity)) };
  if (scope.series !== undefined && ![scope.series].flat().includes(series)) {
    throw new SmiError(
      'ERR_SMI_NO_TIMES',
      `Series ${JSON.stringify(series)} has no times, so only its own values are known to be in its past.`,
    );
  }
  return { ...scope, series: [series], end: Math.min(position, scope.end ?? Infinity) };
}
