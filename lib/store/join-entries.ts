// Makes the table of an index's series from the segments that its file lists.
import { corruptError } from '../base/errors.js';
import { eachInSteps, type Steps } from '../base/work/steps.js';
import { CUT_FIELDS } from './cuts.js';
import { malformed } from './json-in-steps.js';
import { LEAD_LENGTH, type Segment } from './segment.js';
import { ascendingSlots, type Part } from './series-page.js';
import { placedAfter, SeriesTable } from './series-table.js';

const ENTRIES_PER_STEP = 2048;
const REMOVED = -1;

export interface ListedSegment {
  segment: Segment;
  removed: Float64Array;
  cuts: Float64Array;
}

function broken(): never {
  throw corruptError('its segments do not continue each other');
}

/** For each entry: 0 if it is whole, REMOVED, or 1 more than where its cut is. */
function* marksOf({ segment: { catalogue }, removed, cuts }: ListedSegment): Steps<Int32Array> {
  if (catalogue.names.hasDuplicates) broken();
  const marks = new Int32Array(catalogue.count);
  yield* eachInSteps(cuts.length / CUT_FIELDS, ENTRIES_PER_STEP, (cut) => {
    const at = CUT_FIELDS * cut;
    if (!(cuts[at] < catalogue.count && cuts[at + 1] + cuts[at + 2] <= catalogue.lengthOf(cuts[at]))) malformed();
    marks[cuts[at]] = at + 1;
  });
  for (const entry of removed) marks[entry < catalogue.count ? entry : malformed()] = REMOVED;
  return marks;
}

function partOf({ segment, cuts }: ListedSegment, number: number, entry: number, mark: number): Part {
  const [first, back] = mark > 0 ? [cuts[mark], cuts[mark + 1]] : [0, 0];
  return { segment: number, entry, first, end: segment.catalogue.lengthOf(entry) - back };
}

function* firstTable(listed: ListedSegment): Steps<SeriesTable> {
  if (listed.segment.leads.some((lead) => lead > 0)) broken();
  const table = SeriesTable.of(listed.segment);
  const marks = yield* marksOf(listed);
  const slots: number[] = [];
  yield* eachInSteps(marks.length, 16 * ENTRIES_PER_STEP, (entry) => marks[entry] !== 0 && slots.push(entry));
  return yield* table.patched(table.placed, Int32Array.from(slots), (slot) =>
    marks[slot] === REMOVED ? [] : [partOf(listed, 0, slot, marks[slot])],
  );
}

/** From format 3 on a lead may be longer than is due, since values before it may have been trimmed. */
function* joined(table: SeriesTable, listed: ListedSegment, leadsAreExact: boolean): Steps<SeriesTable> {
  const { segment } = listed;
  const { catalogue } = segment;
  const marks = yield* marksOf(listed);
  const slots = new Int32Array(catalogue.count).fill(-1);
  const entries = new Int32Array(table.slotCount + catalogue.count);
  const touched: number[] = [];
  let { slotCount } = table;
  yield* eachInSteps(catalogue.count, ENTRIES_PER_STEP, (entry) => {
    if (marks[entry] === REMOVED) return;
    const known = table.slotOf(catalogue.names.at(entry));
    touched.push((slots[entry] = known < 0 ? slotCount++ : known));
    entries[slots[entry]] = entry;
  });
  return yield* table.patched(
    placedAfter(table.placed, segment, slots),
    ascendingSlots(touched, slotCount),
    (slot, old) => {
      const entry = entries[slot];
      const part = partOf(listed, table.placed.length, entry, marks[entry]);
      const before = old.reduce((sum, { first, end }) => sum + end - first, 0);
      const due = part.first === part.end ? 0 : Math.min(LEAD_LENGTH, before);
      const lead = segment.leadOf(entry);
      if ((leadsAreExact ? lead !== due : lead < due) || (part.first > 0 && due > 0)) broken();
      if (
        old.length > 0 &&
        table.placed[old[0].segment].segment.catalogue.hasTimes(old[0].entry) !== catalogue.hasTimes(entry)
      )
        broken();
      return [...old, part];
    },
  );
}

export function* joinEntries([first, ...later]: readonly ListedSegment[], formatVersion: number): Steps<SeriesTable> {
  let table = yield* firstTable(first);
  for (const listed of later) table = yield* joined(table, listed, formatVersion === 2);
  return table;
}
