import type { TypedArray } from '../../base/types.js';
import type { Listed } from '../series-table.js';

/** What a change does to one series. Offsets count in the series as it was. */
export interface Revision {
  name: string;
  /** Absent for a new series. */
  old: Listed | undefined;
  /** The series is removed. */
  goes: boolean;
  /** How many values are dropped from its front. */
  dropped: number;
  /** Four numbers each, ascending: the old values at [from, to) give way to the new ones at [newFrom, newTo). */
  edits: number[];
  /** Our own copy of the new rows. */
  values: TypedArray;
  times: Float64Array | undefined;
}

export const EDIT_FIELDS = 4;

const NO_VALUES = new Float64Array(0);

export function trimming(old: Listed, dropped: number): Revision {
  return { name: old.name, old, goes: dropped === old.length, dropped, edits: [], values: NO_VALUES, times: undefined };
}

/** Adds an edit after the others, as a part of the last if the two touch. */
export function addEdit({ edits }: Revision, from: number, to: number, newFrom: number, newTo: number): void {
  const last = edits.length - EDIT_FIELDS;
  if (last < 0 || edits[last + 1] !== from || edits[last + 3] !== newFrom) edits.push(from, to, newFrom, newTo);
  else [edits[last + 1], edits[last + 3]] = [to, newTo];
}

/** What an append did with its rows. */
export interface Outcome {
  added: number;
  /** Rows that the index already had, with the same values. */
  skipped: number;
  replaced: number;
  /** How many more gaps mark silences than before. */
  marked: number;
  /** The rows that were skipped and replaced, for each series that had any. */
  met: ReadonlyMap<string, { skipped: number; replaced: number }>;
  /** The names of the series that it changed, and of those that it started. */
  changed: string[];
  started: string[];
}

/** A series with no values has times or not as its first rows say. */
export function startsAfresh(revision: Revision | undefined): boolean {
  return (
    revision?.old?.length === 0 && revision.edits.length > 0 && revision.old.hasTimes !== (revision.times !== undefined)
  );
}
