import { firstWhere } from '../store/bisect.js';
import { checkOneTimeEach } from '../store/check-times.js';
import type { TypedArray } from '../types.js';
import { type CheckedSeries, checkSeries, concatenated, sliceOf } from '../values.js';
import { noSeriesError, noTimesError, type ScopeSettings } from '../scope/scope-settings.js';

/** Values of one series, and the position of the first. */
export interface Stretch {
  values: TypedArray;
  position: number;
}

const NOTHING = new Float64Array(0);

/** Cuts series as they come, with no index, into stretches that together hold each window in scope once. */
export class InputWindows {
  #position = 0;
  #name: string | undefined;
  /** The last values in scope, which a window may share with a piece that continues their series. */
  #tail: TypedArray = NOTHING;
  readonly #unseen: Set<string>;
  #sawTimes: boolean | undefined;

  constructor(
    private readonly scope: ScopeSettings,
    private readonly length: number,
    private readonly stretchSize: number,
  ) {
    this.#unseen = new Set(scope.series);
  }

  /** Whether more input could still show that the scope is sound. */
  get scopeIsInDoubt(): boolean {
    return this.#unseen.size > 0 || (this.scope.byTime && this.#sawTimes !== true);
  }

  /** The stretches point into the caller's arrays, whose lengths are noted now. */
  take(item: unknown): Iterable<Stretch> {
    const series = checkSeries(item, this.#name);
    const { name, continues } = series;
    const overlap = this.length - 1;
    const [from, to] = this.#partInScope(series);
    const values = series.values.subarray(from, to);
    const position = this.#position + from;
    this.#position += series.values.length;
    this.#name = name;
    if (!continues) this.#tail = NOTHING;
    if (from >= to) return [];

    const seam = concatenated(this.#tail, values.subarray(0, overlap), name);
    const seamPosition = position - this.#tail.length;
    const last = to - from >= overlap ? values : seam;
    this.#tail = concatenated(NOTHING, last.subarray(Math.max(0, last.length - overlap)), name);
    return this.#cut({ values: seam, position: seamPosition }, { values, position }, to - from);
  }

  *#cut(seam: Stretch, { values, position }: Stretch, size: number): Generator<Stretch> {
    const overlap = this.length - 1;
    if (seam.values.length > overlap) yield seam;
    for (let at = 0; at + overlap < size; at += this.stretchSize)
      yield { values: sliceOf(values, at, Math.min(size, at + this.stretchSize + overlap)), position: position + at };
  }

  /** To be called at the input's end. */
  checkScope(): void {
    for (const name of this.#unseen) throw noSeriesError(name, 'input');
    if (this.#sawTimes === false) throw noTimesError();
  }

  #partInScope({ name, values, times }: CheckedSeries): [from: number, to: number] {
    const { scope } = this;
    if (scope.series?.has(name) === false) return [0, 0];
    this.#unseen.delete(name);
    const clamp = (position: number): number => Math.min(values.length, Math.max(0, position - this.#position));
    const [from, to] = [clamp(scope.start), clamp(scope.end)];
    if (!scope.byTime) return [from, to];
    this.#sawTimes ||= times !== undefined;
    if (times === undefined) return [0, 0];
    checkOneTimeEach(times, values.length, name);
    const firstFrom = (time: number): number => firstWhere(times.length, (i) => times[i] >= time);
    return [Math.max(from, firstFrom(scope.from)), Math.min(to, firstFrom(scope.to))];
  }
}
