import { throwIfAborted } from '../../base/errors.js';
import { native } from '../../base/native/load.js';
import { LENGTH } from '../pattern/plan.js';
import { listOfPatterns, PatternValues } from '../pattern/read.js';
import { EVERYWHERE } from '../scope/scope-settings.js';
import { Scope } from '../scope/scope.js';
import type { Store } from '../../store/store.js';
import type { Explanation, PackedMatches } from '../../base/types.js';
import { orAbort } from '../../base/work/abort.js';
import { closedError, Scheduler } from '../../base/work/scheduler.js';
import { AsyncRunner, runSync, type Steps } from '../../base/work/steps.js';
import { PackedAnswers, SeparateAnswers } from './answer-lists.js';
import { answerMany } from './answer-many.js';
import { Batches, leftoverOf, LONGEST_PLANNED_AT_ONCE } from './batcher.js';
import { Merger } from './call-merger.js';
import type { HeavySearch } from './sliced-search.js';
import { type Answer, countsOnly, readyAnswer } from './ready-answer.js';
import { Reply } from './reply.js';
import type { Request } from './request.js';
import { searchFor } from './scoped-search.js';
import { type SearchSettings, searchSettings } from './search-settings.js';
import { SearchedShards } from './searched-shards.js';

/** Nobody waits behind a synchronous call, so it verifies whatever the planner allows. */
const UNLIMITED_EFFORT = 2 ** 30;

const scratchReply = new Uint32Array(4096);

/** Every way of finding exact matches in one index. Takes patterns and options as the caller gave them. */
export class Searcher {
  readonly scheduler: Scheduler;
  /** For jobs that cannot be sliced, so that queries never wait behind them. */
  readonly longJobs: Scheduler;
  closed = false;
  readonly #batches: Batches;
  readonly #merging: { positions: Merger; counts: Merger };
  readonly #syncRequest: Request;
  #idlePattern: PatternValues | undefined;

  readonly #shards: SearchedShards;
  /** The settings of a call with no options. */
  readonly #defaults: SearchSettings;

  constructor(readonly store: Store) {
    const { threads } = store;
    const shards = (this.#shards = new SearchedShards(store));
    this.#defaults = this.#scoped(searchSettings(undefined));
    this.scheduler = new Scheduler(threads);
    this.longJobs = new Scheduler(threads);
    this.#batches = new Batches(shards, this.scheduler);
    this.#merging = { positions: new Merger(this.#batches, false), counts: new Merger(this.#batches, true) };
    this.#syncRequest = shards.newRequest();
  }

  checkOpen(): void {
    if (this.closed) throw closedError();
  }

  close(): void {
    this.closed = true;
    this.scheduler.close();
    this.longJobs.close();
    native().release(this.#shards.handle);
  }

  answerSync(pattern: unknown, options: unknown, counting: boolean): Answer {
    const shards = this.#shards;
    const settings = this.#settings(options);
    const values = this.#read(pattern);
    const countOnly = countsOnly(settings, counting);
    const request = this.#syncRequest.clear().add(values, settings);
    const words = native().searchInto(
      shards.handle,
      request.seal(UNLIMITED_EFFORT, shards.planner.branchesAlone, countOnly),
      scratchReply,
    );
    const reply = new Reply(words, shards.origins, 1, request.endingOwners, countOnly);
    const ready = readyAnswer(reply, 0, values.length, settings, counting, this.store.layout);
    if (ready !== undefined) return ready;
    const leftover = leftoverOf(request, reply, 0, settings, counting);
    return runSync(searchFor(shards, leftover, 1).answer(leftover.outcomes));
  }

  answer(pattern: unknown, options: unknown, counting: boolean): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const settings = this.#settings(options);
      const merger = countsOnly(settings, counting) ? this.#merging.counts : this.#merging.positions;
      const values = this.#read(pattern);
      if (values.length <= LONGEST_PLANNED_AT_ONCE) return merger.add(values, { settings, counting, resolve, reject });
      // The buffer is this query's from now on.
      this.#idlePattern = undefined;
      resolve(this.#batches.answerLong(values, settings, counting));
    });
  }

  async answerMany(patterns: unknown, options: unknown, counting: boolean): Promise<Answer[]> {
    const settings = this.#settings(options);
    return this.#separately(listOfPatterns(patterns), settings, counting);
  }

