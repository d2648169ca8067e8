// Replays a journal of release 1, whose changes are the arguments of calls.
import { corruptError } from '../../base/errors.js';
import type { TypedArray, ValueType } from '../../base/types.js';
import { ARRAY_KINDS } from '../../base/values.js';
import { type Journal, parseRecord } from '../journal.js';
import type { BuildSettings } from '../settings.js';
import type { Store } from '../store.js';
import { Additions } from './additions.js';
import { appendRevisions } from './append.js';
import type { Existing } from './existing-rows.js';
import { type Changed, growSettings } from './rebuild.js';
import { misfit } from './replay.js';
import { removeFrom, type Trim, trimmed } from './shrink.js';

interface PackedRows {
  name: string;
  type: ValueType;
  values: string;
  times?: string;
  continues?: boolean;
}

type Call =
  | { kind: 'append'; series: PackedRows[]; existing: Existing }
  | { kind: 'remove'; series: string[] }
  | ({ kind: 'trim' } & Trim);

const fromBase64 = (type: ValueType, text: string): TypedArray =>
  new ARRAY_KINDS[type](new Uint8Array(Buffer.from(text, 'base64')).buffer);

async function apply(store: Store, call: Call, settings: BuildSettings): Promise<Changed> {
  if (call.kind === 'remove') return removeFrom(store, call.series, settings);
  if (call.kind === 'trim') return trimmed(store, call, settings);
  if (call.kind !== 'append') throw corruptError('it is of no known kind');
  const series = call.series.map(({ type, values, times, ...rest }) => ({
    ...rest,
    values: fromBase64(type, values),
    times: times === undefined ? undefined : fromBase64('float64', times),
  }));
  // The rows were acknowledged as they stand, so none of the rules that came later applies.
  const additions = new Additions(store, Number.isFinite);
  await store.run(additions.takeAll(series), settings);
  return appendRevisions(store, await store.run(additions.finish(), settings), call.existing, settings);
}

/** The index with the journal's changes. `store` stays open. */
export async function replayJournal(store: Store, { path, records }: Journal, signal?: AbortSignal): Promise<Store> {
  let latest = store;
  try {
    for (const record of records) {
      for (const call of parseRecord(record).changes as Call[]) {
        const earlier = latest;
        latest = (await apply(earlier, call, growSettings(earlier, { signal }))).store;
        if (earlier !== store) earlier.close();
      }
    }
    return latest;
  } catch (error) {
    if (latest !== store) latest.close();
    throw misfit(path, error, signal);
  }
}
