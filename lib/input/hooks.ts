// How the commands that write an index learn what the readers inferred, and tell them what an index expects.
import type { ReadOptions } from './options.js';

/** Options that a reader settled by itself, and whether it found the newest row first. */
export type Inferred = ReadOptions & { newestFirst?: boolean };

export interface Hooks {
  onInferred?: (inferred: Inferred) => void;
  /** A series of the file `stem` took `name`. `own` is what the file called it, and is empty if nothing. */
  onNamed?: (name: string, own: string, stem: string) => void;
  /** Under `maxGap`, a row with no value lies just where the mark of a silence would. */
  onOwnGap?: (name: string, time: number) => void;
  /** A file or folder is about to be read. */
  onPath?: (path: string) => void;
  /** Under `allColumns`, the column of this name held no value. */
  onEmptyColumn?: (name: string) => void;
  /** A wall time was taken as `earlier`, and nothing in its file rules out `later`. */
  onUnsureTime?: (earlier: number, later: number) => void;
  /** Options that come from an index, and give way if a table lacks the columns that they name. */
  remembered?: ReadOptions;
  /** The remembered column was itself inferred. */
  columnWasInferred?: boolean;
  /** Under `allColumns`, a named column with no cells gives a series of gaps. */
  keepsEmptyColumns?: boolean;
  /** Two rows in the hour that repeats are oldest first, even if the clock goes back between them. */
  oldestFirst?: boolean;
}

/** A symbol keeps the hooks out of the public options, and still survives their copying. */
const HOOKS = Symbol('hooks');

export function withHooks(options: ReadOptions, hooks: Hooks): ReadOptions {
  return Object.assign({ [HOOKS]: hooks }, options);
}

export function hooksOf(options: ReadOptions): Hooks {
  return (options as { [HOOKS]?: Hooks })[HOOKS] ?? {};
}
