import { corruptError } from '../errors.js';
import type { ShardFacts } from '../native/binding.js';
import type { SeriesInfo, ValueType } from '../types.js';
import { type Catalogue, deflateJson, joinFrames } from './catalogue.js';
import { type Extent, Layout } from './layout.js';
import type { SeriesList } from './value-source.js';

/** A segment repeats this many values of a series before those that it adds, so windows of one more need no other. */
export const LEAD_LENGTH = 63;

/** Shards that were built together. Each of its catalogue's series is an _entry_: more values for the series of that name. */
export interface Segment {
  readonly shardCount: number;
  readonly catalogue: Catalogue;
  /** For each entry, the values that the shards hold before its own. Empty if all are 0. */
  readonly leads: readonly number[];
  /** The entries that no longer count, by number. */
  readonly removed: ReadonlySet<number>;
}

/** An entry that counts and has values, and its place in its series. */
export interface Part {
  readonly segment: number;
  readonly entry: SeriesInfo;
  readonly offset: number;
  /** Of its first own value. */
  readonly address: number;
  readonly lead: number;
}

/** The first frame of a format 2 catalogue. */
export interface Manifest {
  type: ValueType;
  gaps: number;
  segments: { shards: number; leads: readonly number[]; removed: number[] }[];
}

interface Joined {
  series: { -readonly [Key in keyof SeriesInfo]: SeriesInfo[Key] };
  parts: Part[];
  lastSegment: number;
}

/** Series come in the order of their first entries. */
function joinEntries(segments: readonly Segment[]): Map<string, Joined> {
  const byName = new Map<string, Joined>();
  let address = 0;
  for (const [segment, { catalogue, leads, removed }] of segments.entries()) {
    for (const [i, entry] of catalogue.series.entries()) {
      const { name, length, hasTimes } = entry;
      const lead = leads[i] ?? 0;
      address += lead + length;
      if (removed.has(i)) continue;
      let joined = byName.get(name);
      if (joined === undefined)
        byName.set(name, (joined = { series: { name, start: 0, length: 0, hasTimes }, parts: [], lastSegment: -1 }));
      const { series, parts } = joined;
      const leadDue = length === 0 ? 0 : Math.min(LEAD_LENGTH, series.length);
      if (joined.lastSegment === segment || series.hasTimes !== hasTimes || lead !== leadDue)
        throw corruptError('its segments do not continue each other');
      if (length > 0) parts.push({ segment, entry, offset: series.length, address: address - length, lead });
      series.length += length;
      joined.lastSegment = segment;
    }
  }
  return byName;
}

/** Places the series end to end. Whole series that also follow each other in one segment share an extent. */
function layOut(all: Iterable<Joined>): Extent[] {
  const extents: Extent[] = [];
  let [position, lastSegment] = [0, -1];
  for (const { series, parts } of all) {
    series.start = position;
    for (const { segment, entry, offset, address, lead } of parts) {
      const last = extents.at(-1);
      if (last?.before === 0 && offset === 0 && segment === lastSegment && last.address + last.length === address)
        last.length += entry.length;
      else extents.push({ position, length: entry.length, address, before: offset, lead });
      position += entry.length;
      lastSegment = segment;
    }
  }
  return extents;
}

/** How many values a segment's shards hold. */
export function weightOf({ catalogue, leads }: Segment): number {
  return leads.reduce((sum, lead) => sum + lead, catalogue.length);
}

/** The series of a whole index, made of its segments' entries. */
export class Contents implements SeriesList {
  readonly window: number;
  readonly blockSize: number;
  readonly series: readonly SeriesInfo[];
  readonly length: number;
  readonly layout: Layout;
  readonly formatVersion: number;
  /** The file's last section. */
  readonly bytes: Buffer;
  /** Absent where the one segment's entries are the series. */
  readonly #joined: ReadonlyMap<string, Joined> | undefined;

  static ofOne(catalogue: Catalogue, shards: readonly ShardFacts[]): Contents {
    const gaps = shards.reduce((sum, shard) => sum + shard.gaps, 0);
    return new Contents(
      [{ shardCount: shards.length, catalogue, leads: [], removed: new Set() }],
      catalogue.type,
      gaps,
    );
  }

