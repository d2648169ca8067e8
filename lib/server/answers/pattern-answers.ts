import { nearestOutside } from '../../question/nearest-outside.js';
import { stretch, type OrderIndex, type Pattern } from '../../index.js';
import { listInSlices, type Slices } from '../../work/pacer.js';
import type * as Replies from '../replies.js';
import type { Details, NearestQuery, PatternQuery, SearchQuery } from '../../question/check-question.js';
import type { Answering } from './answering.js';
import { soughtLike, type Sought } from './liked-window.js';
import { addValues } from './value-answers.js';

/** Few, because the first look at a match's time may have to unpack its neighbours'. */
const MATCHES_IN_A_SLICE = 16;

type Ranking = readonly { position: number; score: number }[];

function matchAt(index: OrderIndex, position: number): Replies.Match {
  const { series, offset, time } = index.resolve(position);
  return { position, series, offset, time };
}

/** The greatest limit for each pattern that keeps a batch within `budget`, so only the longest lists are cut. */
function sharedLimit(found: readonly Float64Array[], limit: number, budget: number): number {
  const sizes = found.map(({ length }) => Math.min(length, limit)).sort((a, b) => a - b);
  let left = budget;
  for (const [at, size] of sizes.entries()) {
    const share = Math.floor(left / (sizes.length - at));
    if (size > share) return share;
    left -= size;
  }
  return limit;
}

function* listMatches(
  index: OrderIndex,
  found: readonly Float64Array[],
  limit: number,
): Slices<Replies.SearchResult[]> {
  const results: Replies.SearchResult[] = [];
  for (const positions of found) {
    if (results.length > 0) yield;
    const count = Math.min(positions.length, limit);
    const matches = yield* listInSlices(count, MATCHES_IN_A_SLICE, (at) => matchAt(index, positions[at]));
    results.push({ count, truncated: positions.length > count, next: positions.at(count), matches });
  }
  return results;
}

function* listRankings(index: OrderIndex, rankings: readonly Ranking[]): Slices<Replies.NearestResult[]> {
  const results: Replies.NearestResult[] = [];
  for (const ranking of rankings) {
    if (results.length > 0) yield;
    const matches = yield* listInSlices(ranking.length, MATCHES_IN_A_SLICE, (at) => {
      const { position, score } = ranking[at];
      return { ...matchAt(index, position), score };
    });
    results.push({ count: matches.length, matches });
  }
  return results;
}

async function addDetails(
  answering: Answering,
  results: readonly Replies.Findings[],
  { patterns, scope }: Sought,
  { values, outlook }: Details,
): Promise<void> {
  const { index, signal } = answering;
  const baselines = new Map<number, Replies.OutlookStep[]>();
  for (const [at, result] of results.entries()) {
    const { length } = patterns[at];
    if (values) await addValues(answering, result.matches, length, values);
    if (!outlook) continue;
    const options = { length, steps: outlook.steps, relative: outlook.relative, signal };
    const positions = result.matches.map(({ position }) => position);
    result.outlook = await index.outlook(positions, options);
    if (!outlook.baseline) continue;
    result.baseline =
      baselines.get(length) ?? (await index.outlook(await index.sample({ ...scope, length, signal }), options));
    baselines.set(length, result.baseline);
  }
}

export async function search(
  answering: Answering,
  query: SearchQuery,
): Promise<Replies.SearchReply | Replies.BatchSearchReply> {
  const { index, pacer, signal } = answering;
  const { batch, limit, overlap, ties } = query;
  const sought: Sought = query.like ? await soughtLike(answering, query.like, query.scope, query.values) : query;
  // One match beyond the limit tells whether more exist, and where.
  const options = { limit: limit + 1, overlap, ties, signal, ...sought.scope };
  const found = batch
    ? await index.searchMany(sought.patterns, options)
    : [await index.search(sought.patterns[0], options)];
  const share = batch ? sharedLimit(found, limit, query.batchLimit) : limit;
  const results = await pacer.run(listMatches(index, found, share), signal);
  if (query.values ?? query.outlook) await addDetails(answering, results, sought, query);
  const { version } = index;
  if (batch) return { results, version };
  // Spelled out, since copying an object takes about 1% of a light search.
  const { count, truncated, next, matches, outlook, baseline } = results[0];
  return { count, truncated, next, matches, outlook, baseline, like: sought.liked, version };
}

export async function count(
  answering: Answering,
  query: PatternQuery,
): Promise<Replies.CountReply | Replies.BatchCountReply> {
  const { index, signal } = answering;
  const { limit, overlap, ties } = query;
  const { patterns, scope, liked }: Sought = query.like ? await soughtLike(answering, query.like, query.scope) : query;
  const options = { limit, overlap, ties, signal, ...scope };
  return query.batch
    ? { counts: await index.countMany(patterns, options), version: index.version }
    : { count: await index.count(patterns[0], options), like: liked, version: index.version };
}

async function rank(
  { index, signal }: Answering,
  { patterns, scope, liked }: Sought,
  query: NearestQuery,
): Promise<Ranking[]> {
  const { limit, minScore, overlap, exclude } = query;
  const options = { limit, minScore, overlap, signal, ...scope };
  if (query.batch) return index.nearestMany(patterns, { ...options, exclude });
  if (!liked || exclude !== undefined || patterns[0].length === liked.length) {
    return [await index.nearest(patterns[0], { ...options, exclude: exclude ?? liked?.position })];
  }
  return [
    await nearestOutside(index, patterns[0], { start: liked.position, end: liked.position + liked.length }, options),
  ];
}

function stretchAll(patterns: readonly Pattern[], length: number): Slices<Float64Array[]> {
  return listInSlices(patterns.length, 1, (at) => stretch(patterns[at], length));
}

export async function nearest(
  answering: Answering,
  query: NearestQuery,
): Promise<Replies.NearestReply | Replies.BatchNearestReply> {
  const { index, pacer, signal } = answering;
  let sought: Sought = query.like ? await soughtLike(answering, query.like, query.scope, query.values) : query;
  if (query.stretch)
    sought = { ...sought, patterns: await pacer.run(stretchAll(sought.patterns, query.stretch), signal) };
  const results = await pacer.run(listRankings(index, await rank(answering, sought, query)), signal);
  await addDetails(answering, results, sought, query);
  const { version } = index;
  return query.batch ? { results, version } : { ...results[0], like: sought.liked, version };
}
