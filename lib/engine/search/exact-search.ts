import { throwIfAborted } from '../../base/errors.js';
import { native } from '../../base/native/load.js';
import type { Explanation, Pattern } from '../../base/types.js';
import { orAbort } from '../../base/work/abort.js';
import type { Context } from '../../base/work/meter.js';
import { AsyncRunner, runSync, type Steps } from '../../base/work/steps.js';
import type { Store } from '../../store/store.js';
import { LENGTH } from '../pattern/plan.js';
import { PatternValues } from '../pattern/read.js';
import { EVERYWHERE } from '../scope/scope-settings.js';
import { Scope } from '../scope/scope.js';
import { Batcher, LONGEST_PLANNED_AT_ONCE } from './batcher.js';
import { PooledAnswers } from './pooled-answers.js';
import { readyAnswer } from './ready-answer.js';
import { Reply } from './reply.js';
import type { Request } from './request.js';
import { searchFor } from './scoped-search.js';
import { type Answer, countsOnly, type Search, type SearchSettings } from './search-settings.js';
import { SearchedShards } from './searched-shards.js';
import type { SlicedSearch } from './sliced-search.js';

/** Nobody waits behind a synchronous call, so it verifies whatever the planner allows. */
const UNLIMITED_EFFORT = 2 ** 30;

const scratchReply = new Uint32Array(4096);

/** Every way of finding exact matches in one index. A pattern is checked as it is read, which saves a pass over it. */
export class ExactSearch {
  readonly #shards: SearchedShards;
  readonly #batcher: Batcher;
  readonly #syncRequest: Request;
  /** The scope of a search that names none. */
  readonly #everywhere: Scope | undefined;
  #idlePattern: PatternValues | undefined;

  constructor(private readonly store: Store) {
    this.#shards = new SearchedShards(store);
    this.#batcher = new Batcher(this.#shards);
    this.#syncRequest = this.#shards.newRequest();
    this.#everywhere = store.addressMap.isPlain ? undefined : new Scope(store, EVERYWHERE);
  }

  oneSync(pattern: Pattern, settings: SearchSettings, context: Context): Answer {
    const shards = this.#shards;
    const search = this.#begin(settings, context);
    const values = this.#read(pattern);
    const countOnly = countsOnly(search);
    const request = this.#syncRequest.clear().add(values, search);
    const sealed = request.seal(UNLIMITED_EFFORT, shards.planner.branchesAlone, countOnly);
    const words = native().searchInto(shards.handle, sealed, scratchReply);
    const reply = new Reply(words, shards.origins, 1, request.endingOwners, countOnly);
    return (
      readyAnswer(reply, 0, values.length, search, this.store.addressMap) ??
      runSync(searchFor(shards, { plan: request.planAt(0), settings: search }, 1).answer(reply.outcomes(0)))
    );
  }

  one(pattern: Pattern, settings: SearchSettings, context: Context): Promise<Answer> {
    return new Promise((resolve, reject) => {
      const search = this.#begin(settings, context);
      const values = this.#read(pattern);
      if (values.length <= LONGEST_PLANNED_AT_ONCE) return this.#batcher.add(values, { search, resolve, reject });
      // The buffer is this query's from now on.
      this.#idlePattern = undefined;
      resolve(this.#batcher.answerLong(values, search));
    });
  }

  async many(patterns: readonly unknown[], settings: SearchSettings, context: Context): Promise<Answer[]> {
    const answers = new Array<Answer>(patterns.length);
    await this.#batcher.addAll(patterns, this.#begin(settings, context), (answer, place) => (answers[place] = answer));
    return answers;
  }

  /** Quicker than `many` where most patterns have few matches. */
  async pooled(patterns: readonly unknown[], settings: SearchSettings, context: Context): Promise<PooledAnswers> {
    const pool = new PooledAnswers(patterns.length);
    await this.#batcher.addAll(patterns, this.#begin(settings, context), pool.take, pool);
    return pool;
  }

  /** Reads its arguments at once. The work starts when the first chunk is asked for. */
  stream(pattern: Pattern, settings: SearchSettings, context: Context): AsyncGenerator<Float64Array, void> {
    return this.#chunks(this.#begin(settings, context), new PatternValues().read(pattern));
  }

  async explain(pattern: Pattern, settings: SearchSettings, context: Context): Promise<Explanation> {
    const search = await this.#sliced(this.#begin(settings, context), new PatternValues().read(pattern));
    const { plan } = search.query;
    const outcomes = await this.store.run(search.findAlone(0), context);
    const matches = await this.store.run(discardingPositions(search, search.collect(outcomes)), context);
    const undecided = outcomes.some(
      (outcome) => outcome.kind === 'ranges' && outcome.ranges.effort({ proven: 0, unproven: 1 }) > 0,
    );
    return {
      strategy: search.scanned ? 'scan' : undecided || matches === 0 ? 'verify' : 'proven',
      phase1: await this.#rowsLeft(plan, Math.min(this.#shards.window - 1, plan[LENGTH]), context),
      phase2: await this.#rowsLeft(plan, 1, context),
      matches,
    };
  }

  async *#chunks(settings: Search, pattern: PatternValues): AsyncGenerator<Float64Array, void> {
    const search = await this.#sliced(settings, pattern);
    const runner = new AsyncRunner(this.store.scheduler, settings);
    const steps = search.collect(await runner.run(search.findAlone()));
    for await (const chunk of search.collector.drainDuring(steps, runner)) {
      this.store.checkOpen();
      throwIfAborted(settings.signal);
      yield chunk;
    }
  }

  async #sliced(settings: Search, pattern: PatternValues): Promise<SlicedSearch> {
    return searchFor(
      this.#shards,
      { plan: await this.#batcher.plan(pattern, settings), settings },
      this.store.waveSize,
    );
  }

  async #rowsLeft(plan: Uint32Array, downTo: number, context: Context): Promise<number> {
    const { handle, facts } = this.#shards;
    const counts = facts.map((_, shard) =>
      this.store.longJobs.run<number>((how) => native().countRows(handle, shard, plan, downTo, how), shard, context),
    );
    return (await orAbort(Promise.all(counts), context.signal)).reduce((sum, rows) => sum + rows, 0);
  }

  #begin({ where, limit, overlap, ties, counting }: SearchSettings, { signal, meter }: Context): Search {
    this.store.checkOpen();
    const scope = where === EVERYWHERE ? this.#everywhere : new Scope(this.store, where);
    throwIfAborted(signal);
    return { where, limit, overlap, ties, counting, scope, signal, meter };
  }

  // Reading a pattern can run the caller's getters, and they can search: the buffer is out of reach meanwhile.
  #read(pattern: Pattern): PatternValues {
    const values = this.#idlePattern ?? new PatternValues();
    this.#idlePattern = undefined;
    return (this.#idlePattern = values.read(pattern));
  }
}

/** Runs a search for its strategy and its count, in bounded memory. */
function* discardingPositions(search: SlicedSearch, steps: Steps): Steps<number> {
  for (let step = steps.next(); !step.done; step = steps.next(yield step.value)) search.collector.discard();
  return search.collector.count;
}
