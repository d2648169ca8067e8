import { getSystemErrorMap } from 'node:util';
import { isNativeError } from 'node:util/types';

/** Every error of this package has one of these as its `code`. Codes are stable; messages are not. */
export type ErrorCode = `ERR_SMI_${string}`;

export type Coded<Base extends Error = Error> = Base & { code: ErrorCode };

/** Bad data or a failed operation. Misuse is a `TypeError` or a `RangeError` instead. */
export class SmiError extends Error {
  override name = 'SmiError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
  }
}

export function isCoded(error: unknown): error is Coded {
  // Not instanceof: in a vm context, such as Jest's, the addon's errors belong to another realm.
  return isNativeError(error) && 'code' in error && String(error.code).startsWith('ERR_SMI_');
}

function describe(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value.length > 40 ? `${value.slice(0, 40)}…` : value);
  if (typeof value === 'bigint') return `${value}n`;
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  return `an object of type ${Object.prototype.toString.call(value).slice(8, -1)}`;
}

function mismatch(expected: string, subject: string, received: unknown): string {
  return `Expected ${expected} for ${subject} but received ${describe(received)}.`;
}

export function wrongType(expected: string, subject: string, received: unknown): Coded<TypeError> {
  return Object.assign(new TypeError(mismatch(expected, subject, received)), { code: 'ERR_SMI_INVALID_TYPE' as const });
}

export function outOfRange(expected: string, subject: string, received: unknown): Coded<RangeError> {
  return Object.assign(new RangeError(mismatch(expected, subject, received)), {
    code: 'ERR_SMI_OUT_OF_RANGE' as const,
  });
}

export function aborted(signal: AbortSignal): SmiError {
  const error = new SmiError('ERR_SMI_ABORTED', 'The operation was aborted.', { cause: signal.reason });
  error.name = 'AbortError';
  return error;
}

export function throwIfAborted(signal: AbortSignal | undefined): void {
  if (signal?.aborted) throw aborted(signal);
}

const SYSTEM_CAUSES: Readonly<Record<string, string>> = {
  ENOENT: 'no such file or folder',
  EACCES: 'permission denied',
  EISDIR: 'it is a folder',
  ENOTDIR: 'part of the path is not a folder',
  ENOSPC: 'the disk is full',
  EROFS: 'the file system is read-only',
  EFBIG: 'the file would pass the size limit',
};

/** Words a failed system call for the file it concerned. Errors that are already coded pass through. */
export function fileError(action: 'read' | 'write', path: string, cause: unknown): Coded {
  if (isCoded(cause) && cause.code !== 'ERR_SMI_SYSTEM') return cause;
  const { errno, message } = cause as NodeJS.ErrnoException;
  const code = getSystemErrorMap().get(errno ?? 0)?.[0] ?? (cause as NodeJS.ErrnoException).code ?? '';
  return new SmiError('ERR_SMI_IO', `Cannot ${action} ${path}: ${SYSTEM_CAUSES[code] ?? message}.`, { cause });
}

/** Worded as native code words it: the cause alone. `open` and `verify` add the file's name. */
export function corruptError(cause: string): SmiError {
  return new SmiError('ERR_SMI_CORRUPT', cause);
}
