import { AddressMap, type Extent } from './address-map.js';
import { LEAD_LENGTH } from './segment.js';
import { END, ENTRY, FIRST, PAGE_BITS, PAGE_SLOTS, PART_FIELDS, SEGMENT } from './series-page.js';
import type { SeriesTable } from './series-table.js';

/** The map of an index that has been changed. Its extents are worked out from the table as they are asked for. */
export class ChangedAddressMap extends AddressMap {
  override readonly isPlain = false;
  override readonly longestSeamless: number;
  override readonly seamCount: number;
  override readonly extentCount: number;

  constructor(private readonly table: SeriesTable) {
    super(0);
    const { seams, looseParts } = table.totals;
    this.longestSeamless = seams > 0 ? LEAD_LENGTH + 1 : Infinity;
    this.seamCount = seams;
    this.extentCount = 1 + looseParts + table.slotCount - table.length;
  }

  /** Whole series that also follow each other in one segment share an extent. */
  protected override *between(start: number, end: number): Generator<Extent> {
    const { placed, pages, pageStarts } = this.table;
    let held: Extent | undefined;
    let heldSegment = -1;
    let slot = this.table.slotAt(start);
    let position = this.table.startOf(slot);
    let [at, before] = [-1, 0];
    while (position < end) {
      const page = pages[slot >> PAGE_BITS];
      const place = slot % PAGE_SLOTS;
      let [number, lead] = [0, 0];
      let address: number, length: number;
      if (page === undefined) {
        address = placed[0].segment.addresses[slot];
        length = pageStarts[(slot >> PAGE_BITS) + 1] - position;
        slot += PAGE_SLOTS - place;
      } else {
        if (at < 0) at = page.partStarts[place];
        if (at === page.partStarts[place + 1]) {
          [at, before] = [-1, 0];
          slot++;
          continue;
        }
        const { segment, origin } = placed[(number = page.parts[at + SEGMENT])];
        const entry = page.parts[at + ENTRY];
        lead = segment.leadOf(entry);
        address = origin + segment.addresses[entry] + lead + page.parts[at + FIRST];
        length = page.parts[at + END] - page.parts[at + FIRST];
        at += PART_FIELDS;
      }
      if (held?.before === 0 && before === 0 && heldSegment === number && held.address + held.length === address) {
        held.length += length;
      } else if (length > 0 && position + length > start) {
        if (held) yield held;
        held = { position, length, address, before, lead };
        heldSegment = number;
      }
      position += length;
      if (page) before += length;
    }
    if (held) yield held;
  }

  protected override at(address: number): Extent | undefined {
    const { placed, pages } = this.table;
    let number = placed.length - 1;
    while (placed[number].origin > address) number--;
    const { segment, origin, slots } = placed[number];
    const entry = segment.entryAt(address - origin);
    const slot = slots === undefined ? entry : slots[entry];
    if (slot < 0) return undefined;
    const page = pages[slot >> PAGE_BITS];
    let [before, first, end] = [0, 0, segment.catalogue.lengthOf(entry)];
    if (page !== undefined) {
      const { parts, partStarts } = page;
      const stop = partStarts[(slot % PAGE_SLOTS) + 1];
      let at = partStarts[slot % PAGE_SLOTS];
      for (; at < stop && parts[at + SEGMENT] !== number; at += PART_FIELDS)
        before += parts[at + END] - parts[at + FIRST];
      if (at === stop) return undefined;
      first = parts[at + FIRST];
      end = parts[at + END];
    }
    const found = this.extent;
    found.lead = segment.leadOf(entry);
    found.address = origin + segment.addresses[entry] + found.lead + first;
    found.length = end - first;
    found.before = before;
    found.position = this.table.startOf(slot) + before;
    return address >= found.address && address < found.address + found.length ? found : undefined;
  }
}
