import { outOfRange, SmiError } from '../../base/errors.js';
import type { TypedArray, ValueType } from '../../base/types.js';
import {
  allocate,
  type CheckedSeries,
  checkSeries,
  copyInto,
  fitDoubles,
  mixedTypesError,
  sliceOf,
  typeOf,
} from '../../base/values.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';
import { checkOneTimeEach, TimeCopier } from '../check-times.js';
import type { Store } from '../store.js';
import type { Revision } from './revision.js';

const CHUNK_LENGTH = 1 << 13;

/** Cuts short arrays out of long ones. A buffer for each of thousands of series mostly keeps the garbage collector busy. */
class ArrayPool {
  readonly #chunks = new Map<ValueType, { values: TypedArray; used: number }>();

  take(type: ValueType, length: number): TypedArray {
    if (length > CHUNK_LENGTH / 8) return allocate(type, length);
    let chunk = this.#chunks.get(type);
    if (chunk === undefined || chunk.used + length > CHUNK_LENGTH)
      this.#chunks.set(type, (chunk = { values: allocate(type, CHUNK_LENGTH), used: 0 }));
    return chunk.values.subarray(chunk.used, (chunk.used += length));
  }

  takeTimes(length: number): Float64Array {
    return this.take('float64', length) as Float64Array;
  }
}

/** New values are copied and checked this many at a time, which takes the event loop about a millisecond. */
export const COPY_LENGTH = 1 << 18;
const SERIES_PER_STEP = 64;

function checkHasTimes({ name, values, times }: CheckedSeries, hasTimes: boolean): void {
  if (hasTimes !== (times !== undefined)) {
    const cause = hasTimes ? 'has times, and the new values have none' : 'has no times, and the new values have';
    throw new SmiError(
      'ERR_SMI_MIXED_TIMES',
      `The series ${JSON.stringify(name)} ${cause}. All values of a series have times, or none has.`,
    );
  }
  if (hasTimes) checkOneTimeEach(times, values.length, name);
}

function* joined(type: ValueType, pieces: readonly TypedArray[]): Steps<TypedArray> {
  const whole = allocate(
    type,
    pieces.reduce((sum, { length }) => sum + length, 0),
  );
  let at = 0;
  for (const piece of pieces) {
    for (let from = 0; from < piece.length; from += COPY_LENGTH) {
      copyInto(whole, at + from, piece.subarray(from, from + COPY_LENGTH));
      yield PAUSE;
    }
    at += piece.length;
  }
  return whole;
}

/** Checks and copies what is appended. Whether it starts a segment or is merged into one depends on its whole size. */
export class Additions {
  readonly #revisions: Revision[] = [];
  readonly #names = new Set<string>();
  readonly #pool = new ArrayPool();
  /** The last series' pieces after its first. */
  #morePieces: Pick<Revision, 'values' | 'times'>[] = [];
  #timeCopier = new TimeCopier('');

  constructor(
    private readonly store: Store,
    private readonly isTime?: (time: number) => boolean,
  ) {}

  *takeAll(items: Iterable<unknown>): Steps {
    for (const item of items) yield* this.take(item);
  }

  *take(item: unknown): Steps {
    const last = this.#revisions.at(-1);
    const series = checkSeries(item, last?.name);
    const { name, continues } = series;
    const { length } = series.values;
    const old = continues ? last!.old : this.store.find(name);
    if (!continues) {
      if (this.#names.size === this.#names.add(name).size) throw outOfRange('a name not yet used', 'a series', name);
      this.#timeCopier = new TimeCopier(name, -Infinity, this.isTime);
    }
    checkHasTimes(series, old?.length ? old.hasTimes : (continues ? last! : series).times !== undefined);
    const values = this.#pool.take(typeOf(series.values), length);
    const times = series.times && this.#pool.takeTimes(length);
    for (let from = 0; from < length; from += COPY_LENGTH) {
      if (from > 0) yield PAUSE;
      const to = Math.min(length, from + COPY_LENGTH);
      copyInto(values, from, sliceOf(series.values, from, to));
      if (times) this.#timeCopier.copy(sliceOf(series.times!, from, to) as Float64Array, times, from);
    }
    if (continues) {
      this.#morePieces.push({ values, times });
    } else {
      if (this.#morePieces.length > 0) yield* this.#joinPieces();
      this.#revisions.push({ name, old, goes: false, dropped: 0, edits: [], values, times });
    }
    if (continues || length > SERIES_PER_STEP || this.#revisions.length % SERIES_PER_STEP === 0) yield PAUSE;
  }

  /** The revisions have no edits yet. */
  *finish(): Steps<Revision[]> {
    yield* this.#joinPieces();
    return this.#revisions;
  }

  /** Those of the last series. */
  *#joinPieces(): Steps {
    if (this.#morePieces.length === 0) return;
    const last = this.#revisions[this.#revisions.length - 1];
    const pieces = [last, ...this.#morePieces.splice(0)].filter(({ values }) => values.length > 0);
    const values = pieces.map((piece) => piece.values);
    const types = new Set(values.map(typeOf));
    if (types.size > 1 && !values.every(fitDoubles)) throw mixedTypesError(last.name);
    const times = pieces.map((piece) => piece.times!);
    last.values = yield* joined(types.size === 1 ? [...types][0] : 'float64', values);
    last.times &&= (yield* joined('float64', times)) as Float64Array;
  }
}
