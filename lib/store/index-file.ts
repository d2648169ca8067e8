// An index file that is open for reading.
import type { Stats } from 'node:fs';
import { corruptError } from '../base/errors.js';
import { close, fstat, open, readAt, readToEnd, stat } from '../base/system/fs.js';
import { type Journal, readJournal } from './journal.js';
import { hasLog, HEADER_BYTES, MOST_LOG_BYTES } from './log.js';

export interface IndexFile {
  /** The caller closes it. */
  readonly descriptor: number;
  readonly status: Stats;
  readonly header: Buffer;
  /** All of a pipe, which has no size and cannot be read out of order. */
  readonly bytes?: Buffer;
  /** That of an earlier format, whether or not it extends this content. */
  readonly journal?: Journal | undefined;
}

export const INDEX_MAGIC = Buffer.from('\x89SMI\r\n\x1a\n', 'latin1');

export const isSameFile = (a: Stats, b: Stats): boolean => a.ino === b.ino && a.dev === b.dev;

async function look(descriptor: number, path: string, signal?: AbortSignal): Promise<IndexFile | undefined> {
  const status = await fstat(descriptor);
  if (status.isFIFO() || status.isDirectory()) {
    const bytes = await readToEnd(descriptor, signal);
    return { descriptor, status, header: bytes.subarray(0, HEADER_BYTES), bytes };
  }
  const header = await readAt(descriptor, 0, HEADER_BYTES);
  if (hasLog(header) || !header.subarray(0, INDEX_MAGIC.length).equals(INDEX_MAGIC))
    return { descriptor, status, header };
  const journal = await readJournal(path, signal);
  // A writer that has replaced the file meanwhile has also removed its journal.
  return isSameFile(status, await stat(path)) ? { descriptor, status, header, journal } : undefined;
}

export async function openIndexFile(path: string, signal?: AbortSignal): Promise<IndexFile> {
  for (let file: IndexFile | undefined; ;) {
    const descriptor = await open(path, 'r');
    try {
      if ((file = await look(descriptor, path, signal))) return file;
    } finally {
      if (!file) await close(descriptor);
    }
  }
}

/** What a log's file holds from that position on. */
export async function readLogBytes(descriptor: number, from: number): Promise<Buffer> {
  const { size } = await fstat(descriptor);
  if (size - from > MOST_LOG_BYTES) throw corruptError(`it has bytes added, with ${size} in all`);
  return readAt(descriptor, from, Math.max(0, size - from));
}
