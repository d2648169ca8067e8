import { aborted, SmiError, throwIfAborted } from '../errors.js';
import type { Task } from '../native/binding.js';
import { native } from '../native/load.js';
import { watchAbort } from './abort.js';

export function closedError(): SmiError {
  return new SmiError('ERR_SMI_CLOSED', 'The index is closed.');
}

/** Runs one native job now. An abort asks it to stop, and it rejects once it has. */
export function runJob<Result>(
  task: Task<Result>,
  signal?: AbortSignal,
  discard?: (result: Result) => void,
): Promise<Result> {
  return new Promise((resolve, reject) => {
    throwIfAborted(signal);
    const job = task((error, result) => {
      stopWatching();
      if (signal?.aborted && !error) discard?.(result);
      if (signal?.aborted) reject(aborted(signal));
      else if (error) reject(error);
      else resolve(result);
    }) as number;
    const stopWatching = watchAbort(signal, () => native().cancel(job));
  });
}

/** Light jobs are whole queries, and pass heavy ones, which are slices of longer work. */
export type Lane = 'light' | 'heavy';

interface Job {
  task: Task<unknown>;
  signal: AbortSignal | undefined;
  resolve(result: unknown): void;
  reject(error: unknown): void;
}

/** So that a stream of light queries cannot starve a heavy one. */
const LIGHT_JOBS_PER_HEAVY = 16;

/** Keeps at most `threads` native jobs of one index running. */
export class Scheduler {
  readonly #waiting: Record<Lane, Job[]> = { light: [], heavy: [] };
  readonly #running = new Set<number>();
  #lightInARow = 0;
  #closed = false;

  constructor(readonly threads: number) {}

  get hasFreeThread(): boolean {
    return this.#running.size < this.threads;
  }

  /** A job whose signal has aborted by its turn is not started. */
  run<Result>(task: Task<Result>, lane: Lane, signal?: AbortSignal): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.#waiting[lane].push({ task: task as Task<unknown>, signal, resolve, reject });
      this.#fill();
    });
  }

  close(): void {
    this.#closed = true;
    for (const job of this.#running) native().cancel(job);
    this.#fill();
  }

  #next(): Job | undefined {
    const { light, heavy } = this.#waiting;
    if (light.length > 0 && (heavy.length === 0 || this.#lightInARow++ < LIGHT_JOBS_PER_HEAVY)) return light.shift();
    this.#lightInARow = 0;
    return heavy.shift();
  }

  #fill(): void {
    while (this.hasFreeThread || this.#closed) {
      const job = this.#next();
      if (job === undefined) return;
      try {
        this.#start(job);
      } catch (error) {
        job.reject(error);
      }
    }
  }

  #start(job: Job): void {
    if (this.#closed) throw closedError();
    const { signal } = job;
    throwIfAborted(signal);
    const id = job.task((error, result) => {
      stopWatching();
      this.#running.delete(id);
      this.#fill();
      if (this.#closed) job.reject(closedError());
      else if (signal?.aborted) job.reject(aborted(signal));
      else if (error) job.reject(error);
      else job.resolve(result);
    }) as number;
    const stopWatching = watchAbort(signal, () => native().cancel(id));
    this.#running.add(id);
  }
}
