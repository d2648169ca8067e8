import { LONGEST_TURN_MS } from './turns.js';

/** Adds up the work that one query has done, in milliseconds of one thread. Time spent in a queue is no work. */
export class Meter {
  spent = 0;
  /** Once more is spent, the next `gate` calls `outgrow`. */
  allowance = Infinity;
  #wait: Promise<void> | undefined;

  /** `outgrow` sets a new allowance or aborts the query. It returns a promise if the query must wait. */
  constructor(private readonly outgrow?: () => Promise<void> | undefined) {}

  charge(milliseconds: number): void {
    this.spent += milliseconds;
  }

  /** For a step on the event loop. The charge is capped, since a long step is mostly a garbage collection or a lost core. */
  chargeSince(start: number): void {
    this.charge(Math.min(performance.now() - start, LONGEST_TURN_MS));
  }

  /** To be asked before more work is started. Gives a promise if that work must wait. Check for an abort afterwards. */
  gate(): Promise<void> | undefined {
    if (this.#wait !== undefined || this.spent <= this.allowance) return this.#wait;
    return (this.#wait = this.outgrow?.()?.then(() => {
      this.#wait = undefined;
      return this.gate();
    }));
  }
}

// A query's signal already reaches every place where its work is run.
const meters = new WeakMap<AbortSignal, Meter>();

/** Work that starts with this signal from now on is charged to the meter. Work under way keeps the meter it began with. */
export function attachMeter(signal: AbortSignal, meter: Meter): void {
  meters.set(signal, meter);
}

export function meterOf(signal: AbortSignal | undefined): Meter | undefined {
  return signal && meters.get(signal);
}

/** Runs one step of a generator on the event loop, at the meter's expense. */
export function meteredStep<Yielded, Result, Given>(
  meter: Meter | undefined,
  steps: Generator<Yielded, Result, Given>,
  given: Given,
): IteratorResult<Yielded, Result> {
  if (meter === undefined) return steps.next(given);
  const start = performance.now();
  const step = steps.next(given);
  meter.chargeSince(start);
  return step;
}
