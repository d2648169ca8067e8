// Turns the records of a log back into changes, and makes them.
import { corruptError, isCoded, throwIfAborted } from '../../base/errors.js';
import type { TypedArray, ValueType } from '../../base/types.js';
import { allocate, ARRAY_KINDS, joinedAs, VALUE_TYPES } from '../../base/values.js';
import { eachInSteps, listInSteps, PAUSE, runSteps, type Steps } from '../../base/work/steps.js';
import { isCount } from '../json-in-steps.js';
import type { LogRecord } from '../log.js';
import { isKeyList } from '../own-gaps.js';
import { naming } from '../read-index.js';
import { checkReading } from '../settings.js';
import type { Store } from '../store.js';
import type { Change, LoggedRevision } from './change.js';
import { type Changed, growSettings, rebuild } from './rebuild.js';
import { addEdit, type Revision, trimming } from './revision.js';

type Piece = LoggedRevision & Pick<Revision, 'values' | 'times'>;

/** One record, or several in a row that only append. */
interface Run extends Omit<Change, 'revisions'> {
  version: string;
  isJoinable: boolean;
  /** By series. */
  pieces: Map<string, Piece[]>;
}

const SERIES_PER_STEP = 256;

function check(isSound: unknown, what: string): asserts isSound {
  if (!isSound) throw corruptError(`it has wrong ${what}`);
}

function* decode({ version, payload }: LogRecord): Steps<Run> {
  let read = payload.indexOf('\n') + 1;
  const {
    type,
    gaps,
    reading,
    ownGaps = [],
    series,
  } = JSON.parse(payload.toString('utf8', 0, read)) as Change & {
    series: LoggedRevision[];
  };
  check(
    VALUE_TYPES.includes(type) &&
      isCount(gaps) &&
      isKeyList(ownGaps) &&
      series.every(({ name, rows = 0 }) => typeof name === 'string' && isCount(rows)),
    'fields',
  );
  const take = (as: ValueType, entries: readonly LoggedRevision[]): TypedArray => {
    const size = entries.reduce((sum, { rows = 0 }) => sum + rows, 0) * allocate(as, 0).BYTES_PER_ELEMENT;
    return new ARRAY_KINDS[as](new Uint8Array(payload.subarray(read, (read += size))).buffer);
  };
  const [values, times] = [
    take(type, series),
    take(
      'float64',
      series.filter(({ timed }) => timed),
    ) as Float64Array,
  ];
  check(read === payload.length, 'length');
  const pieces = new Map<string, Piece[]>();
  let [row, timedRow] = [0, 0];
  yield* eachInSteps(series.length, SERIES_PER_STEP, (at) => {
    const { name, rows = 0, timed } = series[at];
    const own = {
      values: values.subarray(row, (row += rows)),
      times: timed ? times.subarray(timedRow, (timedRow += rows)) : undefined,
    };
    pieces.set(name, [{ ...series[at], ...own }]);
  });
  const isJoinable = series.every(({ edits, dropped, goes }) => (edits ?? dropped ?? goes) === undefined);
  return { version, type, gaps, reading: checkReading(reading), ownGaps, isJoinable, pieces };
}

/** Hundreds of small appends take no longer as one than the last of them alone. */
function* runsOf(records: readonly LogRecord[]): Steps<Run[]> {
  const runs: Run[] = [];
  for (const record of records) {
    const [last, next] = [runs.at(-1), yield* decode(record)];
    yield PAUSE;
    if (!(last?.isJoinable && next.isJoinable && last.type === next.type)) {
      runs.push(next);
      continue;
    }
    for (const [name, pieces] of next.pieces)
      if (!last.pieces.get(name)?.push(...pieces)) last.pieces.set(name, pieces);
    Object.assign(last, {
      ...next,
      pieces: last.pieces,
      reading: next.reading ?? last.reading,
      ownGaps: [...last.ownGaps!, ...next.ownGaps!],
    });
  }
  return runs;
}

function revisionOf(store: Store, type: ValueType, all: readonly Piece[]): Revision {
  const pieces = all.slice(
    Math.max(
      0,
      all.findIndex(({ values }) => values.length > 0),
    ),
  );
  const [{ name, goes, dropped, edits: given, timed }] = pieces;
  const old = store.find(name);
  const length = old?.length ?? 0;
  if (goes || dropped !== undefined) {
    check(old && (goes || (isCount(dropped) && dropped < length)), 'trims');
    return trimming(old, goes ? length : dropped!);
  }
  const values = joinedAs(
    type,
    pieces.map((piece) => piece.values),
  );
  check(pieces.every((piece) => piece.timed === timed) && (!old?.length || old.hasTimes === (timed === true)), 'times');
  const times = timed
    ? (joinedAs(
        'float64',
        pieces.map((piece) => piece.times!),
      ) as Float64Array)
    : undefined;
  const revision: Revision = { name, old, goes: false, dropped: 0, edits: [], values, times };
  const edits = given ?? (values.length > 0 ? [length, length, values.length] : []);
  let [next, row] = [0, 0];
  for (let at = 0; at < edits.length; at += 3) {
    const [from, to, count] = edits.slice(at, at + 3);
    check([from, to, count].every(isCount) && next <= from && from <= to && to <= length, 'edits');
    addEdit(revision, from, (next = to), row, (row += count));
  }
  check(row === values.length, 'edits');
  return revision;
}

function* changeOf(store: Store, { type, gaps, reading, ownGaps, pieces }: Run): Steps<Change> {
  const lists = [...pieces.values()];
  const revisions = yield* listInSteps(lists.length, SERIES_PER_STEP, (at) => revisionOf(store, type, lists[at]));
  const mayWiden = revisions.some(({ values }) => values.length > 0) && (type === 'float64' || store.length === 0);
  check(type === store.type || mayWiden, 'type');
  return { revisions, type, gaps, reading, ownGaps };
}

/** These say nothing about the file. */
const MISHAPS = ['ERR_SMI_OUT_OF_MEMORY', 'ERR_SMI_CLOSED', 'ERR_SMI_SYSTEM'];

/** The error to give for a stored change that could not be made. */
export function misfit(name: string, error: unknown, signal: AbortSignal | undefined): unknown {
  throwIfAborted(signal);
  if (isCoded(error) && MISHAPS.includes(error.code)) return error;
  return naming(name, corruptError(`a change does not fit its index (${(error as Error).message})`));
}

/** Gives each new version. The caller closes them, but none before the next has been given. */
export async function* replay(
  store: Store,
  records: readonly LogRecord[],
  signal?: AbortSignal,
): AsyncGenerator<Changed> {
  const { name } = store;
  try {
    for (const run of await runSteps(runsOf(records), { signal })) {
      const change = await runSteps(changeOf(store, run), { signal });
      const changed = await rebuild(store, change, growSettings(store, { signal }), { version: run.version });
      ({ store } = changed);
      yield changed;
    }
  } catch (error) {
    throw misfit(name, error, signal);
  }
}

/** The last version. It takes `store` over. */
export async function replayed(store: Store, records: readonly LogRecord[], signal?: AbortSignal): Promise<Store> {
  try {
    for await (const changed of replay(store, records, signal)) {
      store.close();
      ({ store } = changed);
    }
    return store;
  } catch (error) {
    store.close();
    throw error;
  }
}
