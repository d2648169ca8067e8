import { type Segment, weightOf } from '../store/contents.js';

/** Any smaller segment counts as this many values, since the fixed cost of a build makes it no quicker to build. */
export const LIGHTEST_SEGMENT = 1024;

/**
 * How many of the segments stay as they are, when values arrive that would make one with these own values and leads.
 *
 * A segment is merged with all after it once those come to half its weight, so a value is built again a number of times
 * that grows with the logarithm of the index's size. Every segment costs each search, so late ones are merged sooner:
 * the third at a quarter, the fourth at an eighth. Billions of values then have at most seven.
 */
export function segmentsToKeep(segments: readonly Segment[], own: number, leads: number): number {
  let kept = segments.length;
  for (; kept > 0; kept--) {
    const last = segments[kept - 1];
    if (weightOf(last) > 2 ** Math.max(1, kept - 1) * Math.max(LIGHTEST_SEGMENT, own + leads)) break;
    own += last.catalogue.length;
    // The same series are mostly touched again, and their leads then count once.
    leads = Math.max(leads, weightOf(last) - last.catalogue.length);
  }
  return kept;
}
