import { throwIfAborted } from '../../base/errors.js';
import type { SearchSettings } from './search-settings.js';
import { orAbort } from '../../base/work/abort.js';
import { LENGTH, planSteps } from '../pattern/plan.js';
import type { PatternValues } from '../pattern/read.js';
import { Meter, meterOf } from '../../base/work/meter.js';
import { takeTurn } from '../../base/work/turns.js';
import { type Query, rowEfforts } from './sliced-search.js';
import { type Answer, readyAnswer } from './ready-answer.js';
import { searchFor } from './scoped-search.js';
import type { Outcome, Reply } from './reply.js';
import type { Request } from './request.js';
import type { Scheduler } from '../../base/work/scheduler.js';
import type { SearchedShards } from './searched-shards.js';
import { AsyncRunner, SLICE_EFFORT } from '../../base/work/steps.js';

/** A query that its first call did not finish. */
export interface Leftover extends Query {
  outcomes: Outcome[];
}

/** A pattern whose Phase 2 was abandoned in a large call is tried again in a call of at most this many patterns. */
const ABANDONED_PER_CALL = 16;

/** Planning more values than this in one go would hold the event loop too long. */
export const LONGEST_PLANNED_AT_ONCE = 1024;

export function leftoverOf(
  request: Request,
  reply: Reply,
  index: number,
  settings: SearchSettings,
  counting: boolean,
): Leftover {
  return { plan: request.planAt(index), outcomes: reply.outcomes(index), settings, counting };
}

/** Sends patterns to native code together, and sees through those that one call does not finish. */
export class Batches {
  constructor(
    readonly shards: SearchedShards,
    readonly scheduler: Scheduler,
  ) {}

  /** Plans a pattern of any length in steps. It must stay as it is meanwhile. */
  async plan(pattern: PatternValues, settings: SearchSettings): Promise<Uint32Array> {
    if (pattern.length > LONGEST_PLANNED_AT_ONCE) await takeTurn();
    const plan = await new AsyncRunner(undefined, settings.signal).run(
      planSteps(pattern, this.shards.window, settings.ties),
    );
    this.shards.planner.budget(plan, 0, settings);
    return plan;
  }

  async answerLong(pattern: PatternValues, settings: SearchSettings, counting: boolean): Promise<Answer> {
    return this.#finishAlone({ plan: await this.plan(pattern, settings), settings, counting }, [{ kind: 'abandoned' }]);
  }

  async send(request: Request, countOnly: boolean, turn: number, signal?: AbortSignal, meter?: Meter): Promise<Reply> {
    const { task, read } = this.shards.call(request, SLICE_EFFORT, this.shards.planner.branchesShared, countOnly);
    return read(await this.scheduler.run(task, turn, signal, meter));
  }

  /**
   * Leftovers of one call, in groups. Those that only came late in a full call share another, since a call each would
   * cost more than searching for them again; the rest go alone.
   */
  *regroup<Item extends Leftover>(leftovers: readonly Item[]): Generator<Item[]> {
    let group: Item[] = [];
    let room = SLICE_EFFORT;
    for (const leftover of leftovers) {
      const effort = this.#effortLeft(leftover);
      if (effort === 0 || effort > SLICE_EFFORT / 4) {
        yield [leftover];
        continue;
      }
      if (effort > room) {
        yield group;
        [group, room] = [[], SLICE_EFFORT];
      }
      group.push(leftover);
      room -= effort;
    }
    if (group.length > 0) yield group;
  }

  /** One promise for each of a group. */
  finish(group: readonly Leftover[], countOnly: boolean): Promise<Answer>[] {
    if (group.length === 1) return [this.#finishAlone(group[0], group[0].outcomes)];
    const request = this.shards.newRequest();
    for (const { plan } of group) request.addPlan(plan);
    const shared = new Meter();
    const sent = this.send(request, countOnly, 0, undefined, shared);
    return group.map(async (leftover, index) => {
      const meter = meterOf(leftover.settings.signal);
      const reply = await orAbort(sent, leftover.settings.signal);
      meter?.charge(shared.spent / group.length);
      // The shared call waits for nobody, so a batch is held here, before it sends its next group.
      const wait = meter?.gate();
      if (wait) await wait;
      throwIfAborted(leftover.settings.signal);
      return (
        readyAnswer(
          reply,
          index,
          leftover.plan[LENGTH],
          leftover.settings,
          leftover.counting,
          this.shards.store.layout,
        ) ?? this.#finishAlone(leftover, reply.outcomes(index))
      );
    });
  }

  #effortLeft({ plan, outcomes }: Leftover): number {
    let effort = 0;
    for (const outcome of outcomes) {
      if (outcome.kind === 'abandoned') effort += SLICE_EFFORT / ABANDONED_PER_CALL;
      if (outcome.kind === 'ranges') effort += outcome.ranges.effort(rowEfforts(this.shards, plan));
    }
    return effort;
  }

  async #finishAlone(query: Query, outcomes: Outcome[]): Promise<Answer> {
    const search = searchFor(this.shards, query, this.shards.store.waveSize);
    const runner = new AsyncRunner(this.scheduler, query.settings.signal);
    if (outcomes.some(({ kind }) => kind === 'abandoned')) outcomes = await runner.run(search.findAlone());
    return runner.run(search.answer(outcomes));
  }
}
