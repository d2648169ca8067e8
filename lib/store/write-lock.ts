import { AsyncLocalStorage } from 'node:async_hooks';
import { createHash } from 'node:crypto';
import type { Stats } from 'node:fs';
import { basename, dirname } from 'node:path';

import { SmiError, throwIfAborted } from '../base/errors.js';
import type { Handle } from '../base/native/binding.js';
import { native } from '../base/native/load.js';
import { close, open } from '../base/system/fs.js';
import { resolveTarget, statusIfAny, writing } from '../base/system/write-target.js';
import { orAbort } from '../base/work/abort.js';

const LONGEST_PAUSE_MS = 100;

export interface WriteLockOptions {
  /** Ends the wait. `work` has to watch it for itself. */
  readonly signal?: AbortSignal | undefined;
  /** Called once, if another writer has the lock. */
  readonly onWait?: (() => void) | undefined;
  /** The work does not depend on the old file, so it need not be refused if that changes. */
  readonly overwrites?: boolean;
}

function versionOf(status: Stats | undefined): string | undefined {
  return status && `${status.ino} ${status.size} ${status.mtimeMs}`;
}

/** The right to replace one file, among the threads and processes of one machine. */
export class WriteLock {
  #handle: Handle<'lock'> | undefined;
  #expected: { readonly version: string | undefined } | undefined;

  /** `target` is the real path behind `path`. */
  constructor(
    readonly path: string,
    readonly target: string,
  ) {}

  async take({ signal, onWait }: WriteLockOptions): Promise<void> {
    await writing(this.path, this.#prepare());
    for (let attempt = 0; !this.#tryToTake(); attempt++) {
      if (attempt === 0) onWait?.();
      // The wait is random, so that two writers who gave way to each other do not collide again.
      const pause = Math.random() * Math.min(2 ** (attempt + 1), LONGEST_PAUSE_MS);
      await orAbort(new Promise((resolve) => setTimeout(resolve, pause)), signal);
    }
  }

  // A folder that may be written but not listed cannot be locked, nor can any on some systems. Writing still works
  // there, guarded by `checkUnchanged` alone.
  async #prepare(): Promise<void> {
    const folder = await open(dirname(this.target), 'r').catch((error: unknown) => {
      if ((error as NodeJS.ErrnoException).code !== 'EACCES') throw error;
      return undefined;
    });
    if (folder === undefined) return;
    try {
      const byte = createHash('sha256').update(basename(this.target)).digest().readUIntBE(0, 6);
      this.#handle = native().newNameLock(folder, byte);
    } finally {
      await close(folder);
    }
  }

  #tryToTake(): boolean {
    try {
      return this.#handle === undefined || native().tryNameLock(this.#handle);
    } catch {
      return true;
    }
  }

  /** From now on, `checkUnchanged` expects this file. */
  expect(status: Stats | undefined): void {
    this.#expected = { version: versionOf(status) };
  }

  /** The holder has put this file in place. */
  replacedBy(status: Stats): void {
    if (this.#expected) this.expect(status);
  }

  /** Catches writers that the lock does not reach: `cp`, or another machine on a network disk. */
  async checkUnchanged(): Promise<void> {
    if (!this.#expected) return;
    const version = versionOf(await writing(this.path, statusIfAny(this.target)));
    if (version !== undefined && version !== this.#expected.version) {
      throw new SmiError(
        'ERR_SMI_CONFLICT',
        `Cannot write ${this.path}: another writer changed it meanwhile. It was left as it is; try again.`,
      );
    }
  }

  release(): void {
    if (this.#handle) native().release(this.#handle);
  }
}

/** The locks of the `withWriteLock` calls that the running code is inside. */
const enclosing = new AsyncLocalStorage<readonly WriteLock[]>();
/** The locks whose work has not ended. A timer that the work started may outlast it. */
const lent = new Set<WriteLock>();

/** Gives `work` the lock for `path`: that of an enclosing `withWriteLock`, or else one taken for it. */
export async function holdingLock<Result>(
  path: string,
  options: WriteLockOptions,
  work: (lock: WriteLock) => Promise<Result>,
): Promise<Result> {
  throwIfAborted(options.signal);
  const target = await resolveTarget(path);
  const held = enclosing.getStore()?.find((lock) => lock.target === target && lent.has(lock));
  if (held) return work(held);
  const lock = new WriteLock(path, target);
  try {
    await lock.take(options);
    return await work(lock);
  } finally {
    lock.release();
  }
}

/**
 * Runs `work`, which may read and replace the file, while every other writer of `path` waits. Writes that `work` itself
 * makes pass. The file need not exist, and the lock ends with its process, however that ends.
 */
export function withWriteLock<Result>(
  path: string,
  work: () => Promise<Result>,
  options: WriteLockOptions = {},
): Promise<Result> {
  return holdingLock(path, options, async (lock) => {
    if (lent.has(lock)) return work();
    if (!options.overwrites) lock.expect(await writing(path, statusIfAny(lock.target)));
    lent.add(lock);
    try {
      return await enclosing.run([...(enclosing.getStore() ?? []), lock], work);
    } finally {
      lent.delete(lock);
      // Before Node 24, it slows every promise of the process for as long as it is on.
      if (lent.size === 0) enclosing.disable();
    }
  });
}
