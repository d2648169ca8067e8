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

  /** To be asked before more work is started. Gives a promise if that work must wait. Check for an abort afterwards. */
  gate(): Promise<void> | undefined {
    if (this.#wait !== undefined || this.spent <= this.allowance) return this.#wait;
    return (this.#wait = this.outgrow?.()?.then(() => {
      this.#wait = undefined;
      return this.gate();
    }));
  }
}

/** What a piece of work runs under: the signal that stops it, and the meter that it is charged to. */
export interface Context {
  readonly signal?: AbortSignal;
  readonly meter?: Meter;
}
