// In place of node:fs/promises. There, a call that follows a failed one aborts the process if its worker is being
// terminated ("req_wrap_async != nullptr", Node 20). The callback forms do not.
import * as fs from 'node:fs';
import { promisify } from 'node:util';

import { throwIfAborted } from '../errors.js';

const read = promisify(fs.read);
const write = promisify(fs.write);

export const close = promisify(fs.close);
export const fchmod = promisify(fs.fchmod);
export const fchown = promisify(fs.fchown);
export const fdatasync = promisify(fs.fdatasync);
export const fstat = promisify(fs.fstat);
export const fsync = promisify(fs.fsync);
export const ftruncate = promisify(fs.ftruncate);
export const open = promisify(fs.open);
export const readdir = promisify(fs.readdir);
export const readlink = promisify(fs.readlink);
export const realpath = promisify(fs.realpath.native);
export const rename = promisify(fs.rename);
export const stat = promisify(fs.stat);
export const unlink = promisify(fs.unlink);
export const writeFile = promisify(fs.writeFile);

export function readFile(path: string, signal?: AbortSignal): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    fs.readFile(path, { signal }, (error, bytes) => (error ? reject(error) : resolve(bytes)));
  });
}

/** Not `fs.readFile`, which takes an error on a descriptor for the end of the file. */
export async function readToEnd(descriptor: number, signal?: AbortSignal): Promise<Buffer> {
  const chunk = Buffer.alloc(1 << 16);
  const parts: Buffer[] = [];
  for (;;) {
    throwIfAborted(signal);
    const { bytesRead } = await read(descriptor, chunk, 0, chunk.length, null);
    if (bytesRead === 0) return Buffer.concat(parts);
    parts.push(Buffer.from(chunk.subarray(0, bytesRead)));
  }
}

/** Up to `length` bytes from that position: fewer only at the end of the file. */
export async function readAt(descriptor: number, position: number, length: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(length);
  let done = 0;
  for (let count = -1; done < length && count !== 0; done += count)
    count = (await read(descriptor, bytes, done, length - done, position + done)).bytesRead;
  return bytes.subarray(0, done);
}

export async function writeAt(descriptor: number, position: number, bytes: Buffer): Promise<void> {
  for (let done = 0; done < bytes.length;)
    done += (await write(descriptor, bytes, done, bytes.length - done, position + done)).bytesWritten;
}

/** Changes whenever the file at this path is written or replaced, also behind a link. Undefined if there is none. */
export async function fileStamp(path: string): Promise<string | undefined> {
  const facts = await stat(path, { bigint: true }).catch(() => undefined);
  return facts && [facts.dev, facts.ino, facts.size, facts.mtimeNs, facts.ctimeNs].join();
}
