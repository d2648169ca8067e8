// Searching with no index. These take what `OrderIndex.build` takes.
import { wrongType } from './base/errors.js';
import type { Input, InputSeries, NearestMatch, NearestOptions, Pattern, SearchOptions, Values } from './base/types.js';
import { asSeries } from './base/values.js';
import { rankedProbe } from './engine/nearest/ranked-probe.js';
import { scopeSettings } from './engine/scope/scope-settings.js';
import { nearestInSeries } from './engine/unindexed/nearest.js';
import { Scanner } from './engine/unindexed/scan.js';
import { checkNearestOptions, checkSearchOptions } from './question/options.js';

/**
 * Finds a pattern with no index: the start of every window in the same relative order, ascending.
 *
 * @example scanSync([10, 30, 20, 40, 35, 50], [1, 3, 2, 4]) // Float64Array [0, 2]
 */
export function scanSync(
  input: Values | Iterable<InputSeries>,
  pattern: Pattern,
  options?: SearchOptions,
): Float64Array {
  const series = asSeries(input);
  if (!(Symbol.iterator in series)) throw wrongType('values or a synchronous iterable', "scanSync's input", input);
  return new Scanner(pattern, ...checkSearchOptions(options)).matchesSync(series);
}

/** As `scanSync`, in slices between which the event loop turns. */
export async function scan(input: Input, pattern: Pattern, options?: SearchOptions): Promise<Float64Array> {
  return new Scanner(pattern, ...checkSearchOptions(options)).matches(asSeries(input));
}

/**
 * The windows most like a pattern, with no index: what `OrderIndex.nearest` gives for the same input.
 *
 * @example await nearest([10, 30, 20, 40, 45], [1, 3, 2, 4], { limit: 1 }) // [{ position: 0, score: 1 }]
 */
export async function nearest(input: Input, pattern: Pattern, options?: NearestOptions): Promise<NearestMatch[]> {
  const given = checkNearestOptions(options);
  return nearestInSeries(asSeries(input), rankedProbe([pattern], given, scopeSettings(given)), given);
}
