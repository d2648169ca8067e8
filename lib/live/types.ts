import type { AbortOptions, AppendOptions, Input, OpenOptions, Time, TrimOptions } from '../base/types.js';

/** One value, as a database or a queue gives it. Other keys are ignored. */
export interface Row {
  series: string | number | bigint;
  /** Text is ISO 8601, in the index's zone unless it has an offset. Absent in a series with no times. */
  time?: Time | string;
  /** `null`, NaN and the index's missing marks are gaps. Text is a decimal number, as drivers give a NUMERIC. */
  value: number | bigint | string | null;
}

export type LiveInput = Input | Row | Iterable<Row> | AsyncIterable<Row>;

/** What holds for every write to an index, by any front. */
export interface LiveSettings {
  /** That of times with no offset, such as `'Europe/Berlin'`. Default: UTC. */
  zone?: string;
  /** Values that stand for no value, and become gaps. */
  missing?: readonly (string | number)[];
  /** A longer silence between two rows becomes a gap: milliseconds, or a duration such as `'90m'`. */
  maxGap?: number | string;
}

export interface LiveOptions extends OpenOptions {
  /** Refuse writes, and never change the file. */
  readOnly?: boolean;
  /** If there is no file, start an empty index, with these settings if any. One that exists must have them. */
  create?: boolean | LiveSettings;
  /** Gets the failures that belong to no call, and lose nothing: of following and of folding. Default: a process warning. */
  onError?: (error: Error) => void;
}

export interface LiveWriteOptions extends AbortOptions {
  /** Fail, and change nothing, unless the index has this version. */
  version?: string;
}

export interface LiveAppendOptions extends LiveWriteOptions, Pick<AppendOptions, 'existing'> {}

export interface LiveTrimOptions extends LiveWriteOptions, Pick<TrimOptions, 'before' | 'since' | 'keep' | 'series'> {}

export interface WriteResult {
  /** That of the index once the write, and those that shared its sync, are in it. */
  version: string;
}

export interface AppendResult extends WriteResult {
  added: number;
  /** Rows that the index already had. */
  skipped: number;
  replaced: number;
}
