// A series has a _slot_, a number that it keeps from one version of an index to the next. Slots ascend with positions.

export const PAGE_BITS = 8;
export const PAGE_SLOTS = 1 << PAGE_BITS;

/** The values of an entry, at offsets [first, end), that count in its series. Trimming and replacing cut the others off. */
export interface Part {
  segment: number;
  entry: number;
  first: number;
  end: number;
}

// A part's numbers in `Page.parts`.
export const SEGMENT = 0;
export const ENTRY = 1;
export const FIRST = 2;
export const END = 3;
export const PART_FIELDS = 4;

/** The parts of the series in some consecutive slots. One that has been removed has none, and any other at least one. */
export class Page {
  /** Where each series starts within the page, and where the last ends. */
  readonly starts: Float64Array;
  /** Likewise in `parts`. */
  readonly partStarts: Uint32Array;
  readonly parts: Float64Array;
  /** The places of the series that have not been removed. */
  readonly live: Uint8Array;

  constructor(series: readonly (readonly Part[])[]) {
    const starts = (this.starts = new Float64Array(series.length + 1));
    this.partStarts = new Uint32Array(series.length + 1);
    const parts = (this.parts = new Float64Array(PART_FIELDS * series.reduce((sum, { length }) => sum + length, 0)));
    const live: number[] = [];
    for (let place = 0, at = 0; place < series.length; place++) {
      starts[place + 1] = starts[place];
      for (const { segment, entry, first, end } of series[place]) {
        parts[at + SEGMENT] = segment;
        parts[at + ENTRY] = entry;
        parts[at + FIRST] = first;
        parts[at + END] = end;
        at += PART_FIELDS;
        starts[place + 1] += end - first;
      }
      this.partStarts[place + 1] = at;
      if (series[place].length > 0) live.push(place);
    }
    this.live = Uint8Array.from(live);
  }

  get length(): number {
    return this.starts[this.starts.length - 1];
  }

  partsAt(place: number): Part[] {
    const { parts } = this;
    const list: Part[] = [];
    for (let at = this.partStarts[place]; at < this.partStarts[place + 1]; at += PART_FIELDS)
      list.push({
        segment: parts[at + SEGMENT],
        entry: parts[at + ENTRY],
        first: parts[at + FIRST],
        end: parts[at + END],
      });
    return list;
  }
}

/** The same slots in ascending order, each once. All are below `slotCount`. */
export function ascendingSlots(slots: readonly number[], slotCount: number): Int32Array {
  if (slots.length < slotCount / 64) return Int32Array.from(new Set(slots)).sort();
  // Marking takes less than sorting so many.
  const marks = new Uint8Array(slotCount);
  for (const slot of slots) marks[slot] = 1;
  const sorted = new Int32Array(slots.length);
  let count = 0;
  for (let slot = 0; slot < slotCount; slot++) if (marks[slot] === 1) sorted[count++] = slot;
  return sorted.subarray(0, count);
}
