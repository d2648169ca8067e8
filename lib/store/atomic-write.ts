import type { Stats } from 'node:fs';
import { dirname } from 'node:path';

import { throwIfAborted } from '../base/errors.js';
import { native } from '../base/native/load.js';
import { close, fchmod, fchown, fstat, fsync, open, unlink } from '../base/system/fs.js';
import { statusIfAny, writing } from '../base/system/write-target.js';
import { runJob } from '../base/work/scheduler.js';
import { DraftFile, removeStaleDrafts } from './draft-file.js';
import { journalPath } from './journal.js';
import { holdingLock } from './write-lock.js';

const UNCHANGED = -1;

const ignore = (): undefined => undefined;

/** Each part as far as this user may, and this file system can. */
export async function copyPermissions(from: string, old: Pick<Stats, 'gid' | 'mode'>, to: number): Promise<void> {
  await fchown(to, UNCHANGED, old.gid).catch(ignore);
  await runJob<undefined>((how) => native().copyAccessList(from, to, how)).catch(ignore);
  await fchmod(to, old.mode & 0o777).catch(ignore);
}

/** Makes the rename last through a power cut. Some file systems cannot, and the file is whole either way. */
export async function syncFolder(folder: string): Promise<void> {
  await open(folder, 'r')
    .then((descriptor) => fsync(descriptor).finally(() => close(descriptor)))
    .catch(ignore);
}

/**
 * Has `fill` write a draft, and renames that, so that `path` always holds the old file or the whole new one. It waits
 * for other writers, replaces what a link points to, and keeps the old file's owner, group and permissions.
 */
export function writeAtomically(
  path: string,
  signal: AbortSignal | undefined,
  fill: (descriptor: number) => Promise<void>,
): Promise<void> {
  return holdingLock(path, { signal }, async (lock) => {
    const { target } = lock;
    await removeStaleDrafts(target);
    const old = await writing(path, statusIfAny(target));
    const draft = await writing(path, DraftFile.beside(target, old ? 0o600 : 0o666));
    const commit = async (): Promise<void> => {
      await fsync(draft.descriptor);
      const status = await fstat(draft.descriptor);
      await draft.takeName();
      // Last, as a file that has been given away may be out of this user's reach.
      if (old) await fchown(draft.descriptor, old.uid, UNCHANGED).catch(ignore);
      await lock.checkUnchanged();
      throwIfAborted(signal);
      await draft.moveTo(target);
      lock.replacedBy(status);
    };
    try {
      if (old) await copyPermissions(target, old, draft.descriptor);
      await fill(draft.descriptor);
      await writing(path, commit());
    } catch (error) {
      await draft.discard();
      throw error;
    }
    await syncFolder(dirname(target));
    // The new file has the journal's changes, or replaces them on purpose. It had to be safe on the disk first.
    await unlink(journalPath(target)).then(() => syncFolder(dirname(target)), ignore);
  });
}
