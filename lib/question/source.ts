import type { OrderIndex } from '../order-index.js';
import { READER, type Reader } from '../store/reader.js';

export { READER, type Reader };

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
  | 'searchPacked'
  | 'count'
  | 'countMany'
  | 'stream'
  | 'nearest'
  | 'nearestMany'
> & { readonly [READER]: Reader };

/** What gives whole replies, which name the version. */
export type IndexSource = Source & Pick<OrderIndex, 'version' | 'shapeSummary'>;
