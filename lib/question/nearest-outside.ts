import type { NearestMatch, NearestOptions, Pattern } from '../types.js';
import type { Source } from './source.js';

const DEFAULT_LIMIT = 10;

/**
 * The nearest windows that share no position with the range from `start` up to `end`, which the pattern came from.
 * The option `exclude` does that only while the pattern has the range's length, and a stretched one has not.
 */
export async function nearestOutside(
  source: Pick<Source, 'length' | 'nearestMany'>,
  pattern: Pattern,
  { start, end }: { start: number; end: number },
  options: NearestOptions,
): Promise<NearestMatch[]> {
  if (pattern.length === end - start) return (await source.nearestMany([pattern], { ...options, exclude: start }))[0];
  const sides = [
    { start: options.start ?? 0, end: Math.min(start, options.end ?? start) },
    { start: Math.max(end, options.start ?? end), end: options.end ?? source.length },
  ];
  // No window of one side overlaps one of the other, so neither side changes the other's results.
  const matches: NearestMatch[][] = [];
  for (const side of sides) {
    if (side.start < side.end) matches.push(...(await source.nearestMany([pattern], { ...options, ...side })));
  }
  return matches
    .flat()
    .sort((a, b) => b.score - a.score || a.position - b.position)
    .slice(0, options.limit ?? DEFAULT_LIMIT);
}
