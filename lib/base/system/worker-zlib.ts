import * as pako from 'pako';

import type { Zlib } from './zlib.js';

const RAW_WINDOW_BITS = -15;
const GZIP_WINDOW_BITS = 15 + 16;
const CHUNK_BYTES = 1 << 14;

function badData(message: string): Error {
  return Object.assign(new Error(message), { code: 'Z_DATA_ERROR' });
}

/** Gives its output a chunk at a time, so that a small input cannot fill the memory. */
class Inflater {
  readonly #stream = new pako.ZStream();
  #state: 'inside' | 'after a member' | 'ended' = 'inside';

  constructor(
    readonly windowBits: number,
    readonly chunkSize = CHUNK_BYTES,
  ) {
    pako.zlibInflateInit2(this.#stream, windowBits);
  }

  *push(input: Uint8Array): Generator<Uint8Array> {
    const stream = Object.assign(this.#stream, { input, next_in: 0, avail_in: input.length });
    while (this.#wantsInput()) {
      const output = new Uint8Array(this.chunkSize);
      Object.assign(stream, { output, next_out: 0, avail_out: output.length });
      const status = pako.zlibInflate(stream, pako.Z_NO_FLUSH);
      if (status === pako.Z_STREAM_END) this.#state = this.windowBits === RAW_WINDOW_BITS ? 'ended' : 'after a member';
      else if (status !== pako.Z_OK && status !== pako.Z_BUF_ERROR) throw badData(stream.msg);
      if (stream.next_out > 0) yield output.subarray(0, stream.next_out);
      if (stream.avail_in === 0 && stream.avail_out > 0) return;
    }
  }

  finish(): void {
    if (this.#state === 'inside') throw badData('unexpected end of file');
  }

  /** A gzip member may be followed by zeros that pad it, and by another. */
  #wantsInput(): boolean {
    const stream = this.#stream;
    if (this.#state !== 'after a member') return this.#state === 'inside';
    for (; stream.avail_in > 0 && stream.input[stream.next_in] === 0; stream.avail_in--) stream.next_in++;
    if (stream.avail_in === 0) return false;
    this.#state = 'inside';
    pako.zlibInflateReset(stream);
    return true;
  }
}

async function* unpackWith(inflater: Inflater, chunks: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) yield* inflater.push(chunk);
  inflater.finish();
}

export const workerZlib: Zlib = {
  deflateRaw: (bytes, how) =>
    Buffer.from(pako.deflateRaw(bytes, how?.huffmanOnly ? { strategy: pako.Z_HUFFMAN_ONLY } : {})),

  deflateRawLater: (bytes, how) => Promise.resolve(workerZlib.deflateRaw(bytes, how)),

  inflateRaw(bytes, mostBytes) {
    const inflater = new Inflater(RAW_WINDOW_BITS);
    const chunks: Uint8Array[] = [];
    let length = 0;
    for (const chunk of inflater.push(bytes)) {
      if ((length += chunk.length) > mostBytes) throw badData('too much output');
      chunks.push(chunk);
    }
    inflater.finish();
    return Buffer.concat(chunks);
  },

  gunzipStart: (head) => Buffer.concat([...new Inflater(GZIP_WINDOW_BITS).push(head)]),

  gunzip: (chunks, chunkSize) => unpackWith(new Inflater(GZIP_WINDOW_BITS, chunkSize), chunks),

  inflateChunks: (chunks, chunkSize) => unpackWith(new Inflater(RAW_WINDOW_BITS, chunkSize), chunks),
};
