import { firstWhere } from '../base/bisect.js';
import type { Handle, IndexHandle, ShardFacts, Strips, Task } from '../base/native/binding.js';
import { native } from '../base/native/load.js';
import type { Residence, TypedArray } from '../base/types.js';
import { whenDone } from '../base/work/steps.js';
import { Costs } from './costs.js';

/** An index's native shards, and what TypeScript needs to know to schedule work on them. */
export class Shards {
  readonly facts: readonly ShardFacts[];
  /** The address at which each starts. */
  readonly origins: readonly number[];
  readonly length: number;
  /** The window of their symbols, which plans must share. */
  readonly window: number;
  readonly costs: Costs;

  constructor(
    readonly handle: IndexHandle,
    readonly resident: Residence,
  ) {
    this.facts = native().describe(handle);
    let length = 0;
    this.origins = this.facts.map((shard) => (length += shard.length) - shard.length);
    this.length = length;
    this.window = this.facts[0]?.window ?? 2;
    this.costs = new Costs(this.facts, resident);
  }

  /** Puts each strip's values at its position in `out`, which has the shard's type or holds doubles. */
  extractInto(out: TypedArray, shard: number, strips: Strips): Task<void> {
    return whenDone<Handle<'extracted'>>(
      (how) => native().extract(this.handle, shard, strips, how),
      (extracted) => native().deliver(extracted, out),
    );
  }

  shardAt(address: number): number {
    return firstWhere(this.origins.length, (shard) => this.origins[shard] > address) - 1;
  }
}
