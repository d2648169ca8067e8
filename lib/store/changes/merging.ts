// Which segments a change keeps as they are.
import type { Segment } from '../segment.js';

/** Any smaller segment counts as this many values, since the fixed cost of a build makes it no quicker to build. */
const LIGHTEST_SEGMENT = 1024;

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
    if (last.weight > 2 ** Math.max(1, kept - 1) * Math.max(LIGHTEST_SEGMENT, own + leads)) break;
    own += last.catalogue.length;
    // The same series are mostly touched again, and their leads then count once.
    leads = Math.max(leads, last.weight - last.catalogue.length);
  }
  return kept;
}

/** Values that no longer count still slow every search, so a segment is built again once they are this share of it. */
const MOST_DEAD = 1 / 3;

/** For a segment that has just lost values or series. */
export function isWorthKeeping({ weight }: Segment, liveWeight: number): boolean {
  return weight > LIGHTEST_SEGMENT && weight - liveWeight < MOST_DEAD * weight;
}
