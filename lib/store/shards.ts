import type { IndexHandle, ShardFacts, Task } from '../native/binding.js';
import { native } from '../native/load.js';
import { Planner } from '../search/planner.js';
import { Reply } from '../search/reply.js';
import { Request } from '../search/request.js';

export interface Slice {
  shard: number;
  from: number;
  to: number;
}

/** An index's native shards, and what TypeScript needs to know to schedule work on them. */
export class Shards {
  readonly facts: readonly ShardFacts[];
  /** The position at which each starts. */
  readonly origins: readonly number[];
  readonly length: number;
  /** The window of their symbols, which plans must share. */
  readonly window: number;
  readonly planner: Planner;

  constructor(
    readonly handle: IndexHandle,
    readonly resident: boolean,
  ) {
    this.facts = native().describe(handle);
    let length = 0;
    this.origins = this.facts.map((shard) => (length += shard.length) - shard.length);
    this.length = length;
    this.window = this.facts[0]?.window ?? 2;
    this.planner = new Planner(this.facts, resident);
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

  /** Positions [start, end) in slices that each lie in one shard. */
  *slices(start: number, end: number): Generator<Slice> {
    for (const [shard, origin] of this.origins.entries()) {
      yield* this.slicesOf(shard, Math.max(0, start - origin), Math.min(end - origin, this.facts[shard].length));
    }
  }

  *slicesOf(shard: number, start: number, end: number): Generator<Slice> {
    const size = Math.min(this.planner.sliceLength(1), 1 << 19);
    for (let from = start; from < end; from += size) yield { shard, from, to: Math.min(end, from + size) };
  }
}
