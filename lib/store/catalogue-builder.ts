import { isFloat64Array } from 'node:util/types';
import { deflateRawSync } from 'node:zlib';

import { outOfRange, wrongType } from '../errors.js';
import { native } from '../native/load.js';
import { PAUSE, type Steps } from '../search/steps.js';
import type { ValueType } from '../types.js';
import { type CheckedSeries, mixedTypesError, typeOf } from '../values.js';
import { type Contents, encodeCatalogue } from './catalogue.js';
import { encodePiece, TIMES_PER_PIECE } from './times.js';

/** Checks each series that goes into an index, and keeps all about it but its values. */
export class CatalogueBuilder {
  readonly #contents: Contents;
  readonly #names = new Set<string>();
  #type: ValueType | undefined;
  #mixed = false;
  #seriesBeyondDoubles: string | undefined;
  #lastTime = -Infinity;
  #pendingTimes: Float64Array | undefined;
  #pendingCount = 0;
  readonly #encodedPieces: Buffer[] = [];
  readonly #deflatedPieces: Buffer[] = [];

  constructor(window: number, blockSize: number) {
    this.#contents = { window, blockSize, type: 'float64', names: [], lengths: [], timed: [] };
  }

  add(series: CheckedSeries): void {
    const { names, lengths, timed } = this.#contents;
    const { name, values, times, continues } = series;
    if (!continues) {
      if (this.#names.has(name)) throw outOfRange('a name not yet used', 'a series', name);
      this.#names.add(name);
      names.push(name);
      lengths.push(0);
      timed.push(times !== undefined);
      this.#lastTime = -Infinity;
    } else if (name !== names.at(-1)) {
      throw outOfRange('the name of the series before it', 'a piece that continues', name);
    }
    const subject = `the times of series ${JSON.stringify(name)}`;
    if (timed.at(-1) ? !isFloat64Array(times) : times !== undefined)
      throw wrongType(timed.at(-1) ? 'a Float64Array' : 'none, as before,', subject, times);
    if (times !== undefined && times.length !== values.length)
      throw outOfRange(`${values.length}, one for each value,`, `the number of ${subject}`, times.length);
    this.#noteType(series);
    if (times !== undefined) this.#addTimes(times, subject, lengths[lengths.length - 1]);
    lengths[lengths.length - 1] += values.length;
  }

  /** The slow part of taking times, which can wait until the caller's arrays have been read. */
  *compress(): Steps {
    for (const encoded of this.#encodedPieces.splice(0)) {
      this.#deflatedPieces.push(deflateRawSync(encoded));
      yield PAUSE;
    }
    yield PAUSE;
  }

  *finish(): Steps<Buffer> {
    if (this.#pendingTimes && this.#pendingCount > 0)
      this.#encodedPieces.push(encodePiece(this.#pendingTimes.subarray(0, this.#pendingCount)));
    yield* this.compress();
    return encodeCatalogue(this.#contents, this.#deflatedPieces);
  }

  /** Values of several types come back as doubles. An empty series counts only if there is no other. */
  #noteType({ name, values }: CheckedSeries): void {
    const type = typeOf(values);
    if (values.length > 0) this.#mixed ||= type !== (this.#type ??= type);
    this.#contents.type = this.#mixed ? 'float64' : (this.#type ?? type);
    if (this.#seriesBeyondDoubles === undefined && !native().fitDoubles(values)) this.#seriesBeyondDoubles = name;
    if (this.#mixed && this.#seriesBeyondDoubles !== undefined) throw mixedTypesError(this.#seriesBeyondDoubles);
  }

  #addTimes(times: Float64Array, subject: string, offset: number): void {
    const pending = (this.#pendingTimes ??= new Float64Array(TIMES_PER_PIECE));
    let last = this.#lastTime;
    for (let i = 0; i < times.length; i++) {
      const time = times[i];
      if (!Number.isFinite(time) || time < last) {
        throw outOfRange(
          Number.isFinite(time) ? `${last} or later (oldest first)` : 'a finite number',
          `item ${offset + i} of ${subject}`,
          time,
        );
      }
      pending[this.#pendingCount++] = last = time;
      if (this.#pendingCount < TIMES_PER_PIECE) continue;
      this.#encodedPieces.push(encodePiece(pending));
      this.#pendingCount = 0;
    }
    this.#lastTime = last;
  }
}
