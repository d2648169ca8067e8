import { throwIfAborted } from '../errors.js';
import { meteredStep, meterOf } from './meter.js';
import { LONGEST_TURN_MS } from './turns.js';

/** Beyond its first slice, work may go on this long without waiting for a turn. */
const FREE_MS = 0.1;

/** Work for the event loop, which yields after each fraction of a millisecond. */
export type Slices<Result = void> = Generator<void, Result, void>;

/**
 * Shares a short part of each turn of the event loop among all bodies and replies, slice by slice. It is apart from the
 * allowance of `takeTurn`, so that a short reply does not wait a turn for each query that is being planned.
 */
export class Pacer {
  /** Each runs one slice, and tells whether it has more. */
  readonly #jobs: (() => boolean)[] = [];

  /** Short work is done at once. */
  run<Result>(slices: Slices<Result>, signal?: AbortSignal): Result | Promise<Result> {
    const meter = meterOf(signal);
    let first = meteredStep(meter, slices, undefined);
    if (!first.done) {
      const end = performance.now() + FREE_MS;
      while (!first.done && performance.now() < end && !meter?.gate() && !signal?.aborted)
        first = meteredStep(meter, slices, undefined);
    }
    if (first.done) return first.value;
    return new Promise((resolve, reject: (error: Error) => void) => {
      const job = (): boolean => {
        try {
          const wait = meter?.gate();
          if (wait) {
            void wait.then(() => this.#add(job));
            return false;
          }
          throwIfAborted(signal);
          const slice = meteredStep(meter, slices, undefined);
          if (!slice.done) return true;
          resolve(slice.value);
        } catch (error) {
          reject(error as Error);
        }
        return false;
      };
      this.#add(job);
    });
  }

  #add(job: () => boolean): void {
    if (this.#jobs.length === 0) setImmediate(this.#takeTurn);
    this.#jobs.push(job);
  }

  readonly #takeTurn = (): void => {
    const end = performance.now() + LONGEST_TURN_MS;
    for (let job = this.#jobs.shift(); job; job = this.#jobs.shift()) {
      if (job()) this.#jobs.push(job);
      if (performance.now() > end) break;
    }
    if (this.#jobs.length > 0) setImmediate(this.#takeTurn);
  };
}

/** `Array.from({ length }, make)`, with `perSlice` items in a slice. */
export function* listInSlices<Item>(length: number, perSlice: number, make: (at: number) => Item): Slices<Item[]> {
  const items: Item[] = [];
  for (let at = 0; at < length; at++) {
    if (at > 0 && at % perSlice === 0) yield;
    items.push(make(at));
  }
  return items;
}
