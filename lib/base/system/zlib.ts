// Node aborts the process if a worker is terminated while it sets up a zlib stream ("close before init", Node 20).
// So workers use a port in JavaScript, and the main thread keeps the faster native one.
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { isMainThread } from 'node:worker_threads';
import {
  constants,
  createGunzip,
  createInflateRaw,
  deflateRaw,
  deflateRawSync,
  gunzipSync,
  inflateRawSync,
} from 'node:zlib';
import type { Gunzip, InflateRaw } from 'node:zlib';

// A plain function, with no stream to set up.
export { crc32 } from 'node:zlib';

export interface Zlib {
  deflateRaw(bytes: Uint8Array, how?: { huffmanOnly: boolean }): Buffer;
  /** The same bytes, made off the event loop where that is safe. */
  deflateRawLater(bytes: Uint8Array, how?: { huffmanOnly: boolean }): Promise<Buffer>;
  /** Throws rather than give more than `mostBytes`. */
  inflateRaw(bytes: Uint8Array, mostBytes: number): Buffer;
  /** Unpacks as much as the first bytes of a gzip file allow. */
  gunzipStart(head: Uint8Array): Buffer;
  /** Unpacks every member, and passes over zeros after one. Bad data gives an error whose code starts with `Z_`. */
  gunzip(chunks: AsyncIterable<Uint8Array>, chunkSize: number): AsyncIterable<Uint8Array>;
  /** As `inflateRaw`, a chunk at a time. */
  inflateChunks(chunks: AsyncIterable<Uint8Array>, chunkSize: number): AsyncIterable<Uint8Array>;
}

/** Feeds `engine` with `first` and then `source`. Returns what it left of the last chunk, if it stopped early. */
async function* unpackWith(
  engine: Gunzip | InflateRaw,
  first: Uint8Array,
  source: AsyncIterator<Uint8Array>,
): AsyncGenerator<Uint8Array, Uint8Array | undefined> {
  let [chunk, given] = [first, 0];
  const feed = async (): Promise<void> => {
    for (;;) {
      given += chunk.length;
      await new Promise((resolve) => engine.write(chunk, resolve));
      if (engine.bytesWritten < given || engine.destroyed) return;
      const next = await source.next();
      if (next.done) return void engine.end();
      chunk = next.value;
    }
  };
  // Not awaited: an engine that stops early may never answer its last write.
  feed().catch((error: Error) => engine.destroy(error));
  yield* engine;
  return engine.bytesWritten < given ? chunk.subarray(engine.bytesWritten - given) : undefined;
}

/** Node stops at a zero after a member, and would drop all that follows. */
async function* gunzip(chunks: AsyncIterable<Uint8Array>, chunkSize: number): AsyncGenerator<Uint8Array> {
  const source = chunks[Symbol.asyncIterator]();
  let rest = yield* unpackWith(createGunzip({ chunkSize }), new Uint8Array(0), source);
  while (rest) {
    const start = rest.findIndex((byte) => byte !== 0);
    if (start >= 0) rest = yield* unpackWith(createGunzip({ chunkSize }), rest.subarray(start), source);
    else rest = (await source.next()).value as Uint8Array | undefined;
  }
}

const HUFFMAN_ONLY = { strategy: constants.Z_HUFFMAN_ONLY };

export const nodeZlib: Zlib = {
  deflateRaw: (bytes, how) => deflateRawSync(bytes, how?.huffmanOnly ? HUFFMAN_ONLY : {}),
  deflateRawLater: (bytes, how) => promisify(deflateRaw)(bytes, how?.huffmanOnly ? HUFFMAN_ONLY : {}),
  inflateRaw: (bytes, mostBytes) => inflateRawSync(bytes, { maxOutputLength: mostBytes }),
  gunzipStart: (head) => gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH }),
  gunzip,
  inflateChunks: (chunks, chunkSize) =>
    unpackWith(createInflateRaw({ chunkSize }), new Uint8Array(0), chunks[Symbol.asyncIterator]()),
};

let loaded: Zlib | undefined = isMainThread ? nodeZlib : undefined;

/** A worker loads its port on first use. */
export function zlib(): Zlib {
  return (loaded ??= (createRequire(__filename)('./worker-zlib.js') as { workerZlib: Zlib }).workerZlib);
}
