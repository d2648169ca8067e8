// A change to an index, and its payload: the bytes that a log holds and that a version is derived from.
import type { Reading, TypedArray, ValueType } from '../../base/types.js';
import { joinedAs, sliceOf } from '../../base/values.js';
import { eachInSteps, PAUSE, runSteps, type Steps } from '../../base/work/steps.js';
import { versionFrom } from '../facts.js';
import { hashAfter, type LogRecord } from '../log.js';
import { EDIT_FIELDS, type Revision } from './revision.js';

/** It says what becomes of each series, and not which call asked for that. So replaying it decides nothing. */
export interface Change {
  revisions: readonly Revision[];
  type: ValueType;
  gaps: number;
  /** Only if it differs from the index's. */
  reading?: Reading | undefined;
  /** The keys of those that it adds, if any. */
  ownGaps?: readonly string[] | undefined;
}

/** A revision in the payload's JSON. */
export interface LoggedRevision {
  name: string;
  /** How many new rows go in. */
  rows?: number;
  timed?: true;
  /** Three numbers each: the old values at [from, to) give way to so many new ones. Absent if all go at the end. */
  edits?: number[];
  dropped?: number;
  goes?: true;
}

const REVISIONS_PER_CHUNK = 1024;
const ROWS_PER_CHUNK = 1 << 16;

export function rowsIn({ edits }: Revision): number {
  let rows = 0;
  for (let at = 0; at < edits.length; at += EDIT_FIELDS) rows += edits[at + 3] - edits[at + 2];
  return rows;
}

/** Whether every old value keeps its offset. */
export function onlyExtends({ old, goes, dropped, edits }: Revision): boolean {
  return !goes && dropped === 0 && (edits.length === 0 || edits[0] === (old?.length ?? 0));
}

function logged(revision: Revision): LoggedRevision {
  const { name, goes, dropped, edits, times } = revision;
  if (goes) return { name, goes };
  if (dropped > 0) return { name, dropped };
  const entry: LoggedRevision = { name, rows: rowsIn(revision), timed: times && true };
  if (onlyExtends(revision)) return entry;
  entry.edits = [];
  for (let at = 0; at < edits.length; at += EDIT_FIELDS)
    entry.edits.push(edits[at], edits[at + 1], edits[at + 3] - edits[at + 2]);
  return entry;
}

/** The values or the times of the rows that go in, end to end. */
function* packed(revisions: readonly Revision[], part: 'values' | 'times', type: ValueType): Generator<Uint8Array> {
  let [pieces, size]: [TypedArray[], number] = [[], 0];
  const flush = (): Uint8Array => {
    const { buffer } = joinedAs(type, pieces);
    [pieces, size] = [[], 0];
    return new Uint8Array(buffer);
  };
  for (const { edits, [part]: items } of revisions) {
    for (let at = 0; items && at < edits.length; at += EDIT_FIELDS) {
      for (let from = edits[at + 2]; from < edits[at + 3]; from += ROWS_PER_CHUNK) {
        const to = Math.min(edits[at + 3], from + ROWS_PER_CHUNK);
        pieces.push(sliceOf(items, from, to));
        if ((size += to - from + ROWS_PER_CHUNK / REVISIONS_PER_CHUNK) >= ROWS_PER_CHUNK) yield flush();
      }
    }
  }
  yield flush();
}

/** Gives the payload to `take` in chunks. */
function* spell({ revisions, type, gaps, reading, ownGaps }: Change, take: (chunk: Uint8Array) => void): Steps {
  take(Buffer.from(`${JSON.stringify({ type, gaps, reading, ownGaps }).slice(0, -1)},"series":[`));
  yield* eachInSteps(Math.ceil(revisions.length / REVISIONS_PER_CHUNK), 1, (chunk) => {
    const some = revisions.slice(chunk * REVISIONS_PER_CHUNK, (chunk + 1) * REVISIONS_PER_CHUNK);
    take(Buffer.from((chunk > 0 ? ',' : '') + JSON.stringify(some.map(logged)).slice(1, -1)));
  });
  take(Buffer.from(']}\n'));
  for (const chunks of [packed(revisions, 'values', type), packed(revisions, 'times', 'float64')]) {
    for (const chunk of chunks) {
      take(chunk);
      yield PAUSE;
    }
  }
}

export function* versionAfter(version: string, change: Change): Steps<string> {
  const hash = hashAfter(version);
  yield* spell(change, (chunk) => hash.update(chunk));
  return versionFrom(hash);
}

function* payloadOf(change: Change): Steps<Buffer> {
  const chunks: Uint8Array[] = [];
  yield* spell(change, (chunk) => chunks.push(chunk));
  return Buffer.concat(chunks);
}

/** Each has a change, and the version that it leads to. */
export async function recordsOf(
  steps: readonly { version: string; change?: Change | undefined }[],
): Promise<LogRecord[]> {
  const records: LogRecord[] = [];
  for (const { version, change } of steps) records.push({ version, payload: await runSteps(payloadOf(change!)) });
  return records;
}
