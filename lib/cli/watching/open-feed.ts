import { openSync, statSync } from 'node:fs';
import { Socket } from 'node:net';
import { fileError } from '../../base/system/file-error.js';
import type { ReadOptions, Source } from '../../input/options.js';
import { type InputFile, openSource } from '../../input/source.js';

/** Enough for a byte-order mark, and no more than the shortest line. */
const FIRST_BYTES = 2;

/** A named pipe is read as a socket: a file's read cannot be cancelled, and would keep the process alive. */
function sourceOf(path: string): Source {
  try {
    if (path === '-' || !statSync(path).isFIFO()) return path;
    return { name: path, stream: new Socket({ fd: openSync(path, 'r'), writable: false }) };
  } catch (error) {
    throw fileError('read', path, error);
  }
}

/** Opens input that may come slowly, and never end. */
export function openFeed(path: string, options: ReadOptions): Promise<InputFile> {
  return openSource(sourceOf(path), options, FIRST_BYTES);
}