  constructor(
    readonly segments: readonly Segment[],
    readonly type: ValueType,
    readonly gaps: number,
    bytes?: Buffer,
  ) {
    const [{ catalogue, leads, removed }] = segments;
    ({ window: this.window, blockSize: this.blockSize } = catalogue);
    const addresses = segments.reduce((sum, segment) => sum + weightOf(segment), 0);
    const isOne =
      bytes === undefined && segments.length === 1 && leads.length + removed.size === 0 && type === catalogue.type;
    this.formatVersion = isOne ? 1 : 2;
    this.bytes = isOne ? catalogue.bytes : (bytes ?? this.#encode());
    this.#joined = isOne ? undefined : joinEntries(segments);
    const whole = addresses > 0 ? [{ position: 0, length: addresses, address: 0, before: 0, lead: 0 }] : [];
    const extents = this.#joined ? layOut(this.#joined.values()) : whole;
    this.layout = new Layout(extents, addresses);
    this.length = extents.reduce((sum, { length }) => sum + length, 0);
    this.series = this.#joined
      ? Object.freeze(Array.from(this.#joined.values(), ({ series }) => Object.freeze(series)))
      : catalogue.series;
  }

  find(name: string): SeriesInfo | undefined {
    return this.#joined ? this.#joined.get(name)?.series : this.segments[0].catalogue.find(name);
  }

  partsOf(series: SeriesInfo): readonly Part[] {
    if (this.#joined) return (this.#joined.get(series.name) as Joined).parts;
    return series.length > 0 ? [{ segment: 0, entry: series, offset: 0, address: series.start, lead: 0 }] : [];
  }

  timeAt(series: SeriesInfo, offset: number): number {
    if (!this.#joined) return this.segments[0].catalogue.timeAt(series, offset);
    const part = this.partsOf(series).findLast((each) => each.offset <= offset) as Part;
    return this.segments[part.segment].catalogue.timeAt(part.entry, offset - part.offset);
  }

  /** A series' times at offsets [from, to). */
  times(series: SeriesInfo, from: number, to: number, times: Float64Array = new Float64Array(to - from)): Float64Array {
    for (const { segment, entry, offset } of this.partsOf(series)) {
      const [start, end] = [Math.max(from, offset), Math.min(to, offset + entry.length)];
      if (start < end)
        this.segments[segment].catalogue.readTimes(entry, start - offset, times.subarray(start - from, end - from));
    }
    return times;
  }

  /** Where each entry starts in the shards, with its lead, removed ones too. */
  *entryAddresses(): Generator<number> {
    let address = 0;
    for (const { catalogue, leads } of this.segments) {
      for (const [i, { length }] of catalogue.series.entries()) {
        yield address;
        address += (leads[i] ?? 0) + length;
      }
    }
  }

  get memoryBytes(): number {
    return this.segments.reduce((sum, { catalogue }) => sum + catalogue.memoryBytes, 0);
  }

  forgetTimes(): void {
    for (const { catalogue } of this.segments) catalogue.forgetTimes();
  }

  /** Runs `work`, and then packs again the times of those segments of which none had been unpacked. */
  async leavingTimesPacked<Result>(work: () => Promise<Result>): Promise<Result> {
    const packed = this.segments.filter(({ catalogue }) => catalogue.memoryBytes === catalogue.bytes.length);
    try {
      return await work();
    } finally {
      for (const { catalogue } of packed) catalogue.forgetTimes();
    }
  }

  #encode(): Buffer {
    const segments = this.segments.map(({ shardCount, leads, removed }) => ({
      shards: shardCount,
      leads,
      removed: [...removed].sort((a, b) => a - b),
    }));
    const manifest: Manifest = { type: this.type, gaps: this.gaps, segments };
    return joinFrames([
      Buffer.alloc(0),
      deflateJson(manifest),
      ...this.segments.map(({ catalogue }) => catalogue.bytes),
    ]);
  }
}
