import { HttpError } from '../http-error.js';
import type { Limits } from '../limits.js';

const SWEEP_MS = 10;
const MOST_SPARE_CONTROLLERS = 1024;
/** nginx's status for a request that its client gave up. Only the metrics see it. */
export const CLIENT_GONE = 499;

export interface Ticket {
  readonly controller: AbortController;
  readonly connection: { readonly destroyed: boolean };
  readonly deadline: number;
  readonly weight: number;
}

/**
 * Admits queries, and aborts those that run out of time or lose their client. A light search costs less than
 * an AbortController, a timer and a listener would, so controllers are reused and one timer watches every query.
 */
export class QueryQueue {
  readonly #limits: Limits;
  readonly #running = new Set<Ticket>();
  readonly #spare: AbortController[] = [];
  #depth = 0;
  #timer: NodeJS.Timeout | undefined;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  get depth(): number {
    return this.#depth;
  }

  /** An empty queue admits any weight, or a batch larger than the queue could never run. */
  enter(connection: Ticket['connection'], weight: number): Ticket {
    if (this.#depth > 0 && this.#depth + weight > this.#limits.maxQueue) {
      throw new HttpError(503, 'ERR_SMI_OVERLOADED', 'The server has too many queries in progress. Try again shortly.');
    }
    const controller = this.#spare.pop() ?? new AbortController();
    const ticket = { controller, connection, weight, deadline: performance.now() + this.#limits.timeout };
    this.#running.add(ticket);
    this.#depth += weight;
    this.#timer ??= setInterval(() => this.#sweep(), SWEEP_MS).unref();
    return ticket;
  }

  leave(ticket: Ticket): void {
    this.#running.delete(ticket);
    this.#depth -= ticket.weight;
    const { controller } = ticket;
    if (!controller.signal.aborted && this.#spare.length < MOST_SPARE_CONTROLLERS) this.#spare.push(controller);
  }

  #sweep(): void {
    if (this.#running.size === 0) {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
    const now = performance.now();
    for (const { controller, connection, deadline } of this.#running) {
      if (controller.signal.aborted) continue;
      if (connection.destroyed) {
        controller.abort(new HttpError(CLIENT_GONE, 'ERR_SMI_ABORTED', 'The client closed the connection.'));
      } else if (now > deadline) {
        const message = `The query took more than ${this.#limits.timeout} ms. Longer patterns are usually quicker.`;
        controller.abort(new HttpError(504, 'ERR_SMI_TIMEOUT', message));
      }
    }
  }
}
