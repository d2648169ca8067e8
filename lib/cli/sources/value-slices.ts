import type { TypedArray } from '../../index.js';
import type { Source } from '../../question/source.js';

const SLICE_LENGTH = 1 << 20;

/** The values from `start` to `end`, a few megabytes at a time. */
export async function* slices(source: Source, start: number, end: number): AsyncGenerator<TypedArray> {
  for (let from = start; from < end; from += SLICE_LENGTH) {
    yield await source.extract(from, Math.min(end, from + SLICE_LENGTH));
  }
}

export async function* rawSlices(source: Source, start: number, end: number): AsyncGenerator<Uint8Array> {
  for await (const values of slices(source, start, end)) {
    yield new Uint8Array(values.buffer, values.byteOffset, values.byteLength);
  }
}
