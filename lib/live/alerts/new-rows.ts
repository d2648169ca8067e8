// Which rows of a version of an index are new.
import { firstWhere } from '../../base/bisect.js';
import type { SeriesInfo } from '../../base/types.js';
import { isSameValue } from '../../base/values.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';
import type { Change } from '../../store/changes/change.js';
import { EDIT_FIELDS } from '../../store/changes/revision.js';
import type { Store } from '../../store/store.js';
import { offsetAt } from '../../store/value-source.js';

/** By series: ascending offsets [from, to), a pair after a pair. */
export type NewOffsets = Map<string, number[]>;

const SERIES_PER_STEP = 16;

/** So many of a series' last values show where it ended, if it has no times. */
const END_LENGTH = 64;
const SEARCHED_PER_STEP = 1 << 14;

export function offsetsOfChange({ revisions }: Change): NewOffsets {
  const offsets: NewOffsets = new Map();
  for (const { name, edits } of revisions) {
    const ranges: number[] = [];
    for (let at = 0, shift = 0; at < edits.length; at += EDIT_FIELDS) {
      const [from, count] = [edits[at] + shift, edits[at + 3] - edits[at + 2]];
      if (count > 0) ranges.push(from, from + count);
      shift += count - (edits[at + 1] - edits[at]);
    }
    if (ranges.length > 0) offsets.set(name, ranges);
  }
  return offsets;
}

/** `firstOf` gives the offset from which a series' rows are new. */
function* offsetsFrom(store: Store, firstOf: (series: SeriesInfo) => Steps<number> | number): Steps<NewOffsets> {
  const offsets: NewOffsets = new Map();
  for (let at = 0; at < store.series.length; at++) {
    const series = store.series.at(at);
    const found = firstOf(series);
    const first = typeof found === 'number' ? found : yield* found;
    if (first < series.length) offsets.set(series.name, [first, series.length]);
    if (at % SERIES_PER_STEP === 0) yield PAUSE;
  }
  return offsets;
}

export function offsetsSince(store: Store, time: number): Steps<NewOffsets> {
  return offsetsFrom(store, (series) => (series.hasTimes ? offsetAt(store, series, time) : series.length));
}

/** Where the old series' last values end in the new one, which may have been trimmed. 0 if they are gone. */
function* endOfOld(before: Store, old: SeriesInfo, store: Store, { start, length }: SeriesInfo): Steps<number> {
  const last = yield* before.gather([old.start + Math.max(0, old.length - END_LENGTH), old.start + old.length]);
  for (let to = Math.min(length, old.length); to >= last.length; to -= SEARCHED_PER_STEP) {
    const from = Math.max(0, to - SEARCHED_PER_STEP - last.length);
    const values = yield* store.gather([start + from, start + to]);
    for (let at = values.length - last.length; at >= 0; at--)
      if (last.every((value, i) => isSameValue(value, values[at + i]))) return from + at + last.length;
  }
  return 0;
}

/** Where the changes between two versions are not known: the rows after each series' old end. */
export function offsetsBetween(before: Store, store: Store): Steps<NewOffsets> {
  return offsetsFrom(store, (series) => {
    const old = before.find(series.name);
    if (!old?.length || old.hasTimes !== series.hasTimes) return 0;
    if (!series.hasTimes) return endOfOld(before, old, store, series);
    const time = before.timeAt(old, old.length - 1);
    const atThatTime = old.length - offsetAt(before, old, time);
    const later = firstWhere(series.length, (offset) => store.timeAt(series, offset) > time);
    return Math.min(later, offsetAt(store, series, time) + atThatTime);
  });
}
