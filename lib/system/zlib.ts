// Node aborts the process if a worker is terminated while it sets up a zlib stream ("close before init", Node 20).
// So workers use a port in JavaScript, and the main thread keeps the faster native one.
import { createRequire } from 'node:module';
import { pipeline, Readable } from 'node:stream';
import { isMainThread } from 'node:worker_threads';
import { constants, createGunzip, deflateRawSync, gunzipSync, inflateRawSync } from 'node:zlib';

export interface Zlib {
  deflateRaw(bytes: Uint8Array, how?: { huffmanOnly: boolean }): Buffer;
  /** Throws rather than give more than `mostBytes`. */
  inflateRaw(bytes: Uint8Array, mostBytes: number): Buffer;
  /** Unpacks as much as the first bytes of a gzip file allow. */
  gunzipStart(head: Uint8Array): Buffer;
  /** Bad data gives an error whose code starts with `Z_`. */
  gunzip(chunks: AsyncIterable<Uint8Array>, chunkSize: number): AsyncIterable<Uint8Array>;
}

export const nodeZlib: Zlib = {
  deflateRaw: (bytes, how) => deflateRawSync(bytes, how?.huffmanOnly ? { strategy: constants.Z_HUFFMAN_ONLY } : {}),
  inflateRaw: (bytes, mostBytes) => inflateRawSync(bytes, { maxOutputLength: mostBytes }),
  gunzipStart: (head) => gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH }),
  // Errors of either stage surface when the last one is read.
  gunzip: (chunks, chunkSize) => pipeline(Readable.from(chunks), createGunzip({ chunkSize }), () => {}),
};

let loaded: Zlib | undefined = isMainThread ? nodeZlib : undefined;

/** A worker loads its port on first use. */
export function zlib(): Zlib {
  return (loaded ??= (createRequire(__filename)('./worker-zlib.js') as { workerZlib: Zlib }).workerZlib);
}
