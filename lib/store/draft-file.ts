import { createHash, randomBytes } from 'node:crypto';
import { constants } from 'node:fs';
import { basename, dirname, join } from 'node:path';

import { native } from '../base/native/load.js';
import { close, open, readdir, rename, stat, unlink } from '../base/system/fs.js';
import { runJob } from '../base/work/scheduler.js';

const LONGEST_STEM = 40;
const ENDING = /^[0-9a-f]{12}\.tmp$/;

const ignore = (): undefined => undefined;

/** How the names of this file's drafts begin, and no other file's. It is short enough for any file system. */
function prefixOf(target: string): string {
  const name = basename(target);
  if (name.length <= LONGEST_STEM) return `.${name}.`;
  const digest = createHash('sha256').update(name).digest('hex').slice(0, 12);
  return `.${Array.from(name).slice(0, LONGEST_STEM).join('')}-${digest}.`;
}

async function removeUnlessInUse(path: string): Promise<void> {
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK);
  const abandoned = native().tryFileLock(file, false);
  await close(file);
  if (abandoned) await unlink(path);
}

/** Removes, as far as it may, the drafts that killed writers of `target` left. */
export async function removeStaleDrafts(target: string): Promise<void> {
  const [folder, prefix] = [dirname(target), prefixOf(target)];
  for (const name of await readdir(folder).catch(() => [])) {
    if (name.startsWith(prefix) && ENDING.test(name.slice(prefix.length)))
      await removeUnlessInUse(join(folder, name)).catch(ignore);
  }
}

async function openUnnamed(folder: string, mode: number): Promise<number | undefined> {
  const flag = native().unnamedFileFlag;
  if (flag === undefined) return undefined;
  const file = await open(folder, flag | constants.O_WRONLY, mode).catch(ignore);
  // It gets its name through /proc, which a chroot may lack.
  if (file === undefined || (await stat(`/proc/self/fd/${file}`).catch(ignore))) return file;
  await close(file);
  return undefined;
}

/** A file on its way to replacing another. Where the system allows, it has no name until it is whole. */
export class DraftFile {
  #open = true;

  private constructor(
    readonly descriptor: number,
    private readonly path: string,
    private named: boolean,
  ) {}

  static async beside(target: string, mode: number): Promise<DraftFile> {
    const path = join(dirname(target), `${prefixOf(target)}${randomBytes(6).toString('hex')}.tmp`);
    const unnamed = await openUnnamed(dirname(target), mode);
    const descriptor = unnamed ?? (await open(path, 'wx', mode));
    // Shows that it is in use, even to another machine on a network disk.
    native().tryFileLock(descriptor, true);
    return new DraftFile(descriptor, path, unnamed === undefined);
  }

  /** No system call puts an unnamed file over another, so it takes a temporary name for a moment. */
  async takeName(): Promise<void> {
    if (!this.named) await runJob<undefined>((how) => native().nameFile(this.descriptor, this.path, how));
    this.named = true;
  }

  async moveTo(target: string): Promise<void> {
    await this.#close();
    await rename(this.path, target);
  }

  async discard(): Promise<void> {
    await this.#close().catch(ignore);
    if (this.named) await unlink(this.path).catch(ignore);
  }

  /** Only once: its number may belong to another file straight afterwards. */
  async #close(): Promise<void> {
    if (!this.#open) return;
    this.#open = false;
    await close(this.descriptor);
  }
}
