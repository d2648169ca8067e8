import { getSystemErrorMap } from 'node:util';

import { type Coded, isCoded, SmiError } from '../errors.js';

const SYSTEM_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  EFBIG: 'the file would pass the size limit',
};

/** A rename cannot replace a mount point. Writing in place could, but a crash would then leave half a file. */
export const MOUNTED_ALONE =
  'it is mounted as a single file, which cannot be replaced. It was left as it is. Mount its folder instead';

/** Words a failed system call for the file it concerned. Errors that are already coded pass through. */
export function fileError(action: 'read' | 'write', path: string, cause: unknown): Coded {
  if (isCoded(cause) && cause.code !== 'ERR_SMI_SYSTEM') return cause;
  const { errno, message, syscall } = cause as NodeJS.ErrnoException;
  const code = getSystemErrorMap().get(errno ?? 0)?.[0] ?? (cause as NodeJS.ErrnoException).code ?? '';
  const reason = code === 'EBUSY' && syscall === 'rename' ? MOUNTED_ALONE : (SYSTEM_CAUSES[code] ?? message);
  return new SmiError('ERR_SMI_IO', `Cannot ${action} ${path}: ${reason}.`, { cause });
}
