import type { Background, Handle } from './binding.js';

/** What native/binding/replacing.cpp exports. */
export interface ReplacingBinding {
  /** `O_TMPFILE`, where the system has it. */
  readonly unnamedFileFlag?: number;
  /** Not yet taken. It keeps a copy of the folder's descriptor, and lets go once that and the caller's are closed. */
  newNameLock(folder: number, byte: number): Handle<'lock'>;
  /** False while another holds it. Throws where the system has no such locks. */
  tryNameLock(lock: Handle<'lock'>, jumpsQueue: boolean): boolean;
  /** `flock`, without waiting. It lasts until the file is closed. */
  tryFileLock(file: number, exclusive: boolean): boolean;
  /** Gives an unnamed file its first name. */
  nameFile(file: number, path: string, how: Background<undefined> | undefined): number | undefined;
  /** Copies a file's POSIX access control list. */
  copyAccessList(from: string, to: number, how: Background<undefined> | undefined): number | undefined;
}
