import type { SearchSettings } from '../options.js';
import { orAbort } from '../work/abort.js';
import { HeavySearch, type Query, rowEfforts } from './heavy-search.js';
import { SLICE_EFFORT } from './planner.js';
import type { Outcome, Reply } from './reply.js';
import type { Request } from './request.js';
import type { Scheduler } from '../work/scheduler.js';
import type { Shards } from '../store/shards.js';
import { AsyncRunner } from '../work/steps.js';

export type Answer = Float64Array | number;

/** A query that its first call did not finish. */
export interface Leftover extends Query {
  outcomes: Outcome[];
}

/** A Phase 2 that was abandoned among many patterns gets another chance among this few. */
const ABANDONED_PER_CALL = 16;

/** Slices queued at once for each thread. Threads idle between two waves, while the event loop collects. */
const SLICES_PER_THREAD = 16;

/** A count can do without positions, unless overlaps are to be left out. */
export function countsOnly(settings: SearchSettings, counting: boolean): boolean {
  return counting && settings.overlap;
}

/** The answer, if the reply holds all that it takes. */
export function readyAnswer(
  reply: Reply,
  index: number,
  settings: SearchSettings,
  counting: boolean,
): Answer | undefined {
  const total = reply.total(index);
  if (total < 0 || (total > 1 && !settings.overlap)) return undefined;
  const wanted = Math.min(total, settings.limit);
  return counting ? wanted : reply.positions(index, wanted);
}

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
  readonly waveSize: number;

  constructor(
    readonly shards: Shards,
    readonly scheduler: Scheduler,
  ) {
    this.waveSize = SLICES_PER_THREAD * scheduler.threads;
  }

  async send(request: Request, countOnly: boolean, turn: number, signal?: AbortSignal): Promise<Reply> {
    const { task, read } = this.shards.call(request, SLICE_EFFORT, this.shards.planner.branchesShared, countOnly);
    return read(await this.scheduler.run(task, turn, signal));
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
    const sent = this.send(request, countOnly, 0);
    return group.map(async (leftover, index) => {
      const reply = await orAbort(sent, leftover.settings.signal);
      return (
        readyAnswer(reply, index, leftover.settings, leftover.counting) ??
        this.#finishAlone(leftover, reply.outcomes(index))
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
    const search = new HeavySearch(this.shards, query, this.waveSize);
    const runner = new AsyncRunner(this.scheduler, query.settings.signal);
    if (outcomes.some(({ kind }) => kind === 'abandoned')) outcomes = await runner.run(search.findAlone());
    return runner.run(search.answer(outcomes));
  }
}
