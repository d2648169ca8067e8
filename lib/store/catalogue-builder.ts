import { createHash } from 'node:crypto';
import { isFloat64Array } from 'node:util/types';

import { outOfRange, wrongType } from '../base/errors.js';
import { NameSet } from '../base/name-set.js';
import { zlib } from '../base/system/zlib.js';
import type { ValueType } from '../base/types.js';
import { type CheckedSeries, fitDoubles, mixedTypesError, sliceOf, timesOf, typeOf } from '../base/values.js';
import { PAUSE, type Steps } from '../base/work/steps.js';
import { MOST_SERIES } from './catalogue.js';
import { TimeCopier } from './check-times.js';
import { deflateJsonLater, joinFrames } from './frames.js';
import { encodePacket, TIMES_PER_PACKET } from './times.js';

const BATCH_LENGTH = 4096;

/** A JSON array that is spelled as it grows, so that neither its items nor its text pile up on the heap. */
class JsonList<Item> {
  readonly #spelled: Buffer[] = [];
  #batch: Item[] = [];

  get last(): Item | undefined {
    return this.#batch.at(-1);
  }

  set last(item: Item) {
    this.#batch[this.#batch.length - 1] = item;
  }

  push(item: Item): void {
    if (this.#batch.length === BATCH_LENGTH) {
      this.#spelled.push(Buffer.from(`${JSON.stringify(this.#batch).slice(1, -1)},`));
      this.#batch = [];
    }
    this.#batch.push(item);
  }

  /** The bytes of the array, in parts. */
  parts(): Buffer[] {
    return [Buffer.from('['), ...this.#spelled, Buffer.from(JSON.stringify(this.#batch).slice(1))];
  }
}

/** Copies a series' times at offsets [from, to) into `out` at `at`. */
export type TimeReader = (from: number, to: number, out: Float64Array, at: number) => void;

/** Checks each series that goes into an index, and keeps all about it but its values. */
export class CatalogueBuilder {
  #latestTime = -Infinity;
  readonly #contents: { window: number; blockSize: number; type: ValueType };
  readonly #lists = { names: new JsonList<string>(), lengths: new JsonList<number>(), timed: new JsonList<boolean>() };
  readonly #names = new NameSet();
  #length = 0;
  #type: ValueType | undefined;
  #mixed = false;
  #seriesBeyondDoubles: string | undefined;
  #timeCopier = new TimeCopier('');
  #pendingTimes = new Float64Array(0);
  #pendingCount = 0;
  readonly #packets: Buffer[] = [];
  /** Of the frames before they are deflated, since one zlib's bytes differ from another's. */
  readonly #hash = createHash('sha256');

  constructor(window: number, blockSize: number) {
    this.#contents = { window, blockSize, type: 'float64' };
  }

  /** What the catalogue will say, without an object for each series. */
  get facts(): { type: ValueType; length: number } {
    return { type: this.#contents.type, length: this.#length };
  }

  get lastName(): string | undefined {
    return this.#lists.names.last;
  }

  /** Takes all but the times, which are slow to take and can wait until the values have been copied. */
  add(series: CheckedSeries): void {
    const { names, lengths, timed } = this.#lists;
    const { name, values, times, continues } = series;
    if (!continues) {
      if (this.#names.size === MOST_SERIES)
        throw outOfRange(`at most ${MOST_SERIES}`, 'the number of series', MOST_SERIES + 1);
      if (!this.#names.add(name)) throw outOfRange('a name not yet used', 'a series', name);
      names.push(name);
      lengths.push(0);
      timed.push(times !== undefined);
      this.#timeCopier = new TimeCopier(name);
    }
    if (timed.last ? !isFloat64Array(times) : times !== undefined)
      throw wrongType(timed.last ? 'a Float64Array or an array' : 'none, as before,', timesOf(name), times);
    if (times !== undefined && times.length !== values.length)
      throw outOfRange(`${values.length}, one for each value,`, `the number of ${timesOf(name)}`, times.length);
    this.#noteType(series);
    lengths.last = (lengths.last ?? 0) + values.length;
    this.#length += values.length;
  }

  *addTimes({ times }: CheckedSeries, length: number): Steps {
    if (times !== undefined) {
      yield* this.#readTimes(length, (from, to, out, at) =>
        this.#timeCopier.copy(sliceOf(times, from, to) as Float64Array, out, at),
      );
    }
    yield PAUSE;
  }

  /** Takes a whole series that has been checked before, as all others of this catalogue have. */
  *addChecked(name: string, type: ValueType, length: number, times: TimeReader | undefined): Steps {
    this.#lists.names.push(name);
    this.#lists.lengths.push(length);
    this.#lists.timed.push(times !== undefined);
    this.#contents.type = type;
    this.#length += length;
    if (times !== undefined) yield* this.#readTimes(length, times);
  }

  /** The catalogue's bytes, its first frame before it was deflated, and a digest of what it says. */
  async finish(): Promise<{ bytes: Buffer; json: Buffer; digest: Buffer }> {
    if (this.#pendingCount > 0) this.#closePacket();
    const lists = Object.entries(this.#lists).flatMap(([key, list]) => [Buffer.from(`,"${key}":`), ...list.parts()]);
    const latest = this.#packets.length > 0 ? this.#latestTime : undefined;
    const head = JSON.stringify({ ...this.#contents, latest }).slice(0, -1);
    const json = Buffer.concat([Buffer.from(head), ...lists, Buffer.from('}')]);
    const bytes = joinFrames([await deflateJsonLater(json), ...this.#packets]);
    return { bytes, json, digest: this.#hash.update(json).digest() };
  }

  /** Values of several types come back as doubles. An empty series counts only if there is no other. */
  #noteType({ name, values }: CheckedSeries): void {
    const type = typeOf(values);
    if (values.length > 0) this.#mixed ||= type !== (this.#type ??= type);
    this.#contents.type = this.#mixed ? 'float64' : (this.#type ?? type);
    if (this.#seriesBeyondDoubles === undefined && !fitDoubles(values)) this.#seriesBeyondDoubles = name;
    if (this.#mixed && this.#seriesBeyondDoubles !== undefined) throw mixedTypesError(this.#seriesBeyondDoubles);
  }

  *#readTimes(length: number, read: TimeReader): Steps {
    for (let from = 0; from < length;) {
      const count = Math.min(length - from, TIMES_PER_PACKET - this.#pendingCount);
      this.#makeRoom(this.#pendingCount + count);
      read(from, (from += count), this.#pendingTimes, this.#pendingCount);
      this.#pendingCount += count;
      this.#latestTime = Math.max(this.#latestTime, this.#pendingTimes[this.#pendingCount - 1]);
      if (this.#pendingCount < TIMES_PER_PACKET) break;
      this.#closePacket();
      yield PAUSE;
    }
  }

  /** A whole packet's room for each small write would keep the garbage collector busy. */
  #makeRoom(count: number): void {
    if (count <= this.#pendingTimes.length) return;
    const larger = new Float64Array(Math.min(TIMES_PER_PACKET, 2 * count));
    larger.set(this.#pendingTimes);
    this.#pendingTimes = larger;
  }

  #closePacket(): void {
    const packet = encodePacket(this.#pendingTimes.subarray(0, this.#pendingCount));
    this.#hash.update(packet);
    this.#packets.push(zlib().deflateRaw(packet));
    this.#pendingCount = 0;
  }
}
