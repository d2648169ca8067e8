// A change to an index as plain data, which a journal can hold and replay.
import { corruptError, isCoded, throwIfAborted } from '../../base/errors.js';
import type { TypedArray, ValueType } from '../../base/types.js';
import { ARRAY_KINDS, typeOf } from '../../base/values.js';
import { type Journal, parseRecord } from '../journal.js';
import { naming } from '../read-index.js';
import type { Store } from '../store.js';
import { appendTo } from './append.js';
import type { Existing } from './existing-rows.js';
import type { Changed } from './rebuild.js';
import { removeFrom, trimmed } from './shrink.js';

export interface Rows {
  name: string;
  values: TypedArray;
  times?: Float64Array | undefined;
  continues?: boolean;
}

export type Change =
  | { kind: 'append'; series: readonly Rows[]; existing: Existing }
  | { kind: 'remove'; series: readonly string[] }
  | { kind: 'trim'; before?: number; keep?: number; series?: readonly string[] };

export async function applyChange(store: Store, change: Change, signal?: AbortSignal): Promise<Changed> {
  store.checkOpen();
  if (change.kind === 'append') return appendTo(store, change.series, { existing: change.existing, signal });
  if (change.kind === 'remove') return removeFrom(store, change.series, { signal });
  if (change.kind !== 'trim') throw corruptError('it has a change of no known kind');
  return trimmed(store, { before: change.before, keep: change.keep, series: change.series, signal });
}

type Packed = Omit<Rows, 'values' | 'times'> & { type: ValueType; values: string; times?: string | undefined };

const toBase64 = ({ buffer, byteOffset, byteLength }: TypedArray): string =>
  Buffer.from(buffer, byteOffset, byteLength).toString('base64');

const fromBase64 = (type: ValueType, text: string): TypedArray =>
  new ARRAY_KINDS[type](new Uint8Array(Buffer.from(text, 'base64')).buffer);

/** Values go as their bytes, since JSON's numbers hold neither gaps nor 64-bit integers. */
export function encodeChanges(changes: readonly Change[]): string {
  const pack = ({ values, times, ...rest }: Rows): Packed => ({
    ...rest,
    type: typeOf(values),
    values: toBase64(values),
    times: times && toBase64(times),
  });
  return JSON.stringify({
    changes: changes.map((change) =>
      change.kind === 'append' ? { ...change, series: change.series.map(pack) } : change,
    ),
  });
}

function decodeChanges({ changes }: Record<string, unknown>): Change[] {
  const unpack = ({ type, values, times, ...rest }: Packed): Rows => ({
    ...rest,
    values: fromBase64(type, values),
    times: times === undefined ? undefined : (fromBase64('float64', times) as Float64Array),
  });
  return (changes as Change[]).map((change) =>
    change.kind === 'append' ? { ...change, series: (change.series as unknown as Packed[]).map(unpack) } : change,
  );
}

/** These say nothing about the journal. */
const MISHAPS = ['ERR_SMI_OUT_OF_MEMORY', 'ERR_SMI_CLOSED'];

/**
 * The index after the journal's records from that one on. `index` stays open. The changes are made one by one, as their
 * writer made them, so that the result has the version that it announced.
 */
export async function replay(
  index: Store,
  { path, records }: Journal,
  from: number,
  signal: AbortSignal | undefined,
): Promise<Store> {
  let latest = index;
  try {
    for (const record of records.slice(from)) {
      for (const change of decodeChanges(parseRecord(record))) {
        const earlier = latest;
        latest = (await applyChange(earlier, change, signal)).store;
        if (earlier !== index) earlier.close();
      }
    }
    return latest;
  } catch (error) {
    if (latest !== index) latest.close();
    throwIfAborted(signal);
    if (isCoded(error) && MISHAPS.includes(error.code)) throw error;
    throw naming(path, corruptError(`a change does not fit its index (${(error as Error).message})`));
  }
}
