import { isFloat64Array } from 'node:util/types';

import { outOfRange, wrongType } from '../errors.js';
import { NameSet } from '../name-set.js';
import { native } from '../native/load.js';
import { PAUSE, type Steps } from '../work/steps.js';
import { zlib } from '../system/zlib.js';
import type { ValueType } from '../types.js';
import { type CheckedSeries, mixedTypesError, sliceOf, typeOf } from '../values.js';
import { type Contents, encodeCatalogue, MOST_SERIES } from './catalogue.js';
import { encodePiece, TIMES_PER_PIECE } from './times.js';

const timesOf = (name: string): string => `the times of series ${JSON.stringify(name)}`;

/** Checks each series that goes into an index, and keeps all about it but its values. */
export class CatalogueBuilder {
  readonly #contents: Contents;
  readonly #names = new NameSet();
  #type: ValueType | undefined;
  #mixed = false;
  #seriesBeyondDoubles: string | undefined;
  #lastTime = -Infinity;
  #pendingTimes = new Float64Array(0);
  #pendingCount = 0;
  readonly #pieces: Buffer[] = [];

  constructor(window: number, blockSize: number) {
    this.#contents = { window, blockSize, type: 'float64', names: this.#names.names, lengths: [], timed: [] };
  }

  /** What the catalogue will say, without an object for each series. */
  get facts(): { type: ValueType; length: number } {
    const { type, lengths } = this.#contents;
    return { type, length: lengths.reduce((sum, length) => sum + length, 0) };
  }

  get lastName(): string | undefined {
    return this.#contents.names.at(-1);
  }

  /** Takes all but the times, which are slow to take and can wait until the values have been copied. */
  add(series: CheckedSeries): void {
    const { names, lengths, timed } = this.#contents;
    const { name, values, times, continues } = series;
    if (!continues) {
      if (names.length === MOST_SERIES)
        throw outOfRange(`at most ${MOST_SERIES}`, 'the number of series', names.length + 1);
      if (!this.#names.add(name)) throw outOfRange('a name not yet used', 'a series', name);
      lengths.push(0);
      timed.push(times !== undefined);
      this.#lastTime = -Infinity;
    }
    const subject = timesOf(name);
    if (timed.at(-1) ? !isFloat64Array(times) : times !== undefined)
      throw wrongType(timed.at(-1) ? 'a Float64Array' : 'none, as before,', subject, times);
    if (times !== undefined && times.length !== values.length)
      throw outOfRange(`${values.length}, one for each value,`, `the number of ${subject}`, times.length);
    this.#noteType(series);
    lengths[lengths.length - 1] += values.length;
  }

  *addTimes({ name, times }: CheckedSeries, length: number): Steps {
    const offset = (this.#contents.lengths.at(-1) ?? 0) - length;
    for (let from = 0; times !== undefined && from < length;) {
      const count = Math.min(length - from, TIMES_PER_PIECE - this.#pendingCount);
      this.#takeTimes(sliceOf(times, from, from + count) as Float64Array, name, offset + from);
      from += count;
      if (this.#pendingCount < TIMES_PER_PIECE) break;
      this.#closePiece();
      yield PAUSE;
    }
    yield PAUSE;
  }

  finish(): Buffer {
    if (this.#pendingCount > 0) this.#closePiece();
    return encodeCatalogue(this.#contents, this.#pieces);
  }

  /** Values of several types come back as doubles. An empty series counts only if there is no other. */
  #noteType({ name, values }: CheckedSeries): void {
    const type = typeOf(values);
    if (values.length > 0) this.#mixed ||= type !== (this.#type ??= type);
    this.#contents.type = this.#mixed ? 'float64' : (this.#type ?? type);
    if (this.#seriesBeyondDoubles === undefined && !native().fitDoubles(values)) this.#seriesBeyondDoubles = name;
    if (this.#mixed && this.#seriesBeyondDoubles !== undefined) throw mixedTypesError(this.#seriesBeyondDoubles);
  }

  #takeTimes(times: Float64Array, name: string, offset: number): void {
    if (this.#pendingTimes.length === 0) this.#pendingTimes = new Float64Array(TIMES_PER_PIECE);
    let last = this.#lastTime;
    for (let i = 0; i < times.length; i++) {
      const time = times[i];
      if (!Number.isFinite(time) || time < last) {
        const expected = Number.isFinite(time) ? `${last} or later (oldest first)` : 'a finite number';
        throw outOfRange(expected, `item ${offset + i} of ${timesOf(name)}`, time);
      }
      this.#pendingTimes[this.#pendingCount++] = last = time;
    }
    this.#lastTime = last;
  }

  #closePiece(): void {
    this.#pieces.push(zlib().deflateRaw(encodePiece(this.#pendingTimes.subarray(0, this.#pendingCount))));
    this.#pendingCount = 0;
  }
}
