import type { OrderIndex } from '../order-index.js';
import type { ValueSource } from '../store/value-source.js';
import type { Steps } from '../work/steps.js';

/** The key of what questions need of an index beyond its public methods. */
export const READER = Symbol('internal');

export interface Reader {
  readonly values: ValueSource;
  /** Runs work on those values without holding up the event loop. */
  run<Result>(steps: Steps<Result>, signal: AbortSignal | undefined): Promise<Result>;
}

/** What questions about patterns are put to: an index, or series held in memory. */
export type Source = Pick<
  OrderIndex,
  | 'length'
  | 'series'
  | 'findSeries'
  | 'resolve'
  | 'extract'
  | 'windows'
  | 'search'
  | 'searchMany'
  | 'count'
  | 'countMany'
  | 'stream'
  | 'nearest'
  | 'nearestMany'
> & { readonly [READER]: Reader };

/** What gives whole replies, which name the version. */
export type IndexSource = Source & Pick<OrderIndex, 'version' | 'shapeSummary'>;
