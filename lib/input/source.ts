import { createReadStream, readFileSync, statSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import { aborted, throwIfAborted, wrongType } from '../base/errors.js';
import { fileError } from '../base/system/file-error.js';
import { zlib } from '../base/system/zlib.js';
import type { ReadOptions, Source } from './options.js';
import type { Earlier, Read } from './recipe.js';
import { Report } from './report.js';

const HEAD_BYTES = 4096;
export const CHUNK_BYTES = 1 << 18;
const MOST_BUSY_MS = 10;
/** The systems that the header of a gzip file names in practice: Unix, Macintosh, Windows (twice), macOS, unknown. */
const GZIP_SYSTEMS = [3, 7, 10, 11, 19, 255];

/** The archive that a file is in. */
export interface Enclosure {
  /** Another file of the same folder. */
  readBeside(name: string): Promise<Buffer>;
  /** Counts unpacked bytes against the archive's limit, and throws past it. */
  spend(bytes: number): void;
}

export interface EnclosedSource {
  name: string;
  stream: AsyncIterable<Uint8Array>;
  enclosure: Enclosure;
}

/** A file inside an archive. It is read to its end before its reader is asked for more. */
export interface Member {
  member: EnclosedSource;
  /** Where another member has the same name. */
  stem?: string;
}

export type Found = Read | Member;
export type Partition = readonly (readonly [key: string, value: string])[];

/** An open source, past any gzip layer. */
export interface InputFile {
  /** Absent for a stream. */
  path?: string;
  /** The base name, without `.gz`. */
  name: string;
  /** In lower case, without the dot. */
  ending: string;
  gzipped: boolean;
  enclosure?: Enclosure;
  /** The first bytes. `chunks` gives them again. */
  head: Buffer;
  chunks: AsyncIterable<Buffer>;
  options: ReadOptions;
  report: Report;
  /** Where the file is to fit an earlier input. */
  earlier?: Earlier;
  /** The `key=value` folders that it lies in. They are columns which the file itself leaves out. */
  partition?: Partition;
  /** A reader adds the paths of any other files that it opens. */
  companions: string[];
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

type Content = Pick<InputFile, 'head' | 'chunks'>;

export async function peek(chunks: AsyncGenerator<Buffer>, leastHead = HEAD_BYTES): Promise<Content> {
  const first: Buffer[] = [];
  for (let length = 0; length < leastHead;) {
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

export function isGzip(head: Buffer, namedSo: boolean): boolean {
  if (head[0] !== 0x1f || head[1] !== 0x8b || head[2] !== 8) return false;
  if (namedSo || (head[3] < 32 && [0, 2, 4].includes(head[8]) && GZIP_SYSTEMS.includes(head[9]))) return true;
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

let lastPause = 0;

/** A stream costs more to set up than a small file does to parse. Gives nothing for a large file or a pipe. */
async function readSmallFile(path: string): Promise<Content | undefined> {
  // These reads never wait, so a long run of them has to let the event loop turn.
  if (performance.now() - lastPause > MOST_BUSY_MS) {
    await setImmediate();
    lastPause = performance.now();
  }
  const status = statSync(path);
  if (!status.isFile() || status.size === 0 || status.size > CHUNK_BYTES) return undefined;
  const bytes = readFileSync(path);
  const rest = [bytes].values();
  const chunks = { [Symbol.asyncIterator]: () => ({ next: () => Promise.resolve(rest.next()) }) };
  return { head: bytes.subarray(0, HEAD_BYTES), chunks };
}

async function* charged(chunks: AsyncIterable<Uint8Array>, enclosure: Enclosure): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    enclosure.spend(chunk.length);
    yield chunk;
  }
}

/** Waits for `leastHead` bytes. A reader of a live pipe asks for few, and gets as `head` what has come by then. */
export async function openSource(
  source: Source | EnclosedSource,
  options: ReadOptions,
  leastHead = HEAD_BYTES,
): Promise<InputFile> {
  const label = typeof source !== 'string' ? source.name : source === '-' ? 'stdin' : source;
  const path = typeof source === 'string' && source !== '-' ? source : undefined;
  const enclosure = typeof source !== 'string' && 'enclosure' in source ? source.enclosure : undefined;
  const report = new Report(label, options.onNotice);
  const fullName = basename(label);
  const name = fullName.replace(/\.gz(ip)?$/i, '');
  const opened: AsyncIterator<unknown>[] = [];
  const start = (stream: AsyncIterable<unknown>): Promise<Content> => {
    opened.push(stream[Symbol.asyncIterator]());
    return peek(pull(opened.at(-1)!, report, options.signal), leastHead);
  };
  // Not awaited: an iterator that waits on a stalled stream would never answer.
  const close = (): void => opened.forEach((items) => void Promise.resolve(items.return?.()).catch(() => {}));
  try {
    let { head, chunks } =
      (path === undefined ? undefined : await readSmallFile(path)) ?? (await start(streamOf(source)));
    const gzipped = isGzip(head, name !== fullName);
    if (gzipped) {
      const unpacked = zlib().gunzip(chunks, CHUNK_BYTES);
      ({ head, chunks } = await start(enclosure ? charged(unpacked, enclosure) : unpacked));
    }
    const ending = extname(name).slice(1).toLowerCase();
    return { head, chunks, path, name, ending, gzipped, enclosure, options, report, companions: [], close };
  } catch (error) {
    close();
    throw fileError('read', report.label, error);
  }
}

export async function readAll(chunks: AsyncIterable<Uint8Array>): Promise<Uint8Array<ArrayBuffer>> {
  const parts: Uint8Array[] = [];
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
