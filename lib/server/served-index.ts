import type { OrderIndex } from '../index.js';

/** Counts an index's users, because closing it would fail the queries that still run on it. */
export class ServedIndex {
  /** The catalog is the first user. */
  #users = 1;

  /** Without a `path` the index is the caller's own, and is never reloaded or closed. */
  constructor(
    readonly index: OrderIndex,
    readonly path?: string,
  ) {}

  retain(): void {
    this.#users++;
  }

  release(): void {
    if (--this.#users === 0 && this.path !== undefined) this.index.close();
  }
}
