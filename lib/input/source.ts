import { createReadStream } from 'node:fs';
import { basename, extname } from 'node:path';
import { aborted, fileError, throwIfAborted, wrongType } from '../errors.js';
import { zlib } from '../system/zlib.js';
import type { ReadOptions, Source } from './options.js';
import { Report } from './report.js';

const HEAD_BYTES = 4096;
const CHUNK_BYTES = 1 << 18;

/** An open source, past any gzip layer. */
export interface InputFile {
  /** Absent for a stream. */
  path?: string;
  /** The base name, without `.gz`. */
  name: string;
  /** In lower case, without the dot. */
  ending: string;
  gzipped: boolean;
  /** The first bytes. `chunks` gives them again. */
  head: Buffer;
  chunks: AsyncIterable<Buffer>;
  options: ReadOptions;
  report: Report;
  close(): void;
}

function nextOrAbort<Item>(items: AsyncIterator<Item>, signal?: AbortSignal): Promise<IteratorResult<Item>> {
  if (!signal) return items.next();
  throwIfAborted(signal);
  // A stalled stream must not hold up an abort.
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(aborted(signal));
    signal.addEventListener('abort', abort, { once: true });
    items
      .next()
      .then(resolve, reject)
      .finally(() => signal.removeEventListener('abort', abort));
  });
}

async function* pull(items: AsyncIterator<unknown>, report: Report, signal?: AbortSignal): AsyncGenerator<Buffer> {
  try {
    for (let item = await nextOrAbort(items, signal); !item.done; item = await nextOrAbort(items, signal)) {
      const bytes = item.value;
      if (!(bytes instanceof Uint8Array)) throw wrongType('a Uint8Array', `each chunk of ${report.label}`, bytes);
      for (let start = 0; start < bytes.length; start += CHUNK_BYTES) {
        throwIfAborted(signal);
        // Copied, since a stream may fill the same buffer again.
        yield Buffer.from(bytes.subarray(start, start + CHUNK_BYTES));
      }
    }
  } catch (error) {
    if (!String((error as NodeJS.ErrnoException | undefined)?.code).startsWith('Z_')) {
      throw fileError('read', report.label, error);
    }
    throw report.error('FORMAT', 'the gzip data is cut short or damaged.', undefined, error);
  }
}

async function peek(chunks: AsyncGenerator<Buffer>): Promise<Pick<InputFile, 'head' | 'chunks'>> {
  const first: Buffer[] = [];
  for (let length = 0; length < HEAD_BYTES;) {
    const chunk = await chunks.next();
    if (chunk.done) break;
    first.push(chunk.value);
    length += chunk.value.length;
  }
  const start = Buffer.concat(first);
  async function* again(): AsyncGenerator<Buffer> {
    yield start;
    yield* chunks;
  }
  return { head: start.subarray(0, HEAD_BYTES), chunks: again() };
}

function isGzip(head: Buffer, namedSo: boolean): boolean {
  if (head[0] !== 0x1f || head[1] !== 0x8b || head[2] !== 8) return false;
  if (namedSo) return true;
  // Raw numbers can start with these three bytes too.
  try {
    return zlib().gunzipStart(head).length > 0;
  } catch {
    return false;
  }
}

function streamOf(source: Source): AsyncIterable<unknown> {
  if (typeof source !== 'string') return source.stream;
  return source === '-' ? process.stdin : createReadStream(source, { highWaterMark: CHUNK_BYTES });
}

export async function openSource(source: Source, options: ReadOptions): Promise<InputFile> {
  const label = typeof source !== 'string' ? source.name : source === '-' ? 'stdin' : source;
  const path = typeof source === 'string' && source !== '-' ? source : undefined;
  const report = new Report(label, options.onNotice);
  const name = basename(label).replace(/\.gz(ip)?$/i, '');
  const opened: AsyncIterator<unknown>[] = [];
  const start = (stream: AsyncIterable<unknown>): ReturnType<typeof peek> => {
    opened.push(stream[Symbol.asyncIterator]());
    return peek(pull(opened.at(-1)!, report, options.signal));
  };
  // Not awaited: an iterator that waits on a stalled stream would never answer.
  const close = (): void => opened.forEach((items) => void Promise.resolve(items.return?.()).catch(() => {}));
  try {
    let bytes = await start(streamOf(source));
    const gzipped = isGzip(bytes.head, name !== basename(label));
    if (gzipped) bytes = await start(zlib().gunzip(bytes.chunks, CHUNK_BYTES));
    return { ...bytes, path, name, ending: extname(name).slice(1).toLowerCase(), gzipped, options, report, close };
  } catch (error) {
    close();
    throw fileError('read', report.label, error);
  }
}

export async function readAll(chunks: AsyncIterable<Buffer>): Promise<Uint8Array<ArrayBuffer>> {
  const parts: Buffer[] = [];
  for await (const chunk of chunks) parts.push(chunk);
  return join(parts);
}

/** Unlike `Buffer.concat`, gives memory of its own, so a typed array of any width can view it. */
export function join(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}
