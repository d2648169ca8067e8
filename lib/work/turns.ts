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
