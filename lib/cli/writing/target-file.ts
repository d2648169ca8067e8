import { randomBytes } from 'node:crypto';
import { accessSync, constants, fstatSync, statSync, type BigIntStats } from 'node:fs';
import { rename, rm, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { fileError } from '../../errors.js';
import { UsageError } from '../terminal/failure.js';
import { interruptible } from '../terminal/interrupt.js';

/** `undefined` for a file that cannot be looked at: whoever opens it gives the reason. */
export function statusOf(path: string): BigIntStats | undefined {
  try {
    return path === '-' ? fstatSync(0, { bigint: true }) : statSync(path, { bigint: true });
  } catch {
    return undefined;
  }
}

/** Refuses, before any long work, a target that cannot be written or that is an input under any of its names. */
export function checkTarget(target: string, inputs: readonly string[]): void {
  if (target === '-' || target === '') throw new UsageError(`Expected a file to write but received "${target}".`);
  const existing = statusOf(target);
  if (existing && !existing.isFile()) {
    throw new UsageError(
      `${target} is ${existing.isDirectory() ? 'a folder' : 'no regular file'}. Name a file to write.`,
    );
  }
  if (existing && inputs.map(statusOf).some((input) => input?.dev === existing.dev && input.ino === existing.ino)) {
    throw new UsageError(`${target} is also an input, and would be overwritten. Name another file to write.`);
  }
  try {
    accessSync(dirname(target), constants.W_OK);
  } catch (error) {
    throw fileError('write', target, error);
  }
}

/** Leaves either the whole new file or what was there before. */
export function replaceFile(path: string, content: string | AsyncIterable<Uint8Array>): Promise<void> {
  const temporary = join(dirname(path), `.smi-${randomBytes(6).toString('hex')}.tmp`);
  return interruptible(async (signal) => {
    try {
      await writeFile(temporary, content, { flag: 'wx', flush: true, signal });
      await rename(temporary, path);
    } catch (error) {
      await rm(temporary, { force: true });
      throw fileError('write', path, error);
    }
  });
}
