import { usableCpus } from '../../base/system/cpu-count.js';
import { Meter } from '../../base/work/meter.js';
import type { Demand } from '../../question/asking.js';
import { clientGone, HttpError } from '../http-error.js';
import type { Limits } from '../limits.js';
import type { Refusals } from './refusals.js';

const SWEEP_MS = 10;
const MOST_SPARE_CONTROLLERS = 1024;
/** An estimate can be far too high, so it refuses nothing until a query of its lane has really waited this long. */
const CONGESTED_MS = 250;
const FADING = 0.9;
/** A moved query holds what it has found while it waits. Its work so far stands for that memory: this much in a lane. */
const MOST_PAUSED_WORK = 4000;

interface LaneKind {
  name: string;
  /** The most estimated work of a query that starts here. */
  work: number;
  /** The metered work after which a query is moved on. It is more, so that a fair estimate is not overruled. */
  allowance: number;
  patterns: number;
  /** So many run at once, and the rest wait. */
  slots: number;
  /** Takes only queries that join a shared pass, and runs no more of their work at once than this. */
  sharedWork?: number;
}

/** A query takes the first lane that allows its work and its patterns. */
const LANES: readonly LaneKind[] = [
  { name: 'light', work: 1, allowance: 5, patterns: 16, slots: Infinity },
  { name: 'shared', work: 500, allowance: 1000, patterns: 16, slots: 256, sharedWork: 2000 },
  { name: 'medium', work: 30, allowance: 60, patterns: Infinity, slots: Math.max(8, 2 * usableCpus()) },
  { name: 'heavy', work: 1000, allowance: 2000, patterns: Infinity, slots: 4 },
  { name: 'bulk', work: Infinity, allowance: Infinity, patterns: Infinity, slots: 2 },
];

export interface Ticket {
  readonly controller: AbortController;
  readonly connection: { readonly destroyed: boolean };
  readonly arrival: number;
  readonly meter: Meter;
  /** When it came to its lane. */
  queued: number;
  started: number;
  lane: Lane;
  readonly patterns: number;
  /** As estimated or, once it has been moved, as metered by then. */
  work: number;
  readonly threads: number;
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

  #runningWork = 0;

  constructor(readonly kind: LaneKind) {}

  /** The work that this lane would charge, or NaN if it does not take such a query. */
  workOf({ patterns, work, addedWork = Infinity }: Demand): number {
    const charged = this.kind.sharedWork === undefined ? work : addedWork;
    return patterns > this.kind.patterns || charged > this.kind.work ? NaN : charged;
  }

  /** Gives a promise if the query has to wait. */
  admit(ticket: Ticket): Promise<void> | undefined {
    this.patterns += ticket.patterns;
    ticket.meter.allowance = this.kind.allowance;
    if (this.waiting.size === 0 && this.#start(ticket)) return undefined;
    return new Promise((resolve) => this.waiting.set(ticket, resolve));
  }

  /** Whether one more query that has begun its work may wait here. */
  canHold({ meter }: Ticket): boolean {
    if (this.waiting.size < this.kind.slots) return true;
    let paused = meter.spent;
    for (const waiter of this.waiting.keys()) paused += waiter.meter.spent;
    return paused <= MOST_PAUSED_WORK;
  }

  /** False if there is no room for it yet. */
  #start(ticket: Ticket): boolean {
    const { slots, sharedWork = Infinity } = this.kind;
    if (this.running.size >= slots || this.#runningWork + ticket.work > sharedWork) return false;
    this.running.add(ticket);
    this.#runningWork += ticket.work;
    return true;
  }

  /** Gives its room to those that wait. */
  end(ticket: Ticket): void {
    this.patterns -= ticket.patterns;
    if (!this.running.delete(ticket)) return this.endWait(ticket);
    this.#runningWork = this.running.size === 0 ? 0 : this.#runningWork - ticket.work;
    for (const next of this.waiting.keys()) {
      if (!this.#start(next)) return;
      next.started = performance.now();
      this.longestRun = Math.max(next.started - ticket.started, FADING * this.longestRun);
      this.endWait(next);
    }
  }

  endWait(ticket: Ticket): void {
    this.waiting.get(ticket)?.();
    this.waiting.delete(ticket);
  }

  isCongested(now: number): boolean {
    const [oldest] = this.waiting.keys();
    return oldest !== undefined && now - oldest.queued > CONGESTED_MS;
  }
}

/**
 * Admits queries to lanes by their work, so that none waits behind a much heavier one or loses its room to one.
 * An estimate picks the first lane, and a query whose metered work outgrows its lane is moved to a heavier one.
 * Aborts those that run out of time or lose their client. A light search costs less than an AbortController, a timer
 * and a listener would, so controllers are reused and one timer watches every query.
 */
export class QueryQueue {
  readonly lanes = LANES.map((kind) => new Lane(kind));
  /** By lane, how many queries have outgrown it. */
  readonly moved = Object.fromEntries(LANES.slice(0, -1).map(({ name }) => [name, 0]));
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
    const lane = this.#laneWithRoom(patterns, demand);
    const work = lane.workOf(demand);
    const controller = this.#spare.pop() ?? new AbortController();
    const meter: Meter = new Meter(() => this.#move(ticket));
    const arrival = performance.now();
    const ticket: Ticket = {
      controller,
      connection,
      arrival,
      meter,
      queued: arrival,
      started: arrival,
      lane,
      patterns,
      work,
      threads,
      turn: undefined,
    };
    ticket.turn = lane.admit(ticket);
    this.#timer ??= setInterval(() => this.#sweep(), SWEEP_MS).unref();
    return ticket;
  }

  leave(ticket: Ticket): void {
    const { controller, lane, meter } = ticket;
    meter.allowance = Infinity;
    if (!controller.signal.aborted && this.#spare.length < MOST_SPARE_CONTROLLERS) this.#spare.push(controller);
    lane.end(ticket);
  }

  /** Gives up the query's place for one in the first lane that allows its work so far, or refuses it. */
  #move(ticket: Ticket): Promise<void> | undefined {
    const { controller, meter, patterns } = ticket;
    if (controller.signal.aborted) return undefined;
    const at = this.lanes.findIndex(({ kind }) => kind.sharedWork === undefined && kind.allowance >= meter.spent);
    const lane = this.lanes[at];
    const others = this.lanes.slice(0, at + 1).reduce((sum, each) => sum + each.patterns, -patterns);
    const isFull = others > 0 && others + patterns > this.limits.maxQueue;
    this.moved[ticket.lane.kind.name]++;
    if (isFull || !lane.canHold(ticket))
      return void controller.abort(this.refusals.refuse(isFull ? 'patterns' : 'work'));
    ticket.lane.end(ticket);
    ticket.lane = lane;
    ticket.work = meter.spent;
    ticket.queued = ticket.started = performance.now();
    return lane.admit(ticket);
  }

  /** Only this lane and lighter ones count. Empty, they admit any batch, or one larger than the queue could never run. */
  #laneWithRoom(patterns: number, demand: Demand): Lane {
    let taken = 0;
    for (const lane of this.lanes) {
      taken += lane.patterns;
      if (Number.isNaN(lane.workOf(demand))) continue;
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
    for (const ticket of lane.waiting.keys()) {
      const { controller, connection, arrival, work, threads } = ticket;
      const late = (congested ? freeAt : now) > arrival + longestWait;
      if (!late && !connection.destroyed) {
        freeAt += work / threads;
        continue;
      }
      controller.abort(connection.destroyed ? clientGone() : this.refusals.refuse('work'));
      lane.endWait(ticket);
    }
  }
}
