// Writes a file's last section, in the newest format.
import { corruptError } from '../base/errors.js';
import { CUT_FIELDS, encodeCuts } from './cuts.js';
import type { Facts } from './facts.js';
import { deflateJson, joinFrames } from './frames.js';
import { NO_LEADS } from './segment.js';
import { END, ENTRY, FIRST, PAGE_BITS, PAGE_SLOTS, PART_FIELDS, SEGMENT } from './series-page.js';
import type { SeriesTable } from './series-table.js';

export interface Section {
  formatVersion: number;
  bytes: Buffer;
}

export const NEWEST_FORMAT = 4;

/** The first word of the section, by format. In format 1 it is the length of a frame. */
export const FORMAT_MARKS: Readonly<Record<number, number>> = { 2: 0, 3: 0xffff_ffff, 4: 0xffff_fffe };

/** A segment as the file describes it. */
export interface SegmentState {
  shardCount: number;
  catalogue: { bytes: Buffer };
  leads: Uint8Array;
  removed: readonly number[];
  cuts: Float64Array;
}

export function wholeState(shardCount: number, catalogue: SegmentState['catalogue']): SegmentState {
  return { shardCount, catalogue, leads: NO_LEADS, removed: [], cuts: new Float64Array(0) };
}

function stateOf(table: SeriesTable, number: number): SegmentState {
  const { segment, slots } = table.placed[number];
  const { shardCount, catalogue, leads } = segment;
  const removed: number[] = [];
  let cuts = new Float64Array(0);
  let cutSize = 0;
  for (let entry = 0; entry < catalogue.count; entry++) {
    const slot = slots?.[entry] ?? entry;
    const page = slot < 0 ? undefined : table.pages[slot >> PAGE_BITS];
    if (page === undefined) {
      if (slot < 0) removed.push(entry);
      else entry += PAGE_SLOTS - 1;
      continue;
    }
    const { parts, partStarts } = page;
    const stop = partStarts[(slot % PAGE_SLOTS) + 1];
    let at = partStarts[slot % PAGE_SLOTS];
    while (at < stop && parts[at + SEGMENT] !== number) at += PART_FIELDS;
    if (at === stop || parts[at + ENTRY] !== entry) {
      removed.push(entry);
      continue;
    }
    const back = catalogue.lengthOf(entry) - parts[at + END];
    if (parts[at + FIRST] === 0 && back === 0) continue;
    if (cuts.length === 0) cuts = new Float64Array(CUT_FIELDS * (catalogue.count - entry));
    cuts[cutSize++] = entry;
    cuts[cutSize++] = parts[at + FIRST];
    cuts[cutSize++] = back;
  }
  return { shardCount, catalogue, leads, removed, cuts: cuts.subarray(0, cutSize) };
}

export function statesOf(table: SeriesTable): SegmentState[] {
  return table.placed.map((_, number) => stateOf(table, number));
}

export function encodeSection(facts: Facts, states: readonly SegmentState[]): Section {
  const { type, gaps, reading, version, history, holdsRemoved, ownGaps } = facts;
  // Only a change to a file that counted too few comes to this, and what it wrote would not open.
  if (gaps < 0) throw corruptError('its catalogue miscounts its gaps');
  const segments = states.map(
    (each) => `{"shards":${each.shardCount},"leads":[${each.leads.join()}],"removed":[${each.removed.join()}]}`,
  );
  const head = JSON.stringify({ type, gaps, version, history, holdsRemoved, ownGaps }).slice(0, -1);
  const frames = [
    deflateJson(Buffer.from(`${head},"segments":[${segments.join()}]}`)),
    ...states.map(({ catalogue }) => catalogue.bytes),
    ...states.map(({ cuts }) => encodeCuts(cuts)),
    deflateJson(Buffer.from(JSON.stringify(reading ?? null))),
  ];
  const mark = Buffer.alloc(4);
  mark.writeUInt32LE(FORMAT_MARKS[NEWEST_FORMAT]);
  return { formatVersion: NEWEST_FORMAT, bytes: Buffer.concat([mark, joinFrames(frames)]) };
}
