import { SmiError } from '../../errors.js';
import { nearestOutside } from '../../question/nearest-outside.js';
import { stretch, type NearestMatch, type Pattern } from '../../index.js';
import { RANKED_LENGTH_RANGE } from '../arguments/flags.js';
import type { RankingFlags } from '../arguments/query-flags.js';
import type { Query } from '../patterns/prepare-query.js';
import { UsageError } from '../terminal/failure.js';
import { countOf, formatCount } from '../../output/format-numbers.js';
import type { Found } from './find-matches.js';

/** Why a pattern has no score, if it has none. */
function flawOf(pattern: Pattern): string | undefined {
  const [shortest, longest] = RANKED_LENGTH_RANGE;
  if (pattern.length < shortest || pattern.length > longest) {
    const wayOut = pattern.length > longest ? ' --stretch N squeezes it to N.' : '';
    return `has ${countOf(pattern.length, 'value')}, and nearest takes ${shortest} to ${formatCount(longest)}.${wayOut}`;
  }
  const isFlat = Array.from<unknown>(pattern).every((value) => value === pattern[0]);
  return isFlat ? 'is flat, so nothing is more or less like it. "smi search" finds flat windows.' : undefined;
}

function refuse(flaw: string, number: number, flags: RankingFlags): never {
  if (flags.pattern !== undefined) throw new UsageError(`--pattern ${flaw}`);
  const subject =
    flags.patterns === undefined
      ? 'The window of --like'
      : `Pattern ${number} of ${flags.patterns === '-' ? 'stdin' : flags.patterns}`;
  throw new SmiError('ERR_SMI_PATTERN', `${subject} ${flaw}`);
}

function asFound(pattern: Pattern, matches: readonly NearestMatch[]): Found {
  const positions = Float64Array.from(matches, ({ position }) => position);
  return { pattern, count: matches.length, scores: matches.map(({ score }) => score), positions: () => [positions] };
}

/** Gives what ranks the query's batches, one after another. */
export function nearestFinder(query: Query, flags: RankingFlags): (batch: readonly Pattern[]) => Promise<Found[]> {
  const { source, scope, like } = query;
  const options = { ...scope, limit: flags.limit, minScore: flags.minScore, overlap: flags.overlap };
  let number = 0;
  const prepare = (given: Pattern): Pattern => {
    number++;
    if (flags.stretch !== undefined && Array.from(given, Number).some((value) => Math.abs(value) === Infinity)) {
      refuse('has an infinite value, which --stretch cannot interpolate.', number, flags);
    }
    const pattern = flags.stretch === undefined || given.length < 2 ? given : stretch(given, flags.stretch);
    const flaw = flawOf(pattern);
    return flaw === undefined ? pattern : refuse(flaw, number, flags);
  };
  return async (batch) => {
    const patterns = batch.map(prepare);
    const results = like
      ? [
          await nearestOutside(
            source,
            patterns[0],
            { start: like.start, end: like.start + like.values.length },
            options,
          ),
        ]
      : await source.nearestMany(patterns, options);
    return results.map((matches, index) => asFound(patterns[index], matches));
  };
}