  async answerPacked(patterns: unknown, options: unknown): Promise<PackedMatches> {
    const settings = this.#settings(options);
    const list = listOfPatterns(patterns);
    const packed = new PackedAnswers(list.length, settings, this.store.layout);
    await answerMany(this.#batches, list, settings, packed);
    return new AsyncRunner(this.scheduler, settings.signal).run(packed.pack());
  }

  async #separately(patterns: readonly unknown[], settings: SearchSettings, counting: boolean): Promise<Answer[]> {
    const list = new SeparateAnswers(patterns.length, counting, settings, this.store.layout);
    await answerMany(this.#batches, patterns, settings, list);
    return list.answers;
  }

  /** For other queries, whose arguments have been checked. */
  searchMany(patterns: readonly unknown[], settings: SearchSettings): Promise<Float64Array[]> {
    return this.#separately(patterns, this.#scoped(settings), false) as Promise<Float64Array[]>;
  }

  stream(pattern: unknown, options: unknown): AsyncGenerator<Float64Array, void> {
    const settings = this.#settings(options);
    const values = new PatternValues().read(pattern);
    const start = async (): Promise<HeavySearch> =>
      this.#searchAlone(await this.#batches.plan(values, settings), settings);
    const runner = new AsyncRunner(this.scheduler, settings.signal);
    const checkOpen = (): void => this.checkOpen();
    return (async function* () {
      const search = await start();
      const steps = search.collect(await runner.run(search.findAlone()));
      for await (const chunk of search.collector.drainDuring(steps, runner)) {
        checkOpen();
        throwIfAborted(settings.signal);
        yield chunk;
      }
    })();
  }

  async explain(pattern: unknown, options: unknown): Promise<Explanation> {
    const settings = this.#settings(options);
    const plan = await this.#batches.plan(new PatternValues().read(pattern), settings);
    const search = this.#searchAlone(plan, settings);
    const runner = new AsyncRunner(this.scheduler, settings.signal);
    const outcomes = await runner.run(search.findAlone(0));
    const matches = await runner.run(discardingPositions(search, search.collect(outcomes)));
    const undecided = outcomes.some(
      (outcome) => outcome.kind === 'ranges' && outcome.ranges.effort({ proven: 0, unproven: 1 }) > 0,
    );
    return {
      strategy: search.scanned ? 'scan' : undecided || matches === 0 ? 'verify' : 'proven',
      phase1: await this.#rowsLeft(plan, Math.min(this.#shards.window - 1, plan[LENGTH]), settings.signal),
      phase2: await this.#rowsLeft(plan, 1, settings.signal),
      matches,
    };
  }

  async #rowsLeft(plan: Uint32Array, downTo: number, signal: AbortSignal | undefined): Promise<number> {
    const { handle, facts } = this.#shards;
    const counts = facts.map((_, shard) =>
      this.longJobs.run<number>((how) => native().countRows(handle, shard, plan, downTo, how), shard, signal),
    );
    return (await orAbort(Promise.all(counts), signal)).reduce((sum, rows) => sum + rows, 0);
  }

  #settings(options: unknown): SearchSettings {
    this.checkOpen();
    if (options === undefined) return this.#defaults;
    const settings = this.#scoped(searchSettings(options));
    throwIfAborted(settings.signal);
    return settings;
  }

  #scoped(settings: SearchSettings): SearchSettings {
    if (settings.where === EVERYWHERE && this.store.layout.isPlain) return settings;
    return { ...settings, scope: new Scope(this.store, settings.where) };
  }

  // Reading a pattern can run the caller's getters, and they can search: the buffer is out of reach meanwhile.
  #read(pattern: unknown): PatternValues {
    const values = this.#idlePattern ?? new PatternValues();
    this.#idlePattern = undefined;
    return (this.#idlePattern = values.read(pattern));
  }

  #searchAlone(plan: Uint32Array, settings: SearchSettings): HeavySearch {
    return searchFor(this.#shards, { plan, settings, counting: false }, this.store.waveSize);
  }
}

/** Runs a search for its strategy and its count, in bounded memory. */
function* discardingPositions(search: HeavySearch, steps: Steps): Steps<number> {
  for (let step = steps.next(); !step.done; step = steps.next(yield step.value)) search.collector.discard();
  return search.collector.count;
}
