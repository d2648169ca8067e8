import { throwIfAborted } from '../../base/errors.js';
import { known, signalOf } from '../../base/option-checks.js';
import { EVERYWHERE } from '../scope/scope-settings.js';
import { Scope } from '../scope/scope.js';
import type { Searcher } from '../search/exact-search.js';
import type { NearestMatch } from '../../base/types.js';
import { Meter, meterOf } from '../../base/work/meter.js';
import { AsyncRunner, eachInSteps } from '../../base/work/steps.js';
import { exactlyNearest } from './exact-matches.js';
import { NearestQuery, type PackedRanking, tooManyWindows, unpack } from './nearest-query.js';
import { FEW_SCOPES, groupsOf, partiesOf, type Party } from './pass-groups.js';
import { RideInterrupted } from './pass.js';
import { inTurnAlone, Passes, type Route, VALUES_PER_PASS } from './passes.js';
import { NEAREST_OPTIONS, nearestSettings, type Sought, soughtOf, soughtWith } from './ranked-probe.js';

/** Asking the suffix array first costs little beside a pass of this effort. */
const WORTH_EXACT_SEARCH = 1_000_000;

/** Passes over narrow scopes that one call runs side by side. */
const PARTIES_AT_ONCE = 16;

/** Of all the patterns of a call together. */
const MOST_RESULTS = 2 ** 24;

/** One call's way through the passes. */
class Call {
  readonly answers: NearestMatch[][];
  readonly runner: AsyncRunner;
  /** By place. They become objects only once all are in, so a call with too many is refused before it fills the heap. */
  readonly #rankings = new Map<number, PackedRanking>();
  #resultCount = 0;
  #hasFailed = false;

  constructor(
    private readonly searcher: Searcher,
    private readonly passes: Passes,
    count: number,
    private readonly signal: AbortSignal | undefined,
  ) {
    this.answers = Array.from({ length: count }, () => []);
    this.runner = new AsyncRunner(searcher.scheduler, signal);
  }

  async answerAll(parties: readonly Party[]): Promise<void> {
    let next = 0;
    const work = async (): Promise<void> => {
      try {
        while (next < parties.length) await this.#answer(parties[next++]);
      } catch (error) {
        [this.#hasFailed, next] = [true, parties.length];
        throw error;
      }
    };
    await Promise.all(Array.from({ length: Math.min(PARTIES_AT_ONCE, parties.length) }, work));
    const lists = await this.runner.run(unpack([...this.#rankings.values()]));
    for (const [at, place] of [...this.#rankings.keys()].entries()) this.answers[place] = lists[at];
  }

  async #answer({ route, members }: Party): Promise<void> {
    members.sort((a, b) => a.sought.shape.length - b.sought.shape.length);
    for (let next = 0; next < members.length;) {
      const first = next;
      for (let values = 0; next < members.length && (values += members[next].sought.shape.length) <= VALUES_PER_PASS;)
        next++;
      await this.#rideUntilDone(route, members.slice(first, next));
    }
  }

  /** Patterns that were put off for want of memory ride again, as many at a time as did finish. If none did, alone. */
  async #rideUntilDone(route: Route, open: Party['members']): Promise<void> {
    for (let atOnce = open.length; open.length > 0;) {
      const riding = open.splice(0, atOnce);
      const putOff = await this.#inItsLane(() => this.#ride(route, riding, false));
      const finished = riding.length - putOff.length;
      atOnce = putOff.length === 0 ? 2 * atOnce : Math.max(1, finished);
      for (const member of putOff) {
        if (finished > 0) open.push(member);
        else await this.#rideAlone(route, member);
      }
    }
  }

  async #rideAlone({ ranges }: Route, member: Party['members'][number]): Promise<void> {
    const putOff = await this.#inItsLane(() => inTurnAlone(() => this.#ride({ ranges }, [member], true), this.signal));
    if (putOff.length > 0) throw tooManyWindows();
  }

  /** An interrupted ride starts over once the query may go on. Meanwhile it holds nothing that others wait for. */
  async #inItsLane<Result>(ride: () => Promise<Result>): Promise<Result> {
    for (;;) {
      const wait = meterOf(this.signal)?.gate();
      if (wait) await wait;
      try {
        return await ride();
      } catch (error) {
        if (!(error instanceof RideInterrupted)) throw error;
      }
    }
  }

  /** Gives those that were put off. */
  async #ride(route: Route, members: Party['members'], isAlone: boolean): Promise<Party['members']> {
    if (this.#hasFailed) return [];
    this.searcher.checkOpen();
    throwIfAborted(this.signal);
    const query = new NearestQuery(members, isAlone);
    try {
      await this.passes.ride(route, query, this.signal);
      // Charged afterwards, so that the query does not wait for a lane while it holds its windows or the turn alone.
      const meter = new Meter();
      const found = await new AsyncRunner(this.searcher.scheduler, this.signal, meter).run(query.results());
      meterOf(this.signal)?.charge(meter.spent);
      for (const [at, ranking] of found.entries()) {
        if (ranking === undefined) continue;
        this.#rankings.set(members[at].place, ranking);
        this.#resultCount += ranking.length / 2;
      }
      if (this.#resultCount > MOST_RESULTS) throw tooManyWindows();
      return members.filter((_, at) => found[at] === undefined);
    } finally {
      query.release();
    }
  }
}

/** Ranked search in one index. Takes patterns and options as the caller gave them. */
export class Ranker {
  readonly #passes: Passes;

  constructor(private readonly searcher: Searcher) {
    const { store, scheduler } = searcher;
    this.#passes = new Passes(store, scheduler, () => new Scope(store, EVERYWHERE).ranges(1));
  }

  /** `listed` says whether the caller gave a list, whose items may have options of their own. */
  async answer(items: readonly unknown[], options: unknown, listed: boolean): Promise<NearestMatch[][]> {
    const { searcher } = this;
    const { store } = searcher;
    searcher.checkOpen();
    const given = known(options, NEAREST_OPTIONS);
    const [shared, signal] = [nearestSettings(given), signalOf(given)];
    const sharedScope = new Scope(store, shared.where);
    const call = new Call(searcher, this.#passes, items.length, signal);
    const sought: Sought[] = [];
    const read = (at: number): void => {
      sought[at] = listed ? soughtOf(items[at], shared, `patterns[${at}]`) : soughtWith(items[at], shared);
    };
    await call.runner.run(eachInSteps(items.length, 1, read));
    const groups = await call.runner.run(groupsOf(store, sought, sharedScope));

    for (const group of groups.length <= FEW_SCOPES ? groups : []) {
      if (group.scope.mostPositions(group.length) * (1 + store.shards.readEffort) <= WORTH_EXACT_SEARCH) continue;
      const found = await exactlyNearest(
        searcher,
        group.places.map((place) => sought[place]),
        signal,
      );
      found.forEach((matches, at) => (call.answers[group.places[at]] = matches ?? []));
      group.places = group.places.filter((_, at) => found[at] === undefined);
    }
    const open = groups.filter(({ places }) => places.length > 0);
    await call.answerAll(await call.runner.run(partiesOf(store, this.#passes, sought, open)));
    searcher.checkOpen();
    return call.answers;
  }
}
