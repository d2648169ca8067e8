// The one budget for our own work on the event loop.
import { performance } from 'node:perf_hooks';
import timers from 'node:timers';

// Taken now, so that a test's fake timers cannot stop a query.
export const { setImmediate: inNextTurn } = timers;

/** How long one priority's work may hold the event loop before timers and I/O have their turn. */
export const LONGEST_TURN_MS = 2;

/**
 * Lets work through for a short while in each turn of the event loop, first come first served. Without it, Node would
 * deliver finished jobs for as long as handling one starts another.
 */
class TurnBudget {
  #endsAt: number | undefined;
  readonly #waiting: (() => void)[] = [];

  run(work: () => void): void {
    if (this.#waiting.length === 0 && this.#hasTime()) return work();
    this.#waiting.push(work);
    inNextTurn(this.#wakeOne);
  }

  /** `laterMs` is for work that Node does later in the turn, such as reading a socket, which no clock of ours sees. */
  take(laterMs = 0): Promise<void> {
    return new Promise((resolve) => this.run(() => resolve(void (this.#endsAt! -= laterMs))));
  }

  #hasTime(): boolean {
    const now = performance.now();
    if (this.#endsAt === undefined) inNextTurn(() => (this.#endsAt = undefined));
    return now < (this.#endsAt ??= now + LONGEST_TURN_MS);
  }

  // Each waiter has a callback of its own, since Node settles promises between two and the clock then counts their work.
  readonly #wakeOne = (): void => void (this.#hasTime() ? this.#waiting.shift()!() : inNextTurn(this.#wakeOne));
}

/** The results of light queries have a budget of their own, so that they never queue behind long work. */
export const turns = { light: new TurnBudget(), heavy: new TurnBudget() };
