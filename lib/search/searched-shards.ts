import type { IndexHandle, ShardFacts, Task } from '../native/binding.js';
import { native } from '../native/load.js';
import type { Store } from '../store/store.js';
import { Planner } from './planner.js';
import { Reply } from './reply.js';
import { Request } from './request.js';

/** A store's shards as exact search calls them. */
export class SearchedShards {
  readonly handle: IndexHandle;
  readonly facts: readonly ShardFacts[];
  readonly origins: readonly number[];
  readonly window: number;
  readonly planner: Planner;

  constructor(readonly store: Store) {
    ({ handle: this.handle, facts: this.facts, origins: this.origins, window: this.window } = store.shards);
    this.planner = new Planner(this.facts, store.shards.resident);
  }

  newRequest(): Request {
    return new Request(this.window, this.planner);
  }

  /** The call that answers a request. `read` makes a reply of its result. */
  call(
    request: Request,
    effort: number,
    branches: number,
    countOnly: boolean,
  ): { task: Task<Uint32Array>; read: (words: Uint32Array) => Reply } {
    const { count } = request;
    return {
      task: (how) => native().search(this.handle, request.seal(effort, branches, countOnly), how),
      read: (words) => new Reply(words, count, this.origins, countOnly),
    };
  }
}
