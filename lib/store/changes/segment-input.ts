// Reads a new segment's values and times out of the old index and what is added.
import type { TypedArray, ValueType } from '../../base/types.js';
import { allocate, copyInto, typeOf } from '../../base/values.js';
import { type AsyncRunner, PAUSE, type Steps } from '../../base/work/steps.js';
import { OwnInput, type OwnValues } from '../build.js';
import type { CatalogueBuilder, TimeReader } from '../catalogue-builder.js';
import type { Contents } from '../contents.js';
import type { Store } from '../store.js';
import type { Entry } from './plan.js';

/** Old values are read this many at a time, from however many series. */
const BATCH_VALUES = 1 << 21;
const BATCH_READS = 1 << 13;

/** Staging this many values, or listing this many series, takes the event loop well under a millisecond. */
const READ_LENGTH = 1 << 17;
const SERIES_PER_STEP = 64;

function asType(type: ValueType, values: TypedArray): TypedArray {
  if (typeOf(values) === type) return values;
  const converted = allocate(type, values.length);
  copyInto(converted, 0, values);
  return converted;
}

/** Some values of an entry: new ones at those offsets of `added`, or else old ones at those positions. */
interface Read {
  added: TypedArray | undefined;
  from: number;
  to: number;
  continues: boolean;
}

function* inBatches(entries: readonly Entry[]): Generator<Read[]> {
  let [batch, size]: [Read[], number] = [[], 0];
  for (const { old, revision, lead, spans } of entries) {
    let continues = false;
    for (let at = 0; at < spans.length; at += 2) {
      const added = at % 4 === 2 ? revision?.values : undefined;
      const origin = at % 4 === 2 ? 0 : (old?.start ?? 0);
      const end = origin + spans[at + 1];
      for (let from = origin + spans[at] - (at === 0 ? lead : 0); from < end; from += READ_LENGTH) {
        const to = Math.min(end, from + READ_LENGTH);
        batch.push({ added, from, to, continues });
        continues = true;
        if ((size += to - from) < BATCH_VALUES && batch.length < BATCH_READS) continue;
        yield batch;
        [batch, size] = [[], 0];
      }
    }
  }
  yield batch;
}

/** The values of one batch, given its old ones end to end. */
function* piecesOf(batch: readonly Read[], olds: TypedArray): Generator<OwnValues> {
  const type = typeOf(olds);
  let at = 0;
  for (const { added, from, to, continues } of batch) {
    const values = added
      ? asType(type, to - from === added.length ? added : added.subarray(from, to))
      : olds.subarray(at, (at += to - from));
    yield { values, continues };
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
    for (const { added, from, to } of batch) if (!added) ranges.push(from, to);
    yield piecesOf(batch, asType(type, await runner.run(store.gather(ranges))));
  }
}

/** An entry's times, span after span. They are asked for in order. */
function timesOf(contents: Contents, { old, revision, spans }: Entry): TimeReader {
  let [span, next] = [0, spans[0]];
  return (from, to, out, at) => {
    for (let left = to - from; left > 0;) {
      while (next === spans[span + 1]) next = spans[(span += 2)];
      const count = Math.min(left, spans[span + 1] - next);
      if (span % 4 === 0) contents.readTimes(old!, next, next + count, out, at);
      else for (let row = 0; row < count; row++) out[at + row] = revision!.times![next + row];
      next += count;
      at += count;
      left -= count;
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
  for (let number = 0; number < entries.length; number++) {
    const entry = entries[number];
    yield* catalogue.addChecked(entry.name, type, entry.length, entry.hasTimes ? timesOf(contents, entry) : undefined);
    if (number % SERIES_PER_STEP === 0) yield PAUSE;
  }
}

export function segmentInput(store: Store, runner: AsyncRunner, entries: readonly Entry[], type: ValueType): OwnInput {
  return new OwnInput(batchesOf(store, runner, entries, type), (catalogue) =>
    listEntries(store.contents, entries, type, catalogue),
  );
}
