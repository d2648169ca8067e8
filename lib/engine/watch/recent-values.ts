import type { TypedArray } from '../../base/types.js';
import { typeOf } from '../../base/values.js';
import type { Samples } from './matcher.js';

/** The last values of one series and their times, in a buffer of bounded size. */
export class RecentValues {
  samples: Samples = new Float64Array(0);
  /** How many of `samples` are in use. */
  length = 0;
  /** The offset of samples[0] in the series. */
  origin: number;
  lastTime = -Infinity;
  /** Beside `samples`, once the series has had a time. NaN for a value that came without one. */
  #times: Float64Array | undefined;
  readonly #keep: number;

  /** At least `keep` values stay before those of each `append`. */
  constructor(keep: number, origin: number) {
    this.#keep = keep;
    this.origin = origin;
  }

  timeAt(at: number): number {
    return this.#times?.[at] ?? NaN;
  }

  append(values: TypedArray, times: TypedArray | undefined): void {
    const count = values.length;
    if (this.length + count > this.samples.length) this.#makeRoom(count);
    if (typeOf(values).endsWith('int64') || Array.isArray(this.samples)) this.#copyExactly(values);
    else this.samples.set(values as Float64Array, this.length);
    if (times) {
      (this.#times ??= new Float64Array(this.samples.length).fill(NaN)).set(times as Float64Array, this.length);
      this.lastTime = this.#times[this.length + count - 1];
    } else {
      this.#times?.fill(NaN, this.length, this.length + count);
    }
    this.length += count;
  }

  #copyExactly(values: TypedArray): void {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      const double = Number(value);
      if (typeof value === 'number' || Number.isSafeInteger(double)) this.samples[this.length + i] = double;
      else (this.samples = Array.isArray(this.samples) ? this.samples : [...this.samples])[this.length + i] = value;
    }
  }

  /** Leaves room for as many values as it moves, so that moving costs a constant for each value. */
  #makeRoom(count: number): void {
    const kept = Math.min(this.length, this.#keep);
    const dropped = this.length - kept;
    this.samples.copyWithin(0, dropped, this.length);
    this.#times?.copyWithin(0, dropped, this.length);
    this.origin += dropped;
    this.length = kept;
    const capacity = kept + Math.max(kept, count);
    if (capacity <= this.samples.length) return;
    const grown = (old: Float64Array): Float64Array => {
      const larger = new Float64Array(capacity);
      larger.set(old);
      return larger;
    };
    if (Array.isArray(this.samples)) while (this.samples.length < capacity) this.samples.push(0);
    else this.samples = grown(this.samples);
    this.#times &&= grown(this.#times);
  }
}
