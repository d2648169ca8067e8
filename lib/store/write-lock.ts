import { createHash } from 'node:crypto';
import type { Stats } from 'node:fs';
import { basename, dirname } from 'node:path';
import { isCoded, SmiError, throwIfAborted } from '../base/errors.js';
import type { Handle } from '../base/native/binding.js';
import { native } from '../base/native/load.js';
import { systemCodeOf } from '../base/system/file-error.js';
import { close, open } from '../base/system/fs.js';
import { resolveTarget, statusIfAny, writing } from '../base/system/write-target.js';
import { orAbort } from '../base/work/abort.js';

const LONGEST_PAUSE_MS = 100;

/** A waiter that has tried this often no longer gives way to the one before it, which may have been suspended. */
const ATTEMPTS_IN_QUEUE = 50;

export interface WriteLockOptions {
  /** Ends the wait. `work` has to watch it for itself. */
  readonly signal?: AbortSignal | undefined;
  /** Called once, if another writer has the lock. */
  readonly onWait?: (() => void) | undefined;
}

function stampOf(status: Stats | undefined): string | undefined {
  return status && `${status.ino} ${status.size} ${status.mtimeMs}`;
}

export function conflictError(path: string): SmiError {
  const cause =
    'a program that takes no lock changed it meanwhile. The file that is there now lacks this change; try again';
  return new SmiError('ERR_SMI_CONFLICT', `Cannot write ${path}: ${cause}.`);
}

export function busyError(): SmiError {
  return new SmiError('ERR_SMI_OVERLOADED', 'Another program is writing the index file. Try again shortly.');
}

/** The right to write one file, among the threads and processes of one machine. */
export class WriteLock {
  #expected: { readonly stamp: string | undefined } | undefined;

  /** `target` is the real path behind `path`. */
  constructor(
    readonly path: string,
    readonly target: string,
  ) {}

  /** From now on, `checkUnchanged` expects the file that is there now, or that one. */
  async expect(status?: Stats): Promise<void> {
    this.#expected = { stamp: stampOf(status ?? (await writing(this.path, statusIfAny(this.target)))) };
  }

  /** Catches writers that the lock does not reach: `cp`, or another machine on a network disk. */
  async checkUnchanged(): Promise<void> {
    if (!this.#expected) return;
    const stamp = stampOf(await writing(this.path, statusIfAny(this.target)));
    if (stamp !== undefined && stamp !== this.#expected.stamp) throw conflictError(this.path);
  }
}

async function newLock(target: string): Promise<Handle<'lock'>> {
  const folder = await open(dirname(target), 'r');
  try {
    return native().newNameLock(folder, createHash('sha256').update(basename(target)).digest().readUIntBE(0, 6));
  } finally {
    await close(folder);
  }
}

async function take(handle: Handle<'lock'>, { signal, onWait }: WriteLockOptions): Promise<void> {
  for (let attempt = 0; !native().tryNameLock(handle, attempt >= ATTEMPTS_IN_QUEUE); attempt++) {
    if (attempt === 0) onWait?.();
    // The wait is random, so that two writers who gave way to each other do not collide again.
    const pause = Math.random() * Math.min(2 + attempt / 2, LONGEST_PAUSE_MS);
    await orAbort(new Promise((resolve) => setTimeout(resolve, pause)), signal);
  }
}

/** Writing without the lock could undo another writer's work. */
function refuseUnlocked(path: string, cause: unknown): never {
  if (isCoded(cause) && cause.code !== 'ERR_SMI_SYSTEM') throw cause;
  const code = systemCodeOf(cause);
  const reason = code === 'EACCES' ? 'you may not list its folder' : `the system refused (${code})`;
  throw new SmiError('ERR_SMI_IO', `Cannot write ${path}: it cannot be locked, since ${reason}.`, { cause });
}

/**
 * Runs `work` while every other writer of `path` waits. The file need not exist, and the lock ends with its process,
 * however that ends.
 */
export async function withWriteLock<Result>(
  path: string,
  work: (lock: WriteLock) => Promise<Result>,
  options: WriteLockOptions = {},
): Promise<Result> {
  throwIfAborted(options.signal);
  const target = await resolveTarget(path);
  const handle = await newLock(target).catch((error: unknown) => refuseUnlocked(path, error));
  try {
    await take(handle, options).catch((error: unknown) => refuseUnlocked(path, error));
    return await work(new WriteLock(path, target));
  } finally {
    native().release(handle);
  }
}
