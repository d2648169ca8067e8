// The frames of a file's last section: a length and that many bytes, most of them deflated JSON.
import { corruptError, outOfRange } from '../base/errors.js';
import { zlib } from '../base/system/zlib.js';
import { type AsyncRunner, PAUSE } from '../base/work/steps.js';

// A small file must not be able to take much memory.
const MOST_JSON_BYTES = 2 ** 28;
const MOST_INFLATION = 32;

/** Deflating this much, or inflating to it, takes the event loop a few milliseconds. */
const QUICK_BYTES = 1 << 18;

export function joinFrames(frames: readonly Uint8Array[]): Buffer {
  const framed = frames.flatMap((bytes) => {
    const size = Buffer.alloc(4);
    size.writeUInt32LE(bytes.length);
    return [size, bytes];
  });
  return Buffer.concat(framed);
}

export function splitFrames(bytes: Buffer): Buffer[] {
  const frames: Buffer[] = [];
  for (let at = 0; at < bytes.length;) {
    const size = at + 4 <= bytes.length ? bytes.readUInt32LE(at) : 0;
    if (size === 0 || at + 4 + size > bytes.length) throw corruptError('its catalogue is cut short');
    frames.push(bytes.subarray(at + 4, (at += 4 + size)));
  }
  if (frames.length === 0) throw corruptError('its catalogue is cut short');
  return frames;
}

const inflatesTooFar = (json: Buffer, deflated: Buffer): boolean => json.length > MOST_INFLATION * deflated.length;

export function deflateJson(json: Buffer): Buffer {
  const deflated = zlib().deflateRaw(json);
  return inflatesTooFar(json, deflated) ? zlib().deflateRaw(json, { huffmanOnly: true }) : deflated;
}

export async function deflateJsonLater(json: Buffer): Promise<Buffer> {
  if (json.length > MOST_JSON_BYTES)
    throw outOfRange(`at most ${MOST_JSON_BYTES}`, "the bytes of all series' names", json.length);
  if (json.length <= QUICK_BYTES) return deflateJson(json);
  const deflated = await zlib().deflateRawLater(json);
  return inflatesTooFar(json, deflated) ? zlib().deflateRawLater(json, { huffmanOnly: true }) : deflated;
}

const mostBytesOf = (deflated: Buffer): number => Math.min(MOST_INFLATION * deflated.length, MOST_JSON_BYTES);

export function inflateJson(deflated: Buffer): Buffer {
  try {
    return zlib().inflateRaw(deflated, mostBytesOf(deflated));
  } catch {
    throw corruptError('its catalogue cannot be unpacked');
  }
}

export async function inflateJsonLater(deflated: Buffer, runner: AsyncRunner): Promise<Buffer> {
  if (mostBytesOf(deflated) <= 8 * QUICK_BYTES) return inflateJson(deflated);
  // Pages that are never written take no memory.
  const json = Buffer.allocUnsafeSlow(mostBytesOf(deflated));
  let size = 0;
  const input = (async function* () {
    yield await Promise.resolve(deflated);
  })();
  try {
    for await (const chunk of zlib().inflateChunks(input, QUICK_BYTES)) {
      json.set(chunk, size);
      size += chunk.length;
      await runner.wave(PAUSE);
    }
  } catch {
    // An abort is the runner's to report.
    await runner.wave(PAUSE);
    throw corruptError('its catalogue cannot be unpacked');
  }
  return json.subarray(0, size);
}
