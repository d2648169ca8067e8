import { availableParallelism } from 'node:os';
import { clientGone, HttpError } from '../http-error.js';
import type { Limits } from '../limits.js';
import type { Refusals } from './refusals.js';

const SWEEP_MS = 10;
const MOST_SPARE_CONTROLLERS = 1024;
/** An estimate can be far too high, so it refuses nothing until a query of its lane has really waited this long. */
const CONGESTED_MS = 250;
const FADING = 0.9;

/** A query takes the first lane that allows its work and its patterns. `slots` run at once, and the rest wait. */
const LANES = [
  { name: 'light', work: 1, patterns: 16, slots: Infinity },
  { name: 'medium', work: 30, patterns: Infinity, slots: Math.max(8, 2 * availableParallelism()) },
  { name: 'heavy', work: 1000, patterns: Infinity, slots: 4 },
  { name: 'bulk', work: Infinity, patterns: Infinity, slots: 2 },
];

/** What a query will ask of the server, as far as can be told beforehand. */
export interface Demand {
  readonly patterns: number;
  /** Milliseconds of one thread. */
  readonly work: number;
}

export interface Ticket {
  readonly controller: AbortController;
  readonly connection: { readonly destroyed: boolean };
  readonly arrival: number;
  started: number;
  readonly lane: Lane;
  readonly patterns: number;
  /** Estimated milliseconds, with all of the index's threads. */
  readonly duration: number;
  /** Present if the query has to wait. Resolves when it may start, or has been aborted. */
  turn?: Promise<void>;
}

class Lane {
  readonly running = new Set<Ticket>();
  /** In order of arrival, each with the way to end its wait. */
  readonly waiting = new Map<Ticket, () => void>();
  patterns = 0;
  /** The longest that a query lately ran, in milliseconds. It fades with each quicker one. */
  longestRun = 0;

  constructor(readonly kind: (typeof LANES)[number]) {}

  isCongested(now: number): boolean {
    const [oldest] = this.waiting.keys();
    return oldest !== undefined && now - oldest.arrival > CONGESTED_MS;
  }
}

/**
 * Admits queries to lanes by their work, so that none waits behind a much heavier one or loses its room to one.
 * Aborts those that run out of time or lose their client. A light search costs less than an AbortController, a timer
 * and a listener would, so controllers are reused and one timer watches every query.
 */
export class QueryQueue {
  readonly lanes = LANES.map((kind) => new Lane(kind));
  readonly #spare: AbortController[] = [];
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly limits: Limits,
    private readonly refusals: Refusals,
  ) {}

  /** Patterns running or waiting. */
  get depth(): number {
    return this.lanes.reduce((sum, { patterns }) => sum + patterns, 0);
  }

  enter(connection: Ticket['connection'], demand: Demand, threads: number): Ticket {
    const patterns = Math.max(demand.patterns, 1);
    const lane = this.#laneWithRoom(patterns, demand.work);
    const controller = this.#spare.pop() ?? new AbortController();
    const duration = demand.work / threads;
    const arrival = performance.now();
    const ticket: Ticket = { controller, connection, arrival, started: arrival, lane, patterns, duration };
    lane.patterns += patterns;
    if (lane.running.size < lane.kind.slots) lane.running.add(ticket);
    else ticket.turn = new Promise((resolve) => lane.waiting.set(ticket, resolve));
    this.#timer ??= setInterval(() => this.#sweep(), SWEEP_MS).unref();
    return ticket;
  }

  leave(ticket: Ticket): void {
    const { controller, lane } = ticket;
    lane.patterns -= ticket.patterns;
    if (!controller.signal.aborted && this.#spare.length < MOST_SPARE_CONTROLLERS) this.#spare.push(controller);
    if (!lane.running.delete(ticket) || lane.waiting.size === 0) return;
    const [[next, start]] = lane.waiting;
    next.started = performance.now();
    lane.longestRun = Math.max(next.started - ticket.started, FADING * lane.longestRun);
    lane.waiting.delete(next);
    lane.running.add(next);
    start();
  }

  /** Only this lane and lighter ones count. Empty, they admit any batch, or one larger than the queue could never run. */
  #laneWithRoom(patterns: number, work: number): Lane {
    let taken = 0;
    for (const lane of this.lanes) {
      taken += lane.patterns;
      if (work > lane.kind.work || patterns > lane.kind.patterns) continue;
      if (taken === 0 || taken + patterns <= this.limits.maxQueue) return lane;
      break;
    }
    throw this.refusals.refuse('patterns');
  }

  #sweep(): void {
    if (this.depth === 0) {
      clearInterval(this.#timer);
      this.#timer = undefined;
    }
    const now = performance.now();
    for (const lane of this.lanes) {
      this.#sweepRunning(lane, now);
      this.#sweepWaiting(lane, now);
    }
  }

  #sweepRunning({ running }: Lane, now: number): void {
    const { timeout } = this.limits;
    for (const { controller, connection, arrival } of running) {
      if (controller.signal.aborted) continue;
      if (connection.destroyed) {
        controller.abort(clientGone());
      } else if (now > arrival + timeout) {
        const message = `The query took more than ${timeout} ms. A narrower scope or fewer patterns are quicker.`;
        controller.abort(new HttpError(504, 'ERR_SMI_TIMEOUT', message));
      }
    }
  }

  /** Refuses now what would only run out of time later. */
  #sweepWaiting(lane: Lane, now: number): void {
    const congested = lane.isCongested(now);
    const { timeout } = this.limits;
    // Under a lasting overload every query would otherwise start just before its deadline, and none would finish.
    const longestWait = Math.max(timeout - 2 * lane.longestRun, timeout / 2);
    let freeAt = now;
    for (const [ticket, endWait] of lane.waiting) {
      const { controller, connection, arrival, duration } = ticket;
      const late = (congested ? freeAt : now) > arrival + longestWait;
      if (!late && !connection.destroyed) {
        freeAt += duration;
        continue;
      }
      controller.abort(connection.destroyed ? clientGone() : this.refusals.refuse('work'));
      lane.waiting.delete(ticket);
      endWait();
    }
  }
}
