import type { TypedArray, ValueType } from '../../base/types.js';
import { allocate } from '../../base/values.js';

const CHUNK_LENGTH = 1 << 13;

/** Cuts short arrays out of long ones. A buffer for each of thousands of series mostly keeps the garbage collector busy. */
export class ArrayPool {
  readonly #chunks = new Map<ValueType, { values: TypedArray; used: number }>();

  take(type: ValueType, length: number): TypedArray {
    if (length > CHUNK_LENGTH / 8) return allocate(type, length);
    let chunk = this.#chunks.get(type);
    if (chunk === undefined || chunk.used + length > CHUNK_LENGTH)
      this.#chunks.set(type, (chunk = { values: allocate(type, CHUNK_LENGTH), used: 0 }));
    return chunk.values.subarray(chunk.used, (chunk.used += length));
  }

  takeTimes(length: number): Float64Array {
    return this.take('float64', length) as Float64Array;
  }
}
