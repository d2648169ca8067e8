import type { IndexInfo, OrderIndex } from '../index.js';

/** Counts an index's users, because closing it would fail the queries that still run on it. */
export class ServedIndex {
  /** The catalog is the first user. */
  #users = 1;
  /** From `index.info`, which is too slow to ask for each query. */
  readonly memoryMode: IndexInfo['memoryMode'];
  readonly threads: number;

  /** Without a `path` the index is the caller's own, and is never reloaded or closed. */
  constructor(
    readonly index: OrderIndex,
    readonly path?: string,
  ) {
    ({ memoryMode: this.memoryMode, threads: this.threads } = index.info);
  }

  retain(): void {
    this.#users++;
  }

  release(): void {
    if (--this.#users === 0 && this.path !== undefined) this.index.close();
  }
}
