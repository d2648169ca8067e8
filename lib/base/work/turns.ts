/** How long our own work may hold the event loop before timers and I/O have their turn. */
export const LONGEST_TURN_MS = 2;

/**
 * Node delivers finished jobs until none is left. If handling one starts another, and threads finish them faster than
 * they are handled, that is never. A gate lets callbacks through for a short while in each turn of the event loop.
 */
export class TurnGate {
  #closesAt: number | undefined;

  pass(callback: () => void): void {
    const now = performance.now();
    if (this.#closesAt === undefined) {
      this.#closesAt = now + LONGEST_TURN_MS;
      setImmediate(() => (this.#closesAt = undefined));
    }
    if (now < this.#closesAt) callback();
    else setImmediate(() => this.pass(callback));
  }
}

const waiting: (() => void)[] = [];
let turnEndsAt: number | undefined;

function startTurn(): void {
  turnEndsAt = performance.now() + LONGEST_TURN_MS;
  setImmediate(() => {
    turnEndsAt = undefined;
    if (waiting.length === 0) return;
    startTurn();
    waiting.shift()?.();
  });
}

/**
 * To be awaited between two steps of long work on the event loop. All such work shares one allowance in each turn of the
 * loop, however many callers there are, and takes turns.
 */
export function takeTurn(): Promise<void> | undefined {
  if (turnEndsAt === undefined) return void startTurn();
  return performance.now() < turnEndsAt ? undefined : new Promise((resolve) => waiting.push(resolve));
}
