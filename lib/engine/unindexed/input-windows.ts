import { NoSeriesError } from '../../base/errors.js';
import type { TypedArray } from '../../base/types.js';
import { type CheckedSeries, checkSeries, concatenated, sliceOf } from '../../base/values.js';
import { checkOneTimeEach } from '../../store/check-times.js';
import { type Cut, cutToScope, firstStartIn } from '../scope/cut.js';
import { noTimesError, type ScopeSettings } from '../scope/scope-settings.js';

/** Consecutive values of one series, and the position of the first. */
export interface Excerpt {
  values: TypedArray;
  position: number;
}

const NOTHING = new Float64Array(0);

/** Cuts series as they come, with no index, into excerpts that together hold each window in scope once. */
export class InputWindows {
  #position = 0;
  #name: string | undefined;
  /** A copy of the last values in scope, which a window may share with a piece that continues their series. */
  #tail: TypedArray = NOTHING;
  /** With `latest`: the series' last window so far. It is given once the series has ended. */
  #latest: Excerpt[] = [];
  readonly #unseen: Set<string>;
  #sawTimes: boolean | undefined;

  constructor(
    private readonly scope: ScopeSettings,
    private readonly length: number,
    private readonly windowsPerExcerpt: number,
  ) {
    this.#unseen = new Set(scope.series);
  }

  /** Whether more input could still show that the scope is sound. */
  get scopeIsInDoubt(): boolean {
    return this.#unseen.size > 0 || (this.scope.byTime && this.#sawTimes !== true);
  }

  /** The excerpts point into the caller's arrays, whose lengths are noted now. */
  take(item: unknown): Iterable<Excerpt> {
    const series = checkSeries(item, this.#name);
    const { name, continues } = series;
    const { length } = this;
    const start = this.#position;
    const cut = this.#cutPiece(series);
    this.#position += series.values.length;
    this.#name = name;
    const ended = continues ? [] : this.#latest.splice(0);
    if (!continues) this.#tail = NOTHING;
    if (cut === undefined || cut.from >= cut.to) return ended;

    const values = series.values.subarray(cut.from - start, cut.to - start);
    const position = cut.from;
    const before = this.#tail.subarray(Math.max(0, this.#tail.length - length + 1));
    const joint = {
      values: concatenated(before, values.subarray(0, length - 1), name),
      position: position - before.length,
    };
    const last = values.length >= length ? values : joint.values;
    this.#tail = concatenated(NOTHING, last.subarray(Math.max(0, last.length - length)), name);
    const first = firstStartIn({ ...cut, from: joint.position }, length, this.scope.latest);
    if (!this.scope.latest)
      return this.#excerpts(first, [joint, joint.values.length], [{ values, position }, values.length]);
    this.#latest = first + length === cut.to ? [{ values: this.#tail, position: first }] : [];
    return ended;
  }

  /** To be called at the input's end. Gives the excerpts that waited for it. */
  finish(): Iterable<Excerpt> {
    for (const name of this.#unseen) throw new NoSeriesError(name, 'input');
    if (this.#sawTimes === false) throw noTimesError();
    return this.#latest.splice(0);
  }

  /** The windows that start at position `first` or later. */
  *#excerpts(first: number, ...wholes: [Excerpt, size: number][]): Generator<Excerpt> {
    const overlap = this.length - 1;
    for (const [{ values, position }, size] of wholes) {
      for (let at = Math.max(0, first - position); at + overlap < size; at += this.windowsPerExcerpt) {
        const end = Math.min(size, at + this.windowsPerExcerpt + overlap);
        yield { values: sliceOf(values, at, end), position: position + at };
      }
    }
  }

  #cutPiece({ name, values, times }: CheckedSeries): Cut | undefined {
    const { scope } = this;
    if (scope.series?.has(name) === false) return undefined;
    this.#unseen.delete(name);
    if (scope.byTime) {
      this.#sawTimes ||= times !== undefined;
      if (times !== undefined) checkOneTimeEach(times, values.length, name);
    }
    return cutToScope(scope, this.#position, values.length, times && ((at) => times[at]));
  }
}
