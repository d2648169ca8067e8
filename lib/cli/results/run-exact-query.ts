import type { SearchOptions } from '../../index.js';
import type { ExactFlags } from '../arguments/query-flags.js';
import type { Query } from '../patterns/prepare-query.js';
import { countBatch, searchBatch } from './find-matches.js';
import { suggestNearest } from './nearest-hint.js';
import { runQuery } from './run-query.js';

/** What `search` and `scan` do once they have their data, which came from `inputs`. */
export function runExactQuery(query: Query, flags: ExactFlags, inputs: readonly string[]): Promise<void> {
  const { source, scope } = query;
  const options: SearchOptions = { ...scope, limit: flags.limit, overlap: flags.overlap, ties: flags.ties };
  return runQuery(query, flags, {
    find: (batch) => (flags.count ? countBatch : searchBatch)(source, batch, options),
    draw: async (results) => (await import('./plot.js')).drawPlot(source, results),
    remark: (found) => suggestNearest(query, found, flags, inputs),
  });
}
