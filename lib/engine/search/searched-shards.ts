import type { IndexHandle, ShardFacts, Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import { SLICE_EFFORT } from '../../base/work/steps.js';
import type { Store } from '../../store/store.js';
import { Planner } from './planner.js';
import { Reply } from './reply.js';
import { Request, type Seams } from './request.js';

/** Reading the values around seams: a call of its own, and then each seam. */
const LEAST_SEAM_EFFORT = 50_000;
const SEAM_EFFORT = 2000;

/** A store's shards as exact search calls them. */
export class SearchedShards {
  readonly handle: IndexHandle;
  readonly facts: readonly ShardFacts[];
  readonly origins: readonly number[];
  readonly window: number;
  readonly planner: Planner;
  readonly #seams: Seams;

  constructor(readonly store: Store) {
    ({ handle: this.handle, facts: this.facts, origins: this.origins, window: this.window } = store.shards);
    this.planner = new Planner(this.facts, store.shards.costs);
    const { longestSeamless, seamCount } = store.addressMap;
    this.#seams = {
      longestSeamless,
      firstShard: store.contents.segments[0].shardCount,
      allowance: Math.min(SLICE_EFFORT, LEAST_SEAM_EFFORT + seamCount * SEAM_EFFORT),
    };
  }

  newRequest(): Request {
    return new Request(this.window, this.planner, this.#seams);
  }

  /** The call that answers a request. `read` makes a reply of its result. */
  call(
    request: Request,
    effort: number,
    branches: number,
    countOnly: boolean,
  ): { task: Task<Uint32Array>; read: (words: Uint32Array) => Reply } {
    const { count, endingOwners } = request;
    return {
      task: (how) => native().search(this.handle, request.seal(effort, branches, countOnly), how),
      read: (words) => new Reply(words, this.origins, count, endingOwners, countOnly),
    };
  }
}
