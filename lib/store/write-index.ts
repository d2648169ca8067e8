import { randomBytes } from 'node:crypto';
import { basename, dirname, join } from 'node:path';

import { fileError, SmiError, throwIfAborted } from '../errors.js';
import type { IndexHandle, Task } from '../native/binding.js';
import { native } from '../native/load.js';
import { runJob } from '../work/scheduler.js';
import { close, fchmod, fsync, open, realpath, rename, stat, unlink } from '../system/fs.js';

/** Adds shards to the file through `add`, one call at a time, and gives the catalogue. */
type Producer = (add: (shards: IndexHandle) => Promise<void>) => Promise<Uint8Array>;

/** Makes the rename last through a power cut. Some file systems cannot, and the file is whole either way. */
async function syncFolder(folder: string): Promise<void> {
  await open(folder, 'r')
    .then((descriptor) => fsync(descriptor).finally(() => close(descriptor)))
    .catch(() => undefined);
}

/** Writes under a temporary name and renames, so that `path` always holds the old file or the whole new one. */
export async function writeIndexFile(path: string, signal: AbortSignal | undefined, produce: Producer): Promise<void> {
  const named = <Result>(step: Promise<Result>): Promise<Result> =>
    step.catch((error: unknown) => {
      throw fileError('write', path, error);
    });
  const run = (task: Task<undefined>): Promise<undefined> => named(runJob(task, signal));

  throwIfAborted(signal);
  // Replace what a link points to, and keep the old file's permissions.
  const target = await realpath(path).catch(() => path);
  const old = await stat(target).catch(() => undefined);
  if (old && !old.isFile())
    throw new SmiError(
      'ERR_SMI_IO',
      `Cannot write ${path}: it is ${old.isDirectory() ? 'a folder' : 'not a regular file'}.`,
    );
  const temporary = join(dirname(target), `.${basename(target).slice(0, 40)}.${randomBytes(6).toString('hex')}.tmp`);
  const file = await named(open(temporary, 'wx'));
  const fill = async (): Promise<void> => {
    if (old) await fchmod(file, old.mode & 0o777).catch(() => undefined);
    const writer = native().newWriter(file);
    try {
      const catalogue = await produce((shards) => run((how) => native().writeShards(writer, shards, how)));
      await run((how) => native().finishFile(writer, catalogue, how));
    } finally {
      native().release(writer);
    }
    await named(fsync(file));
  };
  try {
    // Closed exactly once: its number may belong to another file straight afterwards.
    await fill().then(
      () => named(close(file)),
      async (error: unknown) => {
        await close(file).catch(() => undefined);
        throw error;
      },
    );
    throwIfAborted(signal);
    await named(rename(temporary, target));
  } catch (error) {
    await unlink(temporary).catch(() => undefined);
    throw error;
  }
  await syncFolder(dirname(target));
}
