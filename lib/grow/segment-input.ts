// Reads a new segment's values and times out of the old index and what is added.
import { OwnInput, type OwnValues } from '../store/build.js';
import type { CatalogueBuilder, TimeReader } from '../store/catalogue-builder.js';
import type { Contents, Part } from '../store/contents.js';
import type { Store } from '../store/store.js';
import type { SeriesInfo, TypedArray, ValueType } from '../types.js';
import { allocate, type CheckedSeries, copyInto, typeOf } from '../values.js';
import { type AsyncRunner, PAUSE, type Steps } from '../work/steps.js';

/** One series' share of the new segment: its old values from offset `from` on, after a lead, and then the new ones. */
export interface Entry {
  name: string;
  old: SeriesInfo | undefined;
  parts: readonly Part[];
  from: number;
  lead: number;
  added: readonly CheckedSeries[];
}

/** Old values are read this many at a time, from however many series. */
const BATCH_VALUES = 1 << 21;
const BATCH_SERIES = 1 << 12;

/** Staging this many values, or listing this many series, takes the event loop well under a millisecond. */
const READ_LENGTH = 1 << 17;
const SERIES_PER_STEP = 64;

function asType(type: ValueType, values: TypedArray): TypedArray {
  if (typeOf(values) === type) return values;
  const converted = allocate(type, values.length);
  copyInto(converted, 0, values);
  return converted;
}

/** Offsets [from, to) of an entry's old series. Its first read starts with its lead. */
interface Read {
  entry: Entry;
  from: number;
  to: number;
}

function* inBatches(entries: readonly Entry[]): Generator<Read[]> {
  let [batch, size]: [Read[], number] = [[], 0];
  for (const entry of entries) {
    const length = entry.old?.length ?? 0;
    let { from } = entry;
    do {
      const to = Math.min(length, from + READ_LENGTH);
      batch.push({ entry, from, to });
      size += to - from + entry.lead;
      from = to;
      if (size < BATCH_VALUES && batch.length < BATCH_SERIES) continue;
      yield batch;
      [batch, size] = [[], 0];
    } while (from < length);
  }
  yield batch;
}

const leadOf = ({ entry, from }: Read): number => (from === entry.from ? entry.lead : 0);

/** The old and the new values of one batch, given the old ones end to end. */
function* piecesOf(batch: readonly Read[], all: TypedArray): Generator<OwnValues> {
  const type = typeOf(all);
  let at = 0;
  for (const read of batch) {
    const { entry, from, to } = read;
    yield { values: all.subarray(at, (at += leadOf(read) + to - from)), continues: from > entry.from };
    if (to === (entry.old?.length ?? 0))
      for (const { values } of entry.added) yield { values: asType(type, values), continues: true };
  }
}

/** The new segment's values. */
async function* batchesOf(
  store: Store,
  runner: AsyncRunner,
  entries: readonly Entry[],
  type: ValueType,
): AsyncGenerator<Iterable<OwnValues>> {
  for (const batch of inBatches(entries)) {
    const ranges: number[] = [];
    for (const read of batch) {
      const start = read.entry.old?.start ?? 0;
      ranges.push(start + read.from - leadOf(read), start + read.to);
    }
    yield piecesOf(batch, asType(type, await runner.run(store.gather(ranges))));
  }
}

/** An entry's old times, and then its new ones. They are asked for in order. */
function timesOf(contents: Contents, entry: Entry): TimeReader {
  const oldCount = (entry.old?.length ?? 0) - entry.from;
  let [piece, used] = [0, 0];
  return (from, to, out, at) => {
    if (from < oldCount) contents.readTimes(entry.parts, entry.from + from, entry.from + to, out, at);
    for (let next = Math.max(from, oldCount); next < to; piece++, used = 0) {
      const times = entry.added[piece].times as Float64Array;
      while (used < times.length && next < to) out[at + next++ - from] = times[used++];
      if (used < times.length) return;
    }
  };
}

/** Empty series keep their place and the type. */
function* listEntries(
  contents: Contents,
  entries: readonly Entry[],
  type: ValueType,
  catalogue: CatalogueBuilder,
): Steps {
  for (const [i, entry] of entries.entries()) {
    const { name, old, from, added } = entry;
    const length = added.reduce((sum, { values }) => sum + values.length, (old?.length ?? 0) - from);
    const hasTimes = old?.hasTimes ?? added[0].times !== undefined;
    yield* catalogue.addChecked(name, type, length, hasTimes ? timesOf(contents, entry) : undefined);
    if (i % SERIES_PER_STEP === 0) yield PAUSE;
  }
}

export function segmentInput(store: Store, runner: AsyncRunner, entries: readonly Entry[], type: ValueType): OwnInput {
  return new OwnInput(batchesOf(store, runner, entries, type), (catalogue) =>
    listEntries(store.contents, entries, type, catalogue),
  );
}
