// Settles the edits of an append: what becomes of each new row whose time its series has already reached.
import { firstWhere } from '../../base/bisect.js';
import { SmiError } from '../../base/errors.js';
import { isInCalendar, showTime } from '../../base/time/calendar.js';
import { offsetIn } from '../../base/time/zone.js';
import type { AppendOptions, TypedArray } from '../../base/types.js';
import { countGaps, isSameValue } from '../../base/values.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';
import { forEachExcerpt } from '../excerpts.js';
import type { Store } from '../store.js';
import { type Meeting, Meetings } from './meetings.js';
import { addEdit, type Revision } from './revision.js';

export type Existing = NonNullable<AppendOptions['existing']>;

/** Finding a series' last time may unpack a packet of times first. */
const SERIES_PER_STEP = 16;

/** How a front spells the two rules in its advice. */
export const RULE_NAMES = { skip: "existing: 'skip'", replace: "existing: 'replace'" };

interface RowCounts {
  skipped: number;
  replaced: number;
  /** Among the old rows that go. */
  gapsReplaced: number;
}

export function timeText(time: number, zone: string | undefined): string {
  if (!isInCalendar(time)) return String(time);
  const text = showTime(time + offsetIn(zone, time));
  return text.includes('T') ? `${text} ${zone ?? 'UTC'}` : text;
}

function valueText(value: number | bigint): string {
  return Number.isNaN(value) ? 'a gap' : String(value);
}

function refuseOverlap({ name, times }: Revision, last: number, zone: string | undefined): never {
  throw new SmiError(
    'ERR_SMI_EXISTING',
    `Series ${JSON.stringify(name)} ends at ${timeText(last, zone)}, and a new row has ${timeText(times![0], zone)}. ` +
      `Pass ${RULE_NAMES.skip} to pass over rows that the index has, or ${RULE_NAMES.replace} to correct them.`,
  );
}

function refuseDifferent(
  { revision, to }: Meeting,
  row: number,
  held: number | bigint | undefined,
  isLastTime: boolean,
  zone: string | undefined,
): never {
  const { name, values, times, old } = revision;
  const further =
    isLastTime && to === old!.length ? " To add a further row at that time, give the index's own first." : '';
  throw new SmiError(
    'ERR_SMI_EXISTING',
    `Series ${JSON.stringify(name)} has ${valueText(values[row])} at ${timeText(times![row], zone)}, where the index has ${held === undefined ? 'no row' : valueText(held)}. ` +
      `To correct the index, pass ${RULE_NAMES.replace}.${further}`,
  );
}

/** A replacement must come back as it was given, down to the sign of a zero. */
function isIdentical(a: number | bigint, b: number | bigint): boolean {
  return isSameValue(a, b) && Object.is(a, -0) === Object.is(b, -0);
}

/** How many of a meeting's first rows are the same on both sides. */
function commonStart({ revision, newFrom, newTo }: Meeting, held: TypedArray, isSame = isSameValue): number {
  const most = Math.min(held.length, newTo - newFrom);
  let count = 0;
  while (count < most && isSame(held[count], revision.values[newFrom + count])) count++;
  return count;
}

/** The new rows must be among the old, in order. At the series' last time, those beyond all of the old are new. */
function skipRows(meeting: Meeting, held: TypedArray, counts: RowCounts, zone: string | undefined): void {
  const { revision, to, newFrom, newTo, isPaired } = meeting;
  const common = commonStart(meeting, held);
  let row = newFrom + common;
  if (isPaired && row < newTo) refuseDifferent(meeting, row, held[common], common === held.length - 1, zone);
  if (common === held.length && to === revision.old!.length && row < newTo) {
    addEdit(revision, to, to, row, newTo);
    counts.skipped += common;
    return;
  }
  let passed: number | bigint | undefined;
  for (let at = common; at < held.length && row < newTo; at++) {
    if (isSameValue(held[at], revision.values[row])) [row, passed] = [row + 1, undefined];
    else passed = held[at];
  }
  if (row < newTo) refuseDifferent(meeting, row, passed, true, zone);
  counts.skipped += newTo - newFrom;
}

/** Rows that would change nothing make no edit, so a download that overlaps costs no more than its news. */
function replaceRows(meeting: Meeting, held: TypedArray, counts: RowCounts): void {
  const { revision, from, to, newFrom, newTo, isPaired } = meeting;
  if (isPaired) {
    for (let at = 0; at < held.length; at++) {
      if (isIdentical(held[at], revision.values[newFrom + at])) {
        counts.skipped++;
        continue;
      }
      addEdit(revision, from + at, from + at + 1, newFrom + at, newFrom + at + 1);
      counts.replaced++;
      counts.gapsReplaced += Number(Number.isNaN(held[at]));
    }
    return;
  }
  const common = commonStart(meeting, held, isIdentical);
  if (from + common < to || newFrom + common < newTo) addEdit(revision, from + common, to, newFrom + common, newTo);
  counts.skipped += common;
  counts.replaced += Math.min(to - from, newTo - newFrom) - common;
  counts.gapsReplaced += countGaps(held.subarray(common));
}

/** How many of the new rows are no later than the series' last. */
function overlapOf(store: Store, revision: Revision, existing: Existing): number {
  const { name, old, times } = revision;
  if (existing === 'replace' && times === undefined)
    throw new SmiError(
      'ERR_SMI_NO_TIMES',
      `Series ${JSON.stringify(name)} has no times, so nothing says which rows to replace.`,
    );
  if (!old?.length || !times?.length || times[0] > store.contents.timeBound(old)) return 0;
  const last = store.timeAt(old, old.length - 1);
  if (times[0] <= last && existing === 'error') refuseOverlap(revision, last, store.zone);
  return firstWhere(times.length, (row) => times[row] > last);
}

/** Gives each revision its edits, and counts the rows that met old ones, by series. The new times have been checked to ascend. */
export function* settleEdits(
  store: Store,
  revisions: readonly Revision[],
  existing: Existing,
): Steps<Map<string, RowCounts>> {
  const meetings = new Meetings(store.contents);
  const overlaps = new Float64Array(revisions.length);
  for (let at = 0; at < revisions.length; at++) {
    overlaps[at] = overlapOf(store, revisions[at], existing);
    if (overlaps[at] > 0) yield* meetings.find(revisions[at], overlaps[at]);
    if (at % SERIES_PER_STEP === 0) yield PAUSE;
  }
  const met = new Map<string, RowCounts>();
  const countsOf = ({ revision: { name } }: Meeting): RowCounts =>
    met.get(name) ?? met.set(name, { skipped: 0, replaced: 0, gapsReplaced: 0 }).get(name)!;
  const { list } = meetings;
  yield* forEachExcerpt(
    store,
    list.length,
    (i) => [list[i].revision.old!.start + list[i].from, list[i].revision.old!.start + list[i].to],
    (i, held, at, size) =>
      (existing === 'skip' ? skipRows : replaceRows)(
        list[i],
        held.subarray(at, at + size),
        countsOf(list[i]),
        store.zone,
      ),
  );
  for (let at = 0; at < revisions.length; at++) {
    const revision = revisions[at];
    const end = revision.old?.length ?? 0;
    if (overlaps[at] < revision.values.length) addEdit(revision, end, end, overlaps[at], revision.values.length);
    if (at % (256 * SERIES_PER_STEP) === 0) yield PAUSE;
  }
  return met;
}
