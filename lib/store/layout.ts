import { firstWhere } from './bisect.js';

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

/** Where in the shards each position's value lies. */
export class Layout {
  /** Every address is its position. */
  readonly isPlain: boolean;
  /** No window up to this length crosses a seam. */
  readonly longestSeamless: number;
  readonly seamCount: number;
  readonly extentCount: number;
  /** Of `byAddress`. A search through the objects would miss the cache at every step. */
  readonly #addresses: Float64Array;
  /** Addresses are cut into about as many buckets as there are extents. For each, how many of those start before it. */
  readonly #extentsBefore: Uint32Array;
  readonly #bucketSize: number;

  static plain(length: number): Layout {
    return new Layout(length > 0 ? [{ position: 0, length, address: 0, before: 0, lead: 0 }] : [], length);
  }

  /** The same extents in order of position, and of address. None is empty. */
  constructor(
    private readonly extents: readonly Extent[],
    addresses: number,
    private readonly byAddress = extents,
  ) {
    this.isPlain = extents.length <= 1 && (extents[0]?.length ?? 0) === addresses;
    this.extentCount = extents.length;
    this.#addresses = new Float64Array(extents.length);
    this.#bucketSize = Math.floor(addresses / Math.max(1, extents.length)) + 1;
    const extentsBefore = (this.#extentsBefore = new Uint32Array(extents.length + 2));
    let [longestSeamless, seamCount] = [Infinity, 0];
    for (let i = 0; i < extents.length; i++) {
      const { address, before, lead } = byAddress[i];
      this.#addresses[i] = address;
      extentsBefore[Math.floor(address / this.#bucketSize) + 1]++;
      if (before <= lead) continue;
      longestSeamless = Math.min(longestSeamless, lead + 1);
      seamCount++;
    }
    for (let bucket = 1; bucket < extentsBefore.length; bucket++) extentsBefore[bucket] += extentsBefore[bucket - 1];
    this.longestSeamless = longestSeamless;
    this.seamCount = seamCount;
  }

  /** The windows of up to `length` values in positions [start, end), in order. */
  *runs(start: number, end: number, length: number): Generator<Run> {
    const { extents } = this;
    let i = firstWhere(extents.length, (each) => extents[each].position + extents[each].length > start);
    for (; start < end && i < extents.length && extents[i].position < end; i++) {
      const { position, address, before, lead } = extents[i];
      const earliest = Math.max(start, position - Math.min(before, length - 1));
      const to = Math.min(end, position + extents[i].length);
      yield {
        from: Math.max(earliest, position - lead),
        own: Math.max(start, position),
        to,
        earliest,
        shift: address - position,
      };
    }
  }

  /** The position of the window at an address, or -1 if it only repeats another or has been removed. */
  positionOf(address: number, length: number): number {
    const extent = this.#extentAt(address + length - 1);
    return extent === undefined ? -1 : address - extent.address + extent.position;
  }

  /** The position of the window whose last value has that address, or -1 unless it crosses a seam. */
  positionAcrossSeam(last: number, length: number): number {
    const extent = this.#extentAt(last);
    if (extent === undefined) return -1;
    const earlier = length - 1 - (last - extent.address);
    return earlier > extent.lead && earlier <= extent.before ? extent.position - earlier : -1;
  }

  #extentAt(address: number): Extent | undefined {
    const bucket = Math.floor(address / this.#bucketSize);
    let low = Math.max(0, this.#extentsBefore[bucket] - 1);
    for (let size = this.#extentsBefore[bucket + 1] - low; size > 1; size -= size >> 1)
      low += (size >> 1) * +(this.#addresses[low + (size >> 1)] <= address);
    const extent = this.byAddress[low] as Extent | undefined;
    return extent && address >= extent.address && address < extent.address + extent.length ? extent : undefined;
  }
}
