import { pastScope } from '../../fronts/past-scope.js';
import type { OpenFlags } from '../arguments/flags.js';
import { prepareInputs } from '../arguments/input-arguments.js';
import type { RankingFlags } from '../arguments/query-flags.js';
import { prepareQuery, type Query } from '../patterns/prepare-query.js';
import { nearestFinder } from '../results/find-nearest.js';
import { runQuery } from '../results/run-query.js';
import { HeldInput } from '../../unindexed/held-input.js';
import { namesIndex } from '../sources/index-or-data.js';
import { withIndex } from '../sources/open-index.js';
import { tell } from '../terminal/output.js';

export type NearestFlags = RankingFlags & OpenFlags;

function inThePast(query: Query): Query {
  const { source, scope, like } = query;
  if (like === undefined) return query;
  const past = pastScope(source, like.start, scope);
  const { series, time } = source.resolve(like.start);
  if (time === undefined && (scope.series ?? source.series).length > 1) {
    tell(`${JSON.stringify(series)} has no times, so --past looks only at its own earlier values.`);
  }
  return { ...query, scope: past };
}

function rank(asked: Query, flags: NearestFlags): Promise<void> {
  const query = flags.past ? inThePast(asked) : asked;
  return runQuery(query, flags, {
    find: nearestFinder(query, flags),
    draw: async (results) => (await import('../results/nearest-plot.js')).drawNearestPlot(query, results, flags),
  });
}

export async function nearest(inputs: readonly string[], flags: NearestFlags): Promise<void> {
  const queryOf = prepareQuery(flags, inputs);
  if (namesIndex(inputs, flags)) return withIndex(inputs[0], flags, async (index) => rank(await queryOf(index), flags));
  return rank(await queryOf(await HeldInput.read(inputs, prepareInputs(inputs, flags))), flags);
}
