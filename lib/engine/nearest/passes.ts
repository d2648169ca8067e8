import type { Store } from '../../store/store.js';
import { orAbort } from '../../base/work/abort.js';
import type { Scheduler } from '../../base/work/scheduler.js';
import type { Steps } from '../../base/work/steps.js';
import { LIGHT_EFFORT } from './efforts.js';
import type { NearestQuery } from './nearest-query.js';
import { Pass } from './pass.js';

/** Patterns of this many values in all share a pass. With more, a slice would take too long, and reading is cheap beside it. */
export const VALUES_PER_PASS = 1 << 16;

/** The windows that a pass goes through. */
export interface Route {
  /** Queries with the same key may share a pass. Absent for a narrow scope, whose pass is too short to board. */
  key?: string;
  ranges: () => Steps<readonly number[]>;
}

const WHOLE = 'whole';

/** Queries that may hold more windows than all others together run one at a time, in the whole process. */
let lastAlone: Promise<unknown> = Promise.resolve();

export function inTurnAlone<Result>(work: () => Promise<Result>, signal: AbortSignal | undefined): Promise<Result> {
  const result = lastAlone.then(work);
  lastAlone = result.catch(() => undefined);
  return orAbort(result, signal);
}

/** The wide passes that are under way in one index. */
export class Passes {
  readonly whole: Route;
  readonly #open = new Map<string, { key: string; pass: Pass }>();

  constructor(
    private readonly store: Store,
    private readonly scheduler: Scheduler,
    wholeRanges: Route['ranges'],
  ) {
    this.whole = { key: WHOLE, ranges: wholeRanges };
  }

  /** Whether a query with that key does best on a pass over just its scope: one is under way, or there is none to share. */
  suitsOwnRoute(key: string): boolean {
    const keys = Array.from(this.#open.values()).flatMap((each) => (each.pass.isOver ? [] : [each.key]));
    return keys.length === 0 || keys.includes(key);
  }

  async ride({ key, ranges }: Route, query: NearestQuery, signal: AbortSignal | undefined): Promise<void> {
    const name = `${key} ${query.effort <= LIGHT_EFFORT ? 'light' : 'heavy'}`;
    let pass = this.#open.get(name)?.pass;
    if (pass === undefined || pass.isOver || pass.valueCount + query.valueCount > VALUES_PER_PASS) {
      pass = new Pass(this.store, this.scheduler, ranges);
      if (key !== undefined) this.#open.set(name, { key, pass });
    }
    try {
      await pass.ride(query, signal);
    } finally {
      if (this.#open.get(name)?.pass.isOver) this.#open.delete(name);
    }
  }
}
