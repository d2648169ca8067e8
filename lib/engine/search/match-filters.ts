// The conditions of a scope that are tested match by match. Each filter works in place.
import { extremesOf } from '../pattern/plan.js';
import { isSet, spansEnough } from '../scope/least-range.js';
import type { Scope } from '../scope/scope.js';
import { forEachExcerpt } from '../../store/excerpts.js';
import type { Store } from '../../store/store.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';

/** Looking up a time may unpack a packet of them, so few matches are tested between two pauses. */
export const TIMES_PER_STEP = 16;

/** Keeps the matches whose windows the scope holds. */
export function* inScope(matches: Float64Array, length: number, scope: Scope): Steps<Float64Array> {
  let kept = 0;
  for (const [i, position] of matches.entries()) {
    if (scope.holds(position, length)) matches[kept++] = position;
    if (i % TIMES_PER_STEP === 0) yield PAUSE;
  }
  return matches.subarray(0, kept);
}

/** Keeps the matches that span the scope's least range. The plan says where each has its least and greatest value. */
export function* wideEnough(
  matches: Float64Array,
  plan: Uint32Array,
  { settings }: Scope,
  store: Store,
): Steps<Float64Array> {
  if (!isSet(settings)) return matches;
  const [lowAt, highAt] = extremesOf(plan);
  const [first, last] = [Math.min(lowAt, highAt), Math.max(lowAt, highAt)];
  let kept = 0;
  yield* forEachExcerpt(
    store,
    matches.length,
    (i) => [matches[i] + first, matches[i] + last + 1],
    (i, values, at) => {
      if (spansEnough(settings, values[at + lowAt - first], values[at + highAt - first])) matches[kept++] = matches[i];
    },
  );
  return matches.subarray(0, kept);
}
