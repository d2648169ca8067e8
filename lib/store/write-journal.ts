// Adds lines to a journal. The caller holds the index file's write lock.
import { dirname } from 'node:path';

import { SmiError } from '../base/errors.js';
import { MOUNTED_ALONE } from '../base/system/file-error.js';
import { close, fdatasync, ftruncate, open, stat, unlink, write } from '../base/system/fs.js';
import { isMountedAlone, writing } from '../base/system/write-target.js';
import { copyPermissions, syncFolder } from './atomic-write.js';
import { headingOf, journalPath } from './journal.js';

const ignore = (): undefined => undefined;

/** On failure nothing of it stays, as far as the disk lets it be cut off again. */
async function writeSynced(descriptor: number, bytes: Buffer, at: number): Promise<number> {
  try {
    await ftruncate(descriptor, at);
    for (let done = 0; done < bytes.length;)
      done += (await write(descriptor, bytes, done, bytes.length - done, at + done)).bytesWritten;
    await fdatasync(descriptor);
    return at + bytes.length;
  } catch (error) {
    await ftruncate(descriptor, at)
      .then(() => fdatasync(descriptor))
      .catch(ignore);
    throw error;
  }
}

async function create(target: string, base: string): Promise<number> {
  // Its journal could never be folded, and would be lost with the container.
  if (await isMountedAlone(target)) throw new SmiError('ERR_SMI_IO', `Cannot write ${target}: ${MOUNTED_ALONE}.`);
  const path = journalPath(target);
  const status = await stat(target);
  // One that is there extends other content, or is torn. A new file leaves its readers undisturbed.
  await unlink(path).catch(ignore);
  const descriptor = await open(path, 'wx', (status.mode & 0o777) | 0o200);
  try {
    await copyPermissions(target, { gid: status.gid, mode: status.mode | 0o200 }, descriptor);
    const end = await writeSynced(descriptor, headingOf(base), 0);
    await syncFolder(dirname(target));
    return end;
  } finally {
    await close(descriptor);
  }
}

/** Puts a line after the first `bytes` of the journal, which is started if that is 0. Gives its new size, once synced. */
export function addToJournal(target: string, base: string, bytes: number, line: Buffer): Promise<number> {
  const path = journalPath(target);
  const add = async (): Promise<number> => {
    const at = bytes > 0 ? bytes : await create(target, base);
    const descriptor = await open(path, 'r+');
    return writeSynced(descriptor, line, at).finally(() => close(descriptor));
  };
  return writing(path, add());
}

/** A writer that died may have left a line, or a new file's name, that can be read but is not yet on the disk. */
export function syncAsFound(target: string, hasJournal: boolean): Promise<void> {
  const path = journalPath(target);
  const sync = async (): Promise<void> => {
    if (hasJournal) await open(path, 'r').then((descriptor) => fdatasync(descriptor).finally(() => close(descriptor)));
    await syncFolder(dirname(target));
  };
  return writing(path, sync());
}

/** Takes back what follows the first `bytes` of the journal. */
export function cutJournal(target: string, bytes: number): Promise<void> {
  const path = journalPath(target);
  const cut = async (): Promise<void> => {
    const descriptor = await open(path, 'r+');
    await writeSynced(descriptor, Buffer.alloc(0), bytes).finally(() => close(descriptor));
  };
  return writing(path, cut());
}
