// Long work is written once, as a generator that yields waves of native tasks, and is then run either way.

import { throwIfAborted } from '../errors.js';
import type { Task } from '../native/binding.js';
import { orAbort } from './abort.js';
import { meteredStep, meterOf } from './meter.js';
import { LIGHT, type Scheduler } from './scheduler.js';
import { takeTurn, TurnGate } from './turns.js';

/**
 * Effort is roughly nanoseconds of one thread. The figures come from profiles, but only their ratios decide anything,
 * and a wrong choice costs time, never a match.
 *
 * This much is one native call: short enough for a light query to wait behind, long enough to hide the hand-over.
 */
export const SLICE_EFFORT = 3_000_000;

/** Tasks that may run side by side. An empty wave only lets the event loop turn, if it has waited long. */
export type Wave = readonly Task<unknown>[];
export type Steps<Result = void> = Generator<Wave, Result, unknown[]>;

/** A query whose arguments have been checked. */
export interface Work<Result> {
  steps: Steps<Result>;
  signal: AbortSignal | undefined;
}

export const PAUSE: Wave = [];

export function* all<Result>(tasks: readonly Task<Result>[]): Steps<Result[]> {
  return (yield tasks) as Result[];
}

export function* one<Result>(task: Task<Result>): Steps<Result> {
  return (yield* all([task]))[0];
}

const takingGate = new TurnGate();

/** Hands a task's result to `take` without waiting for the others, so that the results of a wave are never all held. */
export function whenDone<Result>(task: Task<Result>, take: (result: Result) => void): Task<void> {
  return (how) => {
    if (how === undefined) return take(task() as Result);
    const done = (error: Error | null, result: Result, spent: number): void => {
      const start = performance.now();
      try {
        if (!error) take(result);
      } catch (thrown) {
        error = thrown as Error;
      }
      how.done(error, undefined, spent + performance.now() - start);
    };
    return task({ ...how, done: (...outcome) => takingGate.pass(() => done(...outcome)) }) as number;
  };
}

/** Calls `visit` with each number below `count`, and pauses after every `perStep`. */
export function* eachInSteps(count: number, perStep: number, visit: (index: number) => void): Steps {
  for (let from = 0; from < count; from += perStep) {
    if (from > 0) yield PAUSE;
    for (let i = from, to = Math.min(count, from + perStep); i < to; i++) visit(i);
  }
}

export function* inWaves<Item>(items: Iterable<Item>, size: number): Generator<Item[]> {
  let wave: Item[] = [];
  for (const item of items) {
    if (wave.push(item) < size) continue;
    yield wave;
    wave = [];
  }
  if (wave.length > 0) yield wave;
}

export function runSync<Result>(steps: Steps<Result>): Result {
  let step = steps.next();
  while (!step.done) step = steps.next(step.value.map((task) => task()));
  return step.value;
}

/** Work that is a few lone tasks, such as a short extraction or a scan that soon fills its limit, counts as light. */
const LIGHT_TASKS = 4;

/** A metered query no longer counts as light once it has done this much work, in milliseconds. */
const LIGHT_WORK = 1;

/** Work may hold the event loop this long without asking, so that light work never queues behind heavy. */
const FREE_TURN_MS = 0.25;

/** Runs the waves of one job without holding up the event loop. */
export class AsyncRunner {
  #turnStarted = performance.now();
  #tasksRun = 0;

  constructor(
    private readonly scheduler: Scheduler | undefined,
    private readonly signal: AbortSignal | undefined,
    private readonly meter = meterOf(signal),
  ) {}

  async wave(wave: Wave): Promise<unknown[]> {
    const { scheduler, signal, meter } = this;
    let results: unknown[] = [];
    if (scheduler !== undefined && wave.length > 0) {
      this.#tasksRun += wave.length;
      const light = this.#tasksRun <= LIGHT_TASKS && wave.length === 1 && (meter?.spent ?? 0) <= LIGHT_WORK;
      results = await orAbort(
        Promise.all(wave.map((task, i) => scheduler.run(task, light ? LIGHT : i, signal, meter))),
        signal,
      );
      this.#turnStarted = performance.now();
    } else if (this.#hasHeldLoop()) {
      await takeTurn();
      this.#turnStarted = performance.now();
    }
    const wait = meter?.gate();
    if (wait) {
      await wait;
      this.#turnStarted = performance.now();
    }
    throwIfAborted(signal);
    return results;
  }

  /** Runs the work up to its next wave, given the results of the last. */
  step<Result>(steps: Steps<Result>, results: unknown[] = []): IteratorResult<Wave, Result> {
    return meteredStep(this.meter, steps, results);
  }

  async run<Result>(steps: Steps<Result>): Promise<Result> {
    const wait = this.meter?.gate();
    if (wait) await wait;
    throwIfAborted(this.signal);
    let step = this.step(steps);
    while (!step.done) {
      // A pause that need not wait is common, and a promise for each would cost more than the work between two.
      const goesOn = step.value.length === 0 && !this.#hasHeldLoop() && !this.meter?.gate() && !this.signal?.aborted;
      step = this.step(steps, goesOn ? [] : await this.wave(step.value));
    }
    return step.value;
  }

  #hasHeldLoop(): boolean {
    return performance.now() - this.#turnStarted > FREE_TURN_MS;
  }
}
