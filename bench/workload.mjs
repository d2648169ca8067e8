// The paper's series and query sets.
import { execFileSync } from 'node:child_process';
import { createCipheriv, createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';

/** Gives the next `count` words of a seeded random stream at each call. */
function randomStream(seed) {
  const cipher = createCipheriv('aes-256-ctr', createHash('sha256').update(seed).digest(), Buffer.alloc(16));
  return (count) => {
    const bytes = cipher.update(Buffer.alloc(4 * count));
    return new Uint32Array(bytes.buffer, bytes.byteOffset, count);
  };
}

export const SYNTHETIC = { rwalk: 20, rand: 20, ran127: 127 };

/** Fills each array it is given with the next values of the series. */
export function synthesizer(name) {
  const [reach, random] = [SYNTHETIC[name], randomStream(name)];
  let level = 0;
  return (values) => {
    for (let at = 0; at < values.length;) {
      for (const word of random(Math.min(1 << 16, values.length - at))) {
        values[at] = level + (word % (2 * reach + 1)) - reach;
        if (name === 'rwalk') level = values[at];
        at++;
      }
    }
    return values;
  };
}

export const synthetic = (name, length) => synthesizer(name)(new Int32Array(length));

/** Raw little-endian int32, perhaps packed with xz. */
export function readInt32(path, most) {
  const bytes = path.endsWith('.xz') ? execFileSync('xz', ['-dc', path], { maxBuffer: 2 ** 32 }) : readFileSync(path);
  return new Int32Array(bytes.buffer, bytes.byteOffset, Math.min(most, Math.floor(bytes.length / 4)));
}

/** Windows cut from random positions, so each has a match. */
export function patternsOf(values, length, count, seed = 'timed') {
  return Array.from(randomStream(`${seed} ${length}`)(count), (word) => {
    const start = word % (values.length - length + 1);
    return Array.from(values.subarray(start, start + length));
  });
}

/** Such windows, but for flat ones, which have no score. */
export function shapedPatternsOf(values, length, count) {
  return patternsOf(values, length, 4 * count)
    .filter((pattern) => new Set(pattern).size > 1)
    .slice(0, count);
}

/** The same order in the narrowest lanes, as the SIMD baseline chooses them. */
export function narrowed(values) {
  const low = values.reduce((a, b) => Math.min(a, b));
  const span = values.reduce((a, b) => Math.max(a, b)) - low;
  if (span > 0xffff) return values;
  const narrow = span > 0xff ? new Int16Array(values.length) : new Int8Array(values.length);
  const centre = low + (span > 0xff ? 0x8000 : 0x80);
  for (let i = 0; i < values.length; i++) narrow[i] = values[i] - centre;
  return narrow;
}
