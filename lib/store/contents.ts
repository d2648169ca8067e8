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

/**
 * An entry that counts and has values; `before` is its offset in its series. As an extent it also covers the whole series
 * that follow it in its segment, and their parts then have length 0.
 */
export interface Part extends Extent {
  readonly segment: number;
  readonly entry: SeriesInfo;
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

/** Series come in the order of their first entries, and parts in that of their addresses. */
function joinEntries(segments: readonly Segment[]): { byName: Map<string, Joined>; allParts: Part[] } {
  const byName = new Map<string, Joined>();
  const allParts: Part[] = [];
  let address = 0;
  for (const [segment, { catalogue, leads, removed }] of segments.entries()) {
    const entries = catalogue.series;
    for (let i = 0; i < entries.length; i++) {
      const entry = entries[i];
      const { name, length, hasTimes } = entry;
      const lead = leads.length > 0 ? leads[i] : 0;
      address += lead + length;
      if (removed.size > 0 && removed.has(i)) continue;
      let joined = byName.get(name);
      if (joined === undefined)
        byName.set(name, (joined = { series: { name, start: 0, length: 0, hasTimes }, parts: [], lastSegment: -1 }));
      const { series } = joined;
      const leadDue = length === 0 ? 0 : Math.min(LEAD_LENGTH, series.length);
      if (joined.lastSegment === segment || series.hasTimes !== hasTimes || lead !== leadDue)
        throw corruptError('its segments do not continue each other');
      joined.lastSegment = segment;
      if (length === 0) continue;
      const part = { position: 0, length, address: address - length, before: series.length, lead, segment, entry };
      allParts.push(part);
      // A first push would reserve room for 17.
      joined.parts = joined.parts.length === 0 ? [part] : joined.parts.concat(part);
      series.length += length;
    }
  }
  return { byName, allParts };
}

/** Places the series end to end. Whole series that also follow each other in one segment share an extent. */
function layOut(all: Iterable<Joined>, allParts: readonly Part[], addresses: number): Layout {
  const extents: Part[] = [];
  let position = 0;
  let last: Part | undefined;
  for (const { series, parts } of all) {
    series.start = position;
    for (const part of parts) {
      part.position = position;
      position += part.length;
      const follows = last?.segment === part.segment && last.address + last.length === part.address;
      if (last?.before === 0 && part.before === 0 && follows) {
        last.length += part.length;
        part.length = 0;
      } else {
        extents.push((last = part));
      }
    }
  }
  return new Layout(
    extents,
    addresses,
    allParts.filter(({ length }) => length > 0),
  );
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
    if (isOne) {
      this.series = catalogue.series;
      this.layout = Layout.plain(addresses);
    } else {
      const { byName, allParts } = joinEntries(segments);
      this.#joined = byName;
      this.layout = layOut(byName.values(), allParts, addresses);
      const series: SeriesInfo[] = [];
      for (const joined of byName.values()) series.push(Object.freeze(joined.series));
      this.series = Object.freeze(series);
    }
    const last = this.series.at(-1);
    this.length = last === undefined ? 0 : last.start + last.length;
  }

  find(name: string): SeriesInfo | undefined {
    return this.#joined ? this.#joined.get(name)?.series : this.segments[0].catalogue.find(name);
  }

  partsOf(series: SeriesInfo): readonly Part[] {
    if (this.#joined) return (this.#joined.get(series.name) as Joined).parts;
    const { start, length } = series;
    return length > 0
      ? [{ position: start, length, address: start, before: 0, lead: 0, segment: 0, entry: series }]
      : [];
  }

  timeAt(series: SeriesInfo, offset: number): number {
    if (!this.#joined) return this.segments[0].catalogue.timeAt(series, offset);
    const parts = this.partsOf(series);
    let last = parts.length - 1;
    while (parts[last].before > offset) last--;
    const { segment, entry, before } = parts[last];
    return this.segments[segment].catalogue.timeAt(entry, offset - before);
  }

  /** A time that is not before the last of a series with values, found without unpacking any. */
  timeBound(series: SeriesInfo): number {
    const segment = this.#joined ? (this.partsOf(series).at(-1) as Part).segment : 0;
    return this.segments[segment].catalogue.latestTime;
  }

  /** Writes the times of a series' parts at offsets [from, to), from out[at] on. */
  readTimes(parts: readonly Part[], from: number, to: number, out: Float64Array, at: number): void {
    for (const { segment, entry, before } of parts) {
      const start = Math.max(from, before);
      const count = Math.min(to, before + entry.length) - start;
      if (count > 0) this.segments[segment].catalogue.readTimes(entry, start - before, count, out, at + start - from);
    }
  }

  times(series: SeriesInfo, from: number, to: number): Float64Array {
    const times = new Float64Array(to - from);
    this.readTimes(this.partsOf(series), from, to, times, 0);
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
