import { constants } from 'node:os';

import { type Coded, isCoded, SmiError } from '../errors.js';

const SYSTEM_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EROFS: 'the file system is read-only',
  EFBIG: 'the file would pass the size limit',
};

/** A rename cannot replace a mount point. Writing in place could, but a crash would then leave half a file. */
export const MOUNTED_ALONE =
  'it is mounted as a single file, which cannot be replaced. It was left as it is. Mount its folder instead';

/** Such as `ENOSPC`. It goes by the number, since libuv has no name for some, and the addon's errors have their own code. */
export function systemCodeOf(error: unknown): string {
  const { errno = 0, code = '' } = (error ?? {}) as NodeJS.ErrnoException;
  return Object.entries(constants.errno).find(([, number]) => number === -errno)?.[0] ?? code;
}

export function isOutOfRoom({ cause }: Error): boolean {
  return ['ENOSPC', 'EDQUOT', 'EFBIG'].includes(systemCodeOf(cause));
}

/** For a change that can be read now, and may or may not be there after a power cut. */
export function uncertainError(path: string, cause: unknown): SmiError {
  const outcome = 'The change may or may not have been made. Look at the index before you repeat it.';
  return new SmiError('ERR_SMI_UNCERTAIN', `${fileError('write', path, cause).message} ${outcome}`, { cause });
}

/** Words a failed system call for the file it concerned. Errors that are already coded pass through. */
export function fileError(action: 'read' | 'write', path: string, cause: unknown): Coded {
  if (isCoded(cause) && cause.code !== 'ERR_SMI_SYSTEM') return cause;
  const { message, syscall } = cause as NodeJS.ErrnoException;
  const code = systemCodeOf(cause);
  const reason = code === 'EBUSY' && syscall === 'rename' ? MOUNTED_ALONE : (SYSTEM_CAUSES[code] ?? message);
  return new SmiError('ERR_SMI_IO', `Cannot ${action} ${path}: ${reason}.`, { cause });
}
