import { outOfRange, SmiError } from '../errors.js';
import { checkOneTimeEach, TimeCopier } from '../store/check-times.js';
import type { Store } from '../store/store.js';
import { type CheckedSeries, checkSeries, copyInto, sliceOf, typeOf } from '../values.js';
import { PAUSE, type Steps } from '../work/steps.js';
import { ArrayPool } from './array-pool.js';

/** New values are copied and checked this many at a time, which takes the event loop about a millisecond. */
export const COPY_LENGTH = 1 << 18;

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

/** Checks and copies what is appended. Whether it starts a segment or is merged into one depends on its whole size. */
export class Additions {
  readonly byName = new Map<string, CheckedSeries[]>();
  readonly #pool = new ArrayPool();
  #name: string | undefined;
  #hasTimes = false;
  #timeCopier = new TimeCopier('');

  constructor(private readonly store: Store) {}

  *take(item: unknown): Steps {
    const series = checkSeries(item, this.#name);
    const { name, values, times, continues } = series;
    if (!continues) {
      if (this.byName.has(name)) throw outOfRange('a name not yet used', 'a series', name);
      this.#name = name;
      this.#hasTimes = this.store.find(name)?.hasTimes ?? times !== undefined;
      this.#timeCopier = new TimeCopier(name);
    }
    checkHasTimes(series, this.#hasTimes);
    const { length } = values;
    for (let from = 0; from === 0 || from < length; from += COPY_LENGTH) {
      const to = Math.min(length, from + COPY_LENGTH);
      const piece = {
        name,
        values: this.#pool.take(typeOf(values), to - from),
        times: times && this.#pool.takeTimes(to - from),
        continues,
      };
      copyInto(piece.values, 0, sliceOf(values, from, to));
      if (times && piece.times) this.#timeCopier.copy(sliceOf(times, from, to) as Float64Array, piece.times, 0);
      if (from === 0 && !continues) this.byName.set(name, [piece]);
      else this.byName.get(name)?.push(piece);
      yield PAUSE;
    }
  }
}
