import type { Store } from '../store/store.js';
import type { ValueSource } from '../store/value-source.js';
import { RankedSearch } from './nearest/ranked-search.js';
import { ExactSearch } from './search/exact-search.js';

/** What the public methods and every kind of question run on. It takes checked settings, and a context with each call. */
export interface Engine {
  readonly values: ValueSource;
  readonly exact: Pick<ExactSearch, 'one' | 'many' | 'pooled' | 'stream'>;
  readonly ranked: Pick<RankedSearch, 'rank'>;
}

export interface IndexEngine extends Engine {
  readonly values: Store;
  readonly exact: ExactSearch;
  readonly ranked: RankedSearch;
}

export function indexEngine(store: Store): IndexEngine {
  const exact = new ExactSearch(store);
  return { values: store, exact, ranked: new RankedSearch(store, exact) };
}
