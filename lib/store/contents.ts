import type { Reading, SeriesInfo, ValueType } from '../base/types.js';
import { AddressMap } from './address-map.js';
import type { Catalogue } from './catalogue.js';
import { ChangedAddressMap } from './changed-address-map.js';
import { encodeSection, NEWEST_FORMAT, type Section, statesOf } from './encode-section.js';
import type { Facts } from './facts.js';
import type { OwnGaps } from './own-gaps.js';
import { Segment } from './segment.js';
import { END, ENTRY, FIRST, PAGE_BITS, PAGE_SLOTS, PART_FIELDS, SEGMENT } from './series-page.js';
import { type Listed, SeriesTable } from './series-table.js';
import type { SeriesList } from './value-source.js';

/** The series of a whole index, made of its segments' entries. */
export class Contents implements SeriesList, Facts {
  readonly window: number;
  readonly blockSize: number;
  readonly type: ValueType;
  readonly gaps: number;
  readonly reading: Reading | undefined;
  readonly version: string;
  readonly history: Facts['history'];
  readonly holdsRemoved: boolean;
  readonly ownGaps: OwnGaps;
  readonly segments: readonly Segment[];
  readonly length: number;
  readonly hasTimes: boolean;
  readonly addressMap: AddressMap;
  #section: Section | undefined;

  static ofOne(catalogue: Catalogue, shardCount: number, facts: Facts, section?: Section): Contents {
    return new Contents(SeriesTable.of(new Segment(shardCount, catalogue)), facts, section);
  }

  /** `section` is what it was read from, if it was. */
  constructor(
    readonly series: SeriesTable,
    facts: Facts,
    section?: Section,
  ) {
    ({ type: this.type, gaps: this.gaps, reading: this.reading } = facts);
    ({ version: this.version, history: this.history, holdsRemoved: this.holdsRemoved, ownGaps: this.ownGaps } = facts);
    this.segments = series.placed.map(({ segment }) => segment);
    ({ window: this.window, blockSize: this.blockSize } = this.segments[0].catalogue);
    this.length = series.positions;
    this.hasTimes = series.totals.timed > 0;
    const isPlain = this.segments.length === 1 && this.length === this.segments[0].weight;
    this.addressMap = isPlain ? new AddressMap(this.length) : new ChangedAddressMap(series);
    this.#section = section;
  }

  /** The file's last section. It is made when it is first needed, since that goes through every series that was touched. */
  get section(): Section {
    return (this.#section ??= encodeSection(this, statesOf(this.series)));
  }

  /** The same as it is written, which differs if it was read from an older format. */
  get newestSection(): Section {
    return this.section.formatVersion === NEWEST_FORMAT ? this.section : encodeSection(this, statesOf(this.series));
  }

  /** Whether a build would give just this. */
  get isCompact(): boolean {
    return this.series.isWhole && this.type === this.segments[0].catalogue.type;
  }

  /** Whether the segments hold values that no series has any more. */
  get hasDeadValues(): boolean {
    return this.segments.reduce((sum, { catalogue }) => sum + catalogue.length, 0) > this.length;
  }

  find(name: string): Listed | undefined {
    const slot = this.series.slotOf(name);
    return slot < 0 ? undefined : this.series.inSlot(slot);
  }

  seriesAt(position: number): Listed {
    return this.series.inSlot(this.series.slotAt(position));
  }

  timeAt(series: SeriesInfo, offset: number): number {
    const { slot } = series as Listed;
    const page = this.series.pages[slot >> PAGE_BITS];
    if (page === undefined) return this.segments[0].catalogue.timeAt(slot, offset);
    const { parts } = page;
    let at = page.partStarts[slot % PAGE_SLOTS];
    for (; offset >= parts[at + END] - parts[at + FIRST]; at += PART_FIELDS)
      offset -= parts[at + END] - parts[at + FIRST];
    return this.segments[parts[at + SEGMENT]].catalogue.timeAt(parts[at + ENTRY], parts[at + FIRST] + offset);
  }

  /** A time that is not before the last of a series, found without unpacking any. */
  timeBound({ slot }: Listed): number {
    const last = this.series.partsOf(slot).findLast(({ first, end }) => first < end);
    return last ? this.segments[last.segment].catalogue.latestTime : -Infinity;
  }

  /** Copies a series' times at offsets [from, to) into `out` at `at`. */
  readTimes({ slot }: Listed, from: number, to: number, out: Float64Array, at: number): void {
    let before = 0;
    for (const { segment, entry, first, end } of this.series.partsOf(slot)) {
      const start = Math.max(from, before);
      const count = Math.min(to, before + end - first) - start;
      if (count > 0)
        this.segments[segment].catalogue.readTimes(entry, first + start - before, count, out, at + start - from);
      before += end - first;
    }
  }

  get memoryBytes(): number {
    return this.segments.reduce((sum, { catalogue }) => sum + catalogue.bytes.length + catalogue.unpackedBytes, 0);
  }

  /** Runs `work`, and then packs again the times of those segments of which none had been unpacked. */
  async leavingTimesPacked<Result>(work: () => Promise<Result>): Promise<Result> {
    const packed = this.segments.filter(({ catalogue }) => catalogue.unpackedBytes === 0);
    try {
      return await work();
    } finally {
      for (const { catalogue } of packed) catalogue.forgetTimes();
    }
  }
}
