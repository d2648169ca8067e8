// Spearman's correlation in whole numbers, as native/core/plan/rank_target.hpp defines its sums.
import { firstWhere } from '../../base/bisect.js';
import { outOfRange, rangeError } from '../../base/errors.js';
import { MAX_NEAREST_LENGTH } from '../../base/sizes.js';
import { PatternValues } from '../pattern/read.js';

/** For each value, how many are below it less how many are above. */
export function centredRanks(values: Float64Array): Int32Array {
  const sorted = values.toSorted();
  const ranks = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) {
    const below = firstWhere(sorted.length, (k) => sorted[k] >= values[i]);
    ranks[i] = below - (sorted.length - firstWhere(sorted.length, (k) => sorted[k] > values[i]));
  }
  return ranks;
}

/** The centred ranks of a pattern that can be scored against. */
export function rankPattern(pattern: unknown, subject = 'the pattern'): Int32Array {
  const given = (pattern as ArrayLike<unknown> | undefined)?.length;
  if (typeof pattern === 'object' && typeof given === 'number' && (given < 2 || given > MAX_NEAREST_LENGTH))
    throw outOfRange('2 to 4,096', `the length of ${subject}`, given);
  const { values, length } = new PatternValues().read(pattern, subject);
  const ranks = centredRanks(values.subarray(0, length));
  if (ranks.every((rank) => rank === 0))
    throw rangeError(`There is no score for ${subject}, which is flat. An exact search finds flat windows.`);
  return ranks;
}

/** From the sum of the products of two lists of centred ranks, and the sum of the squares of each. */
export function scoreOf(dot: number, norm: number, patternNorm: number): number {
  return dot / Math.sqrt(norm * patternNorm);
}
