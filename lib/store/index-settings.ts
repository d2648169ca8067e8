// What holds for every write to an index and every question about it. It is kept with how the input was read.
import type { DecimalMark } from '../base/parse-number.js';
import { type MaxGap, maxGapOf } from '../base/time/silence.js';
import type { Reading } from '../base/types.js';

export interface IndexSettings {
  /** That of times with no offset. */
  readonly zone: string | undefined;
  /** The words and numbers that stand for no value. */
  readonly missing: readonly string[];
  readonly decimal: DecimalMark;
  /** The longest silence that is no gap. */
  readonly maxGap: MaxGap;
}

/** A part of `info.reading`, in which a program may have put anything. */
export function partOf(reading: Reading | undefined, name: string): Reading {
  const part = reading?.[name];
  return typeof part === 'object' && part !== null ? (part as Reading) : {};
}

export function settingsIn(reading: Reading | undefined): IndexSettings {
  const { zone, missing, decimal, maxGap }: Reading = { ...partOf(reading, 'inferred'), ...partOf(reading, 'given') };
  return {
    zone: typeof zone === 'string' ? zone : undefined,
    missing: Array.isArray(missing) ? missing.map(String) : [],
    decimal: decimal === 'comma' ? 'comma' : 'point',
    maxGap: maxGapOf(maxGap),
  };
}
