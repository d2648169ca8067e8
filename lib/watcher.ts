import { throwIfAborted, wrongType } from './base/errors.js';
import type { AbortOptions, Pattern, Time, Values } from './base/types.js';
import { toTypedArray } from './base/values.js';
import { readTimes, watchSettings } from './engine/watch/check-arguments.js';
import { SeriesWatcher } from './engine/watch/series-watcher.js';
import type { WatchMatch, WatchOptions } from './engine/watch/types.js';
import { engineOf, type OrderIndex } from './order-index.js';
import { checkAbortOptions, checkWatchOptions } from './question/options.js';

/**
 * Finds many patterns in series whose values are still arriving. It keeps only the last values of each series.
 *
 * @example
 * const watcher = new Watcher([[1, 3, 2]]);
 * watcher.push('a', [10, 30]); // []
 * watcher.push('a', [20]); // [{ pattern: 0, series: 'a', offset: 0, score: 1 }]
 */
export class Watcher {
  readonly #watcher: SeriesWatcher;

  constructor(patterns: Iterable<Pattern>, options?: WatchOptions) {
    this.#watcher = new SeriesWatcher(patterns, watchSettings(checkWatchOptions(options)));
  }

  /**
   * Takes the next values of a series, and gives the matches that they complete: by their last value, then by pattern.
   * A call that throws has taken nothing.
   */
  push(series: string, values: Values, times?: Float64Array | readonly Time[]): WatchMatch[] {
    checkName(series);
    const taken = toTypedArray(values, 'the values');
    return this.#watcher.push(series, taken, readTimes(times, taken, series, this.#watcher.lastTimeOf(series)));
  }

  /**
   * Starts each series of an index from its last values there, in place of any that were pushed. Later matches may
   * begin among them, and offsets continue the index's. The index may be closed afterwards.
   */
  async resume(index: OrderIndex, options?: AbortOptions): Promise<void> {
    const store = engineOf(index).values;
    const context = checkAbortOptions(options);
    throwIfAborted(context.signal);
    await this.#watcher.resume(store, context);
  }

  /** Frees what is kept of a series, so that its next value has offset 0. False if there was nothing. */
  forget(series: string): boolean {
    checkName(series);
    return this.#watcher.forget(series);
  }
}

function checkName(series: unknown): void {
  if (typeof series !== 'string') throw wrongType('a name', 'series', series);
}
