// Keeps the gaps that mark silences as a build from all the rows would have them.
import { firstWhere } from '../../base/bisect.js';
import { SmiError } from '../../base/errors.js';
import { CONTEXT, mayHoldOutage, outageLimit, RECENT_ROWS } from '../../base/time/outage.js';
import { isMark, isSilence, type MaxGap } from '../../base/time/silence.js';
import type { TypedArray } from '../../base/types.js';
import { allocate, copyInto, typeOf, withRoomForGaps } from '../../base/values.js';
import { eachInSteps, PAUSE, type Steps } from '../../base/work/steps.js';
import { noteOwnGap, ownGapKey } from '../own-gaps.js';
import type { Listed } from '../series-table.js';
import type { Store } from '../store.js';
import { offsetAt } from '../value-source.js';
import { timeText } from './existing-rows.js';
import { addEdit, EDIT_FIELDS, type Revision } from './revision.js';

const SERIES_PER_STEP = 16;
const ROWS_PER_STEP = 1 << 16;

type Row = [series: Listed, offset: number, maxGap: number];

function timesOf(
  store: Store,
  series: Listed | undefined,
  from: number,
  to: number,
  later: Float64Array,
): Float64Array {
  const times = new Float64Array(to - from + later.length);
  if (series) store.readTimes(series.start + from, series.start + to, times, 0);
  times.set(later, to - from);
  return times;
}

/** The longest silence that is no gap, for a series that has new rows with these times, or a change at `offset`. */
export function limitAt(
  store: Store,
  maxGap: MaxGap,
  old: Listed | undefined,
  offset: number,
  all: Float64Array = new Float64Array(0),
): number {
  if (maxGap !== 'auto') return maxGap;
  // The start of a long append shows its pace, and looking at all of it would hold up the event loop.
  const added = all.subarray(0, CONTEXT.most);
  const isLong = added.length < all.length;
  if (!old?.length) return isLong || mayHoldOutage(added) ? outageLimit(added) : Infinity;
  const last = store.timeAt(old, old.length - 1);
  const later = added.subarray(firstWhere(added.length, (row) => added[row] > last));
  const recent = Math.max(0, old.length - RECENT_ROWS);
  if (
    !isLong &&
    offset === old.length &&
    !mayHoldOutage(timesOf(store, old, recent, old.length, later), old.length - recent)
  )
    return Infinity;
  const time = store.timeAt(old, Math.min(offset, old.length - 1));
  const reach = (sign: number): number => {
    const rows = Math.abs(offsetAt(store, old, time + sign * CONTEXT.span) - offset);
    return Math.min(CONTEXT.most, Math.max(CONTEXT.least, rows));
  };
  const [from, to] = [Math.max(0, offset - reach(-1)), Math.min(old.length, offset + reach(1))];
  const context = timesOf(store, old, from, to, to === old.length ? later : later.subarray(0, 0));
  return outageLimit(added.length > context.length ? added : context);
}

/** The positions of those of the rows that look like the mark of a silence. */
export function* marksAmong(store: Store, rows: readonly Row[]): Steps<Set<number>> {
  if (!store.mayHaveGaps) return new Set();
  const positions: number[] = [];
  yield* eachInSteps(rows.length, SERIES_PER_STEP, (at) => {
    const [series, offset, maxGap] = rows[at];
    if (offset < 1 || offset >= series.length) return;
    if (isMark(NaN, store.timeAt(series, offset), store.timeAt(series, offset - 1), maxGap))
      positions.push(series.start + offset);
  });
  const values = yield* store.gather(positions.flatMap((position) => [position, position + 1]));
  return new Set(positions.filter((_, at) => Number.isNaN(values[at])));
}

/** For a row that looks like a mark. Nothing if the index cannot tell. */
export function isOwnGap(store: Store, series: Listed, offset: number): boolean | undefined {
  return store.contents.ownGaps?.includes(ownGapKey(series.name, store.timeAt(series, offset)));
}

function refuseUnknown({ name }: Listed, time: string): never {
  throw new SmiError(
    'ERR_SMI_EXISTING',
    `Series ${JSON.stringify(name)} has a gap at ${time}, and the index cannot tell whether that is a row or marks a silence ` +
      'which the new rows fill. Send a row for that time with them, with no value if the gap is to stay.',
  );
}

/** The old rows on either side of each edit. */
function neighboursOf([{ old, edits }, maxGap]: [Revision, number]): Row[] {
  const rows: Row[] = [];
  for (let at = 0; old && at < edits.length; at += EDIT_FIELDS)
    rows.push([old, edits[at] - 1, maxGap], [old, edits[at + 1], maxGap]);
  return rows;
}

