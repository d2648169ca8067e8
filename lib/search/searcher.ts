import { isTypedArray } from 'node:util/types';

import { throwIfAborted, wrongType } from '../errors.js';
import { native } from '../native/load.js';
import { type SearchSettings, searchSettings } from '../options.js';
import { LENGTH } from '../pattern/plan.js';
import { PatternValues } from '../pattern/read.js';
import type { Explanation } from '../types.js';
import { orAbort } from '../work/abort.js';
import { type Answer, Batches, countsOnly, leftoverOf, readyAnswer } from './batches.js';
import { HeavySearch } from './heavy-search.js';
import { answerMany } from './answer-many.js';
import { Merger } from './call-merger.js';
import { Reply } from './reply.js';
import type { Request } from './request.js';
import { closedError, Scheduler } from '../work/scheduler.js';
import type { Shards } from '../store/shards.js';
import { AsyncRunner, runSync, type Steps } from '../work/steps.js';

/** Nobody waits behind a synchronous call, so it verifies whatever the planner allows. */
const UNLIMITED_EFFORT = 2 ** 30;

const scratchReply = new Uint32Array(4096);

/** Every way of querying one index. Takes patterns and options as the caller gave them. */
export class Searcher {
  readonly scheduler: Scheduler;
  /** For jobs that cannot be sliced, so that queries never wait behind them. */
  readonly longJobs: Scheduler;
  closed = false;
  readonly #batches: Batches;
  readonly #merging: { positions: Merger; counts: Merger };
  readonly #syncRequest: Request;
  #idlePattern: PatternValues | undefined;

  constructor(
    readonly shards: Shards,
    threads: number,
  ) {
    this.scheduler = new Scheduler(threads);
    this.longJobs = new Scheduler(threads);
    this.#batches = new Batches(shards, this.scheduler);
    this.#merging = { positions: new Merger(this.#batches, false), counts: new Merger(this.#batches, true) };
    this.#syncRequest = shards.newRequest();
  }

  get waveSize(): number {
    return this.#batches.waveSize;
  }

  checkOpen(): void {
    if (this.closed) throw closedError();
  }

  close(): void {
    this.closed = true;
    this.scheduler.close();
    this.longJobs.close();
    native().release(this.shards.handle);
  }

  answerSync(pattern: unknown, options: unknown, counting: boolean): Answer {
    const { shards } = this;
    const settings = this.#settings(options);
    const values = this.#read(pattern);
    const countOnly = countsOnly(settings, counting);
    const request = this.#syncRequest.clear().add(values, settings);
    const words = native().searchInto(
      shards.handle,
      request.seal(UNLIMITED_EFFORT, shards.planner.branchesAlone, countOnly),
      scratchReply,
    );
    const reply = new Reply(words, 1, shards.origins, countOnly);
    const ready = readyAnswer(reply, 0, settings, counting);
    if (ready !== undefined) return ready;
    const leftover = leftoverOf(request, reply, 0, settings, counting);
    return runSync(new HeavySearch(shards, leftover, 1).answer(leftover.outcomes));
  }

  answer(pattern: unknown, options: unknown, counting: boolean): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const settings = this.#settings(options);
      const merger = countsOnly(settings, counting) ? this.#merging.counts : this.#merging.positions;
      merger.add(this.#read(pattern), { settings, counting, resolve, reject });
    });
  }

  async answerMany(patterns: unknown, options: unknown, counting: boolean): Promise<Answer[]> {
    const settings = this.#settings(options);
    if (typeof patterns !== 'object' || patterns === null || !(Symbol.iterator in patterns))
      throw wrongType('an array of patterns', 'patterns', patterns);
    // An iterator may fill one buffer again and again.
    const copy = (pattern: unknown): unknown =>
      Array.isArray(pattern) || isTypedArray(pattern) ? Array.from<unknown>(pattern) : pattern;
    const list = Array.isArray(patterns) ? patterns.slice() : Array.from(patterns as Iterable<unknown>, copy);
    return answerMany(this.#batches, list, settings, counting);
  }

  stream(pattern: unknown, options: unknown): AsyncGenerator<Float64Array, void> {
    const settings = this.#settings(options);
    const search = this.#searchAlone(this.#planOf(pattern, settings), settings);
    const runner = new AsyncRunner(this.scheduler, settings.signal);
    const checkOpen = (): void => this.checkOpen();
    return (async function* () {
      const steps = search.collect(await runner.run(search.findAlone()));
      for (let step = steps.next(); ; step = steps.next(await runner.wave(step.value))) {
        for (const chunk of search.collector.drain()) {
          checkOpen();
          throwIfAborted(settings.signal);
          yield chunk;
        }
        if (step.done) return;
      }
    })();
  }

  async explain(pattern: unknown, options: unknown): Promise<Explanation> {
    const settings = this.#settings(options);
    const plan = this.#planOf(pattern, settings);
    const search = this.#searchAlone(plan, settings);
    const runner = new AsyncRunner(this.scheduler, settings.signal);
    const outcomes = await runner.run(search.findAlone(0));
    const matches = await runner.run(discardingPositions(search, search.collect(outcomes)));
    const undecided = outcomes.some(
      (outcome) => outcome.kind === 'ranges' && outcome.ranges.effort({ proven: 0, unproven: 1 }) > 0,
    );
    return {
      strategy: search.scanned ? 'scan' : undecided || matches === 0 ? 'verify' : 'proven',
      phase1: await this.#rowsLeft(plan, Math.min(this.shards.window - 1, plan[LENGTH]), settings.signal),
      phase2: await this.#rowsLeft(plan, 1, settings.signal),
      matches,
    };
  }

  async #rowsLeft(plan: Uint32Array, downTo: number, signal: AbortSignal | undefined): Promise<number> {
    const { handle, facts } = this.shards;
    const counts = facts.map((_, shard) =>
      this.longJobs.run<number>((how) => native().countRows(handle, shard, plan, downTo, how), shard, signal),
    );
    return (await orAbort(Promise.all(counts), signal)).reduce((sum, rows) => sum + rows, 0);
  }

  #settings(options: unknown): SearchSettings {
    this.checkOpen();
    const settings = searchSettings(options);
    throwIfAborted(settings.signal);
    return settings;
  }

  // Reading a pattern can run the caller's getters, and they can search: the buffer is out of reach meanwhile.
  #read(pattern: unknown): PatternValues {
    const values = this.#idlePattern ?? new PatternValues();
    this.#idlePattern = undefined;
    return (this.#idlePattern = values.read(pattern));
  }

  #planOf(pattern: unknown, settings: SearchSettings): Uint32Array {
    return this.shards.newRequest().add(this.#read(pattern), settings).planAt(0);
  }

  #searchAlone(plan: Uint32Array, settings: SearchSettings): HeavySearch {
    return new HeavySearch(this.shards, { plan, settings, counting: false }, this.waveSize);
  }
}

/** Runs a search for its strategy and its count, in bounded memory. */
function* discardingPositions(search: HeavySearch, steps: Steps): Steps<number> {
  for (let step = steps.next(); !step.done; step = steps.next(yield step.value)) search.collector.discard();
  return search.collector.count;
}
