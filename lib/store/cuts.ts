// The frame that lists the entries of a segment of which only some values count. docs/format.md gives the coding.
import { malformed } from './json-in-steps.js';

/** Three numbers a cut, by ascending entry: the entry, and the values that are cut from its front and from its back. */
export const CUT_FIELDS = 3;

const LONGEST_VARINT = 8;

export function encodeCuts(cuts: Float64Array): Buffer {
  const bytes = Buffer.allocUnsafe(LONGEST_VARINT * (cuts.length + 1));
  let size = 0;
  const put = (number: number): void => {
    for (; number >= 128; number = Math.floor(number / 128)) bytes[size++] = 128 + (number % 128);
    bytes[size++] = number;
  };
  put(cuts.length / CUT_FIELDS);
  for (let at = 0, next = 0; at < cuts.length; next = cuts[at] + 1, at += CUT_FIELDS) {
    put(cuts[at] - next);
    put(cuts[at + 1]);
    put(cuts[at + 2]);
  }
  return bytes.subarray(0, size);
}

export function decodeCuts(bytes: Buffer): Float64Array {
  let read = 0;
  const take = (): number => {
    for (let number = 0, scale = 1; read < bytes.length && scale < 2 ** 56; scale *= 128) {
      number += (bytes[read] % 128) * scale;
      if (bytes[read++] < 128) return number;
    }
    return malformed();
  };
  const count = take();
  const cuts = new Float64Array(CUT_FIELDS * count <= bytes.length ? CUT_FIELDS * count : malformed());
  for (let at = 0, next = 0; at < cuts.length; next = cuts[at] + 1, at += CUT_FIELDS) {
    cuts[at] = next + take();
    cuts[at + 1] = take();
    cuts[at + 2] = take();
  }
  return read === bytes.length ? cuts : malformed();
}
