// What a change keeps of each series' parts, and what goes into the new segment.
import { eachInSteps, type Steps } from '../../base/work/steps.js';
import { LEAD_LENGTH, type Segment } from '../segment.js';
import { ascendingSlots, type Part } from '../series-page.js';
import type { Listed, SeriesTable } from '../series-table.js';
import { EDIT_FIELDS, type Revision, startsAfresh } from './revision.js';

/** Any smaller segment counts as this many values, since the fixed cost of a build makes it no quicker to build. */
const LIGHTEST_SEGMENT = 1024;

/**
 * How many of the segments stay as they are, when values arrive that would make one with these own values and leads.
 *
 * A segment is merged with all after it once those come to half its weight, so a value is built again a number of times
 * that grows with the logarithm of the index's size. Every segment costs each search, so late ones are merged sooner:
 * the third at a quarter, the fourth at an eighth. Billions of values then have at most seven.
 */
function segmentsToKeep(segments: readonly Segment[], own: number, leads: number): number {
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
function isWorthKeeping({ weight }: Segment, liveWeight: number): boolean {
  return weight > LIGHTEST_SEGMENT && weight - liveWeight < MOST_DEAD * weight;
}

const SERIES_PER_STEP = 512;

/** One series' share of the new segment. */
export interface Entry {
  slot: number;
  name: string;
  hasTimes: boolean;
  old: Listed | undefined;
  revision: Revision | undefined;
  /** How many old values before its first are repeated. */
  lead: number;
  /** Four numbers each: the old values at [from, to), and then the new ones at [newFrom, newTo). */
  spans: number[];
  length: number;
}

export interface Plan {
  /** How many of the old segments stay. */
  kept: number;
  entries: Entry[];
  /** The slots whose parts change, ascending. */
  slots: Int32Array;
  /** What stays of a series' parts. */
  keptParts: (slot: number, parts: readonly Part[]) => Part[];
}

/** The old values that a revision leaves where they are: from its front's cut up to its first edit. */
function partsLeft(parts: readonly Part[], revision: Revision | undefined, segments: number): Part[] {
  if (revision?.goes) return [];
  const [dropped, changed] = [revision?.dropped ?? 0, revision?.edits[0] ?? Infinity];
  const left: Part[] = [];
  let before = 0;
  for (const part of parts) {
    if (part.segment >= segments) break;
    const size = part.end - part.first;
    const from = Math.min(size, Math.max(0, dropped - before));
    const to = Math.min(size, Math.max(from, changed - before));
    // The first part stays even if it is empty, since it holds the series' place.
    if (from < to || left.length === 0)
      left.push(to - from === size ? part : { ...part, first: part.first + from, end: part.first + to });
    before += size;
  }
  return left;
}

const sizeOf = (parts: readonly Part[]): number => parts.reduce((sum, { first, end }) => sum + end - first, 0);

/** The entry for a series' old values from offset `from` on, with its edits. */
function entryOf(slot: number, old: Listed | undefined, revision: Revision | undefined, from: number): Entry {
  const edits = revision?.edits ?? [];
  const spans: number[] = [];
  let [next, length] = [from, 0];
  for (let at = 0; at < edits.length; at += EDIT_FIELDS) {
    spans.push(next, edits[at], edits[at + 2], edits[at + 3]);
    length += edits[at] - next + edits[at + 3] - edits[at + 2];
    next = edits[at + 1];
  }
  const end = old?.length ?? 0;
  if (next < end || spans.length === 0) spans.push(next, end, 0, 0);
  length += end - next;
  const lead = length > 0 ? Math.min(LEAD_LENGTH, from - (revision?.dropped ?? 0)) : 0;
  const { name } = old ?? revision!;
  return {
    slot,
    name,
    hasTimes: old && !startsAfresh(revision) ? old.hasTimes : revision!.times !== undefined,
    old,
    revision,
    lead,
    spans,
    length,
  };
}

/** Segments go from the first that has lost too much, or that the new one is to be merged with. */
function* segmentsKept(table: SeriesTable, revisions: readonly Revision[]): Steps<number> {
  const segments = table.placed.map(({ segment }) => segment);
  const liveWeights = [...table.totals.liveWeights];
  const loses = segments.map(() => false);
  let [own, leads, addsEntry] = [0, 0, false];
  yield* eachInSteps(revisions.length, SERIES_PER_STEP, (at) => {
    const revision = revisions[at];
    const { old, edits } = revision;
    if (!old || edits.length > 0) {
      addsEntry = true;
      leads += Math.min(LEAD_LENGTH, edits[0] ?? 0);
      own += (old?.length ?? 0) - (edits[0] ?? 0);
      for (let edit = 0; edit < edits.length; edit += EDIT_FIELDS)
        own += edits[edit + 3] - edits[edit + 2] - (edits[edit + 1] - edits[edit]);
    }
    if (!old || edits[0] === old.length) return;
    const parts = table.partsOf(old.slot);
    const left = partsLeft(parts, revision, Infinity);
    for (const part of parts) {
      const { segment, entry, first, end } = part;
      const rest = left.find((each) => each.segment === segment);
      if (rest === part) continue;
      const size = rest ? rest.end - rest.first : 0;
      loses[segment] = true;
      if (first < end) liveWeights[segment] -= end - first - size + (size > 0 ? 0 : segments[segment].leadOf(entry));
    }
  });
  const worn = segments.findIndex((segment, number) => loses[number] && !isWorthKeeping(segment, liveWeights[number]));
  return Math.min(worn < 0 ? segments.length : worn, addsEntry ? segmentsToKeep(segments, own, leads) : Infinity);
}

/** It costs in proportion to the revisions, and to the entries of the segments that do not stay. */
export function* planChange(table: SeriesTable, revisions: readonly Revision[], mostKept: number): Steps<Plan> {
  const kept = mostKept === 0 ? 0 : Math.min(mostKept, yield* segmentsKept(table, revisions));
  const bySlot = new Map<number, Revision>();
  const touched: number[] = [];
  let { slotCount } = table;
  yield* eachInSteps(revisions.length, SERIES_PER_STEP, (at) => {
    const slot = revisions[at].old?.slot ?? slotCount++;
    bySlot.set(slot, revisions[at]);
    touched.push(slot);
  });
  for (const { segment, slots } of table.placed.slice(kept)) {
    yield* eachInSteps(segment.catalogue.count, 16 * SERIES_PER_STEP, (entry) => {
      const slot = slots?.[entry] ?? entry;
      if (slot >= 0 && table.isLive(slot)) touched.push(slot);
    });
  }

  // Entries ascend by slot, so that a file's order of first entries is the order of the series.
  const slots = ascendingSlots(touched, slotCount);
  const keptParts = (slot: number, parts: readonly Part[]): Part[] => partsLeft(parts, bySlot.get(slot), kept);
  const entries: Entry[] = [];
  yield* eachInSteps(slots.length, SERIES_PER_STEP, (at) => {
    const slot = slots[at];
    const revision = bySlot.get(slot);
    if (revision?.goes) return;
    const left = keptParts(slot, table.partsOf(slot));
    const entry = entryOf(
      slot,
      revision ? revision.old : table.inSlot(slot),
      revision,
      (revision?.dropped ?? 0) + sizeOf(left),
    );
    if (entry.length > 0 || left.length === 0) entries.push(entry);
  });
  return { kept, entries, slots, keptParts };
}