/** Makes each edit take away a mark that follows it, since the new rows may fill that silence. Gives how many go. */
function takeMarksAway(store: Store, revision: Revision, marks: ReadonlySet<number>): number {
  const { old, edits, times } = revision;
  if (!old) return 0;
  let count = 0;
  revision.edits = [];
  for (let at = 0; at < edits.length; at += EDIT_FIELDS) {
    const [from, to, newFrom, newTo] = edits.slice(at, at + EDIT_FIELDS);
    // A last row marks nothing, and a gap that the input has too is a row of its own.
    const isInTheWay = marks.has(old.start + to) && to + 1 < old.length && times![newTo] !== store.timeAt(old, to);
    const fills = isInTheWay && times![newTo - 1] !== store.timeAt(old, to - 1);
    const goes =
      fills && !(isOwnGap(store, old, to) ?? refuseUnknown(old, timeText(store.timeAt(old, to), store.zone)));
    count += Number(goes);
    addEdit(revision, from, to + Number(goes), newFrom, newTo);
  }
  return count;
}

/** Puts marks among the new rows, and between them and the old. Gives how many. */
function* addMarks(
  store: Store,
  revision: Revision,
  marks: ReadonlySet<number>,
  maxGap: number,
  ownGaps: string[],
): Steps<number> {
  const { name, old, edits, values } = revision;
  const times = revision.times!;
  const oldTime = (offset: number): number =>
    old && offset >= 0 && offset < old.length ? store.timeAt(old, offset) : NaN;
  const added: { row: number; time: number }[] = [];
  for (let at = 0; at < edits.length; at += EDIT_FIELDS) {
    const [from, to, newFrom, newTo] = edits.slice(at, at + EDIT_FIELDS);
    let [before, isMarked] = [oldTime(from - 1), from > 0 && marks.has(old!.start + from - 1)];
    edits[at + 2] += added.length;
    for (let row = newFrom; row <= newTo; row++) {
      const time = row < newTo ? times[row] : oldTime(to);
      if (!isMarked && isSilence(before, time, maxGap)) added.push({ row, time: before + maxGap });
      isMarked = isMark(values[row], time, before, maxGap);
      // An old row may have no value either, and come to look like a mark by the new row before it.
      const mayLookSo =
        row === newTo && before !== oldTime(to - 1) && isMark(NaN, time, before, maxGap) && store.mayHaveGaps;
      if (row < newTo ? isMarked : mayLookSo) noteOwnGap(ownGaps, name, time);
      before = time;
      if ((row + 1) % ROWS_PER_STEP === 0) yield PAUSE;
    }
    edits[at + 3] += added.length;
  }
  if (added.length === 0) return 0;
  const woven = (items: TypedArray, markOf: (time: number) => number): TypedArray => {
    const whole = allocate(typeOf(items), items.length + added.length);
    for (let at = 0, from = 0; at <= added.length; from = added[at++]?.row) {
      const { row = items.length, time = NaN } = added.at(at) ?? {};
      copyInto(whole, from + at, items.subarray(from, row));
      if (at < added.length) whole[row + at] = markOf(time);
    }
    return whole;
  };
  revision.values = woven(withRoomForGaps(values, name), () => NaN);
  revision.times = woven(times, (time) => time) as Float64Array;
  return added.length;
}

/** For revisions whose edits are settled. Counts the marks that it adds, and the old ones that it takes away. */
export function* keepSilencesMarked(
  store: Store,
  revisions: readonly Revision[],
  maxGap: MaxGap,
): Steps<{ added: number; removed: number; ownGaps: string[] }> {
  const counts = { added: 0, removed: 0, ownGaps: [] };
  if (maxGap === Infinity) return counts;
  const timed: [Revision, number][] = [];
  yield* eachInSteps(revisions.length, maxGap === 'auto' ? 2 : SERIES_PER_STEP, (at) => {
    const { old, times, edits } = revisions[at];
    const limit = times && edits.length > 0 ? limitAt(store, maxGap, old, edits[0], times) : Infinity;
    if (limit < Infinity) timed.push([revisions[at], limit]);
  });
  const marks = yield* marksAmong(store, timed.flatMap(neighboursOf));
  for (const [revision, limit] of timed) {
    if (marks.size > 0) counts.removed += takeMarksAway(store, revision, marks);
    counts.added += yield* addMarks(store, revision, marks, limit, counts.ownGaps);
    yield PAUSE;
  }
  return counts;
}
