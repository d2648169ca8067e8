import type { Stats } from 'node:fs';
import { dirname } from 'node:path';

import { throwIfAborted } from '../base/errors.js';
import { native } from '../base/native/load.js';
import { systemCodeOf, uncertainError } from '../base/system/file-error.js';
import { close, fchmod, fchown, fstat, fsync, open } from '../base/system/fs.js';
import { statusIfAny, writing } from '../base/system/write-target.js';
import type { AbortOptions } from '../base/types.js';
import { runJob } from '../base/work/scheduler.js';
import { DraftFile, removeStaleDrafts } from './draft-file.js';
import type { WriteLock } from './write-lock.js';

const UNCHANGED = -1;

const ignore = (): undefined => undefined;

/** Each part as far as this user may, and this file system can. */
async function copyPermissions(from: string, old: Stats, to: number): Promise<void> {
  await fchown(to, UNCHANGED, old.gid).catch(ignore);
  await runJob<undefined>((how) => native().copyAccessList(from, to, how)).catch(ignore);
  await fchmod(to, old.mode & 0o777).catch(ignore);
}

/** Makes a rename last through a power cut, on every file system that can. */
export async function syncFolder(folder: string): Promise<void> {
  try {
    const descriptor = await open(folder, 'r');
    await fsync(descriptor).finally(() => close(descriptor));
  } catch (error) {
    if (!['EINVAL', 'ENOTSUP', 'EACCES'].includes(systemCodeOf(error))) throw error;
  }
}

/** The mode of `file`, less what some input denies to the same people. */
function modeWithin(file: Stats, inputs: Iterable<Access>): number {
  let allowed = 0o777;
  for (const { mode, gid } of inputs) allowed &= 0o700 | (gid === file.gid ? mode : (mode & 7) * 0o011);
  return file.mode & allowed;
}

export type Access = Pick<Stats, 'mode' | 'gid'>;

/** `target` is the real path behind `path`. */
export type Destination = Pick<WriteLock, 'path' | 'target'> & Partial<Pick<WriteLock, 'checkUnchanged'>>;

export interface WriteOptions extends AbortOptions {
  /** A new file is no more open than these. They are gone through once the draft is filled. */
  inputs?: Iterable<Access>;
}

/**
 * Has `fill` write a draft, and renames that, so that the path always holds the old file or the whole new one. It keeps
 * the old file's owner, group and permissions. Gives the new file's status.
 */
export async function writeAtomically(
  destination: Destination,
  { signal, inputs }: WriteOptions,
  fill: (descriptor: number) => Promise<void>,
): Promise<Stats> {
  const { path, target } = destination;
  await removeStaleDrafts(target);
  const old = await writing(path, statusIfAny(target));
  const draft = await writing(path, DraftFile.beside(target, old ? 0o600 : 0o666));
  const { descriptor } = draft;
  const commit = async (): Promise<Stats> => {
    await fsync(descriptor);
    const status = await fstat(descriptor);
    await draft.takeName();
    // Last, as a file that has been given away may be out of this user's reach.
    if (old) await fchown(descriptor, old.uid, UNCHANGED).catch(ignore);
    await destination.checkUnchanged?.();
    throwIfAborted(signal);
    await draft.moveTo(target);
    return status;
  };
  let status: Stats;
  try {
    const created = await writing(path, fstat(descriptor));
    if (old) await copyPermissions(target, old, descriptor);
    else if (inputs) await fchmod(descriptor, 0o600).catch(ignore);
    await fill(descriptor);
    if (!old && inputs) await fchmod(descriptor, modeWithin(created, inputs)).catch(ignore);
    status = await writing(path, commit());
  } catch (error) {
    await draft.discard();
    throw error;
  }
  await syncFolder(dirname(target)).catch((error: unknown) => Promise.reject(uncertainError(path, error)));
  return status;
}
