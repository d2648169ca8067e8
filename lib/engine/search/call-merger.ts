import { aborted } from '../../base/errors.js';
import type { SearchSettings } from './search-settings.js';
import type { PatternValues } from '../pattern/read.js';
import { watchAbort } from '../../base/work/abort.js';
import { type Batches, type Leftover, leftoverOf } from './batcher.js';
import { type Answer, readyAnswer } from './ready-answer.js';
import type { Reply } from './reply.js';
import type { Request } from './request.js';
import { LIGHT } from '../../base/work/scheduler.js';

interface Call {
  settings: SearchSettings;
  counting: boolean;
  resolve: (answer: Answer) => void;
  reject: (error: unknown) => void;
}

/** Send a batch early at this size if a thread is idle, so that searching overlaps planning. */
const ENOUGH_CALLS = 96;
const MOST_CALLS = 1024;
const MOST_WORDS = 1 << 16;

/** Rejects each call as soon as it aborts. If all do, their batch need not run. */
function watchCalls(calls: readonly Call[]): { allAborted: AbortSignal; stop: () => void } {
  const controller = new AbortController();
  let waiting = calls.length;
  const stops = calls.map((call) =>
    watchAbort(call.settings.signal, (error) => {
      call.reject(error);
      if (--waiting === 0) controller.abort();
    }),
  );
  return { allAborted: controller.signal, stop: () => stops.forEach((stop) => stop()) };
}

/** Merges the separate calls of one turn of the event loop into lockstep batches. Each call settles on its own. */
export class Merger {
  #request: Request;
  #calls: Call[] = [];
  readonly #spareRequests: Request[] = [];
  #flushScheduled = false;
  #batchesOut = 0;

  constructor(
    private readonly batches: Batches,
    private readonly countOnly: boolean,
  ) {
    this.#request = batches.shards.newRequest();
  }

  add(pattern: PatternValues, call: Call): void {
    this.#request.add(pattern, call.settings);
    const count = this.#calls.push(call);
    if (
      count >= MOST_CALLS ||
      this.#request.wordCount >= MOST_WORDS ||
      (count >= ENOUGH_CALLS && this.batches.scheduler.hasFreeThread)
    ) {
      this.#flush();
    } else if (!this.#flushScheduled) {
      this.#flushScheduled = true;
      setImmediate(this.#flushAtTurnsEnd);
    }
  }

  readonly #flushAtTurnsEnd = (): void => {
    this.#flushScheduled = false;
    if (this.#calls.length > 0) this.#flush();
  };

  #flush(): void {
    const [request, calls] = [this.#request, this.#calls];
    this.#request = this.#spareRequests.pop() ?? this.batches.shards.newRequest();
    this.#calls = [];
    // A batch near the front returns within milliseconds, and its calls are spared the cost of a listener each.
    const watch = this.#batchesOut++ > 2 * this.batches.scheduler.threads ? watchCalls(calls) : undefined;
    this.batches
      .send(request, this.countOnly, LIGHT, watch?.allAborted)
      .then((reply) => this.#settle(request, reply, calls))
      .catch((error: unknown) => calls.forEach((call) => call.reject(error)))
      .finally(() => {
        this.#batchesOut--;
        watch?.stop();
      });
  }

  #settle(request: Request, reply: Reply, calls: readonly Call[]): void {
    const leftovers: (Leftover & Call)[] = [];
    const { layout } = this.batches.shards.store;
    for (let index = 0; index < calls.length; index++) {
      const call = calls[index];
      const { settings, counting } = call;
      if (settings.signal?.aborted) {
        call.reject(aborted(settings.signal));
        continue;
      }
      const answer = readyAnswer(reply, index, request.lengthAt(index), settings, counting, layout);
      if (answer === undefined) leftovers.push({ ...call, ...leftoverOf(request, reply, index, settings, counting) });
      else call.resolve(answer);
    }
    if (this.#spareRequests.length <= 2 * this.batches.scheduler.threads) this.#spareRequests.push(request.clear());
    for (const group of this.batches.regroup(leftovers)) {
      this.batches
        .finish(group, this.countOnly)
        .forEach((answer, i) => void answer.then(group[i].resolve, group[i].reject));
    }
  }
}
