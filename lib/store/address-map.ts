/**
 * Values that are consecutive both in the index and in its shards. An _address_ counts the shards' values end to end;
 * it equals the position until something is appended or removed.
 */
export interface Extent {
  position: number;
  length: number;
  address: number;
  /** How many of its first series' values come before it in the index. */
  before: number;
  /** How many of those the shards repeat just before it, so that short windows across the seam lie in one place. */
  lead: number;
}

/** The windows that end in [own, to), of which the shards hold together those that start at `from` or later. */
export interface Run {
  from: number;
  own: number;
  to: number;
  /** Where the earliest window starts. If that is before `from`, the run has a seam. */
  earliest: number;
  /** From a position to its address. */
  shift: number;
}

/** The values of just those windows of a run that cross its seam; an empty range if none of this length does. */
export function seamOf({ earliest, from, own, to }: Run, length: number): [from: number, to: number] {
  const [start, end] = [Math.max(earliest, own - length + 1), Math.min(to, from + length - 1)];
  return end - start >= length ? [start, end] : [start, start];
}

/** Where in the shards each position's value lies. In this plain form, every address is its position. */
export class AddressMap {
  readonly isPlain: boolean = true;
  /** No window up to this length crosses a seam. */
  readonly longestSeamless: number = Infinity;
  readonly seamCount: number = 0;
  /** About how many extents there are. None is empty. */
  readonly extentCount: number = 1;
  protected readonly extent: Extent;

  constructor(length: number) {
    this.extent = { position: 0, length, address: 0, before: 0, lead: 0 };
  }

  /** The extents that meet positions [start, end), in order. */
  protected between(start: number, end: number): Iterable<Extent> {
    return start < end ? [this.extent] : [];
  }

  /** The extent that holds an address, if any does. The object may be used again by the next call. */
  protected at(address: number): Extent | undefined {
    return address < this.extent.length ? this.extent : undefined;
  }

  /** The windows of up to `length` values in positions [start, end) that end at `firstEnd` or later, in order. */
  *runs(start: number, end: number, length: number, firstEnd = start): Generator<Run> {
    firstEnd = Math.max(start, firstEnd);
    if (firstEnd >= end) return;
    for (const extent of this.between(firstEnd, end)) {
      const { position, address, before, lead } = extent;
      const earliest = Math.max(start, position - Math.min(before, length - 1), firstEnd - length + 1);
      const to = Math.min(end, position + extent.length);
      yield {
        from: Math.max(earliest, position - lead),
        own: Math.max(firstEnd, position),
        to,
        earliest,
        shift: address - position,
      };
    }
  }

  /** The position of the window at an address, or -1 if it only repeats another, or some of it no longer counts. */
  positionOf(address: number, length: number): number {
    const extent = this.at(address + length - 1);
    if (extent === undefined || extent.address - address > Math.min(extent.lead, extent.before)) return -1;
    return address - extent.address + extent.position;
  }

  /** The position of the window whose last value has that address, or -1 unless it crosses a seam. */
  positionAcrossSeam(last: number, length: number): number {
    const extent = this.at(last);
    if (extent === undefined) return -1;
    const earlier = length - 1 - (last - extent.address);
    return earlier > extent.lead && earlier <= extent.before ? extent.position - earlier : -1;
  }
}
