// Writes a file's last section, in the oldest format that can hold it.
import { corruptError } from '../base/errors.js';
import type { ValueType } from '../base/types.js';
import type { Facts } from './contents.js';
import { CUT_FIELDS, encodeCuts } from './cuts.js';
import { deflateJson, joinFrames } from './frames.js';
import { LEAD_LENGTH, NO_LEADS } from './segment.js';
import { END, ENTRY, FIRST, PAGE_BITS, PAGE_SLOTS, PART_FIELDS, SEGMENT } from './series-page.js';
import type { SeriesTable } from './series-table.js';

export interface Section {
  formatVersion: number;
  bytes: Buffer;
}

/** The first word of the section, by format. In format 1 it is the length of a frame. */
export const FORMAT_MARKS: Readonly<Record<number, number>> = { 2: 0, 3: 0xffff_ffff };

/** A segment as the file describes it. */
export interface SegmentState {
  shardCount: number;
  catalogue: { bytes: Buffer; type: ValueType };
  leads: Uint8Array;
  removed: readonly number[];
  cuts: Float64Array;
  /** Some lead repeats values that were trimmed since, which format 2 does not allow. */
  hasLongLead: boolean;
}

export function wholeState(shardCount: number, catalogue: SegmentState['catalogue']): SegmentState {
  return { shardCount, catalogue, leads: NO_LEADS, removed: [], cuts: new Float64Array(0), hasLongLead: false };
}

function stateOf(table: SeriesTable, number: number): SegmentState {
  const { segment, slots } = table.placed[number];
  const { shardCount, catalogue, leads } = segment;
  const removed: number[] = [];
  let cuts = new Float64Array(0);
  let [cutSize, hasLongLead] = [0, false];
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
    let [at, before] = [partStarts[slot % PAGE_SLOTS], 0];
    for (; at < stop && parts[at + SEGMENT] !== number; at += PART_FIELDS)
      before += parts[at + END] - parts[at + FIRST];
    if (at === stop || parts[at + ENTRY] !== entry) {
      removed.push(entry);
      continue;
    }
    hasLongLead ||= segment.leadOf(entry) > Math.min(LEAD_LENGTH, before);
    const back = catalogue.lengthOf(entry) - parts[at + END];
    if (parts[at + FIRST] === 0 && back === 0) continue;
    if (cuts.length === 0) cuts = new Float64Array(CUT_FIELDS * (catalogue.count - entry));
    cuts[cutSize++] = entry;
    cuts[cutSize++] = parts[at + FIRST];
    cuts[cutSize++] = back;
  }
  return { shardCount, catalogue, leads, removed, cuts: cuts.subarray(0, cutSize), hasLongLead };
}

export function statesOf(table: SeriesTable): SegmentState[] {
  return table.placed.map((_, number) => stateOf(table, number));
}

export function encodeSection({ type, gaps, reading }: Facts, states: readonly SegmentState[]): Section {
  const [{ catalogue, removed }] = states;
  const needsFormat3 = reading !== undefined || states.some(({ cuts, hasLongLead }) => cuts.length > 0 || hasLongLead);
  if (!needsFormat3 && states.length === 1 && removed.length === 0 && type === catalogue.type)
    return { formatVersion: 1, bytes: catalogue.bytes };

  // Only a change to a file that counted too few comes to this, and what it wrote would not open.
  if (gaps < 0) throw corruptError('its catalogue miscounts its gaps');
  const segments = states.map(
    (each) => `{"shards":${each.shardCount},"leads":[${each.leads.join()}],"removed":[${each.removed.join()}]}`,
  );
  const frames = [deflateJson(Buffer.from(`{"type":"${type}","gaps":${gaps},"segments":[${segments.join()}]}`))];
  frames.push(...states.map((each) => each.catalogue.bytes));
  if (needsFormat3)
    frames.push(
      ...states.map(({ cuts }) => encodeCuts(cuts)),
      deflateJson(Buffer.from(JSON.stringify(reading ?? null))),
    );
  const formatVersion = needsFormat3 ? 3 : 2;
  const mark = Buffer.alloc(4);
  mark.writeUInt32LE(FORMAT_MARKS[formatVersion]);
  return { formatVersion, bytes: Buffer.concat([mark, joinFrames(frames)]) };
}
