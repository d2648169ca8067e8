// Puts probes to the engine.
import type { NearestItem, NearestMatch, PackedMatches, SearchOptions } from '../base/types.js';
import { type Asking, mapInGroups } from './asking.js';
import { isBatch, type PatternQuery } from './check-question.js';
import type { Probe } from './probes.js';

export type Chunks = Iterable<Float64Array> | AsyncIterable<Float64Array>;

/** The matches of one probe: ascending, or best first if they have scores. */
export interface Finding {
  probe: Probe;
  /** Those that are held. One beyond the number asked for shows that there are more. */
  first: Float64Array;
  /** `first` has them all, and one more if the question's limit cut them short. */
  isWhole: boolean;
  scores?: readonly number[];
}

const NOTHING = new Float64Array(0);

/** Probes with scopes of their own are separate calls. Those made together still share a batch. */
const CALLS_AT_ONCE = 16;

function exactOptions(
  { signal }: Asking,
  { overlap, ties }: PatternQuery,
  { scope }: Probe,
  limit?: number,
): SearchOptions {
  return { limit, overlap, ties, signal, ...scope };
}

/** One result for each probe, from a call for all of them where they share a scope. A failed probe gets `none`. */
async function resultsOf<Result>(
  probes: readonly Probe[],
  none: Result,
  alone: (probe: Probe) => Promise<Result>,
  together?: (probes: readonly Probe[]) => Promise<Result[]>,
): Promise<Result[]> {
  if (!together && probes.length === 1 && !probes[0].error) return [await alone(probes[0])];
  const sound = probes.filter(({ error }) => !error);
  const results =
    together && sound.length > 0 && sound.every(({ scope }) => scope === sound[0].scope)
      ? await together(sound)
      : await mapInGroups(sound, CALLS_AT_ONCE, alone);
  let next = 0;
  return probes.map(({ error }) => (error ? none : results[next++]));
}

const patternsOf = (probes: readonly Probe[]): Probe['pattern'][] => probes.map(({ pattern }) => pattern);

export function countExact(asking: Asking, query: PatternQuery, probes: readonly Probe[]): Promise<number[]> {
  const optionsOf = (probe: Probe): SearchOptions => exactOptions(asking, query, probe, query.limit);
  return resultsOf(
    probes,
    0,
    (probe) => asking.source.count(probe.pattern, optionsOf(probe)),
    isBatch(query) ? (all) => asking.source.countMany(patternsOf(all), optionsOf(all[0])) : undefined,
  );
}

/** Views, so that a pattern costs no buffer, and one with no match nothing at all. */
function apart({ positions, ends }: PackedMatches): Float64Array[] {
  let start = 0;
  return Array.from(ends, (end) => (end === start ? NOTHING : positions.subarray(start, (start = end))));
}

/** Holds up to `most` matches of each probe, and one more. */
export async function findExact(
  asking: Asking,
  query: PatternQuery,
  probes: readonly Probe[],
  most: number,
): Promise<Finding[]> {
  const { limit = Infinity } = query;
  const optionsOf = (probe: Probe): SearchOptions => exactOptions(asking, query, probe, Math.min(most, limit) + 1);
  const found = await resultsOf<Float64Array>(
    probes,
    NOTHING,
    (probe) => asking.source.search(probe.pattern, optionsOf(probe)),
    isBatch(query)
      ? async (all) => apart(await asking.source.searchPacked(patternsOf(all), optionsOf(all[0])))
      : undefined,
  );
  return found.map((first, at) => ({ probe: probes[at], first, isWhole: first.length <= most || limit <= most }));
}

/** For a probe whose matches have only been counted. */
export function unheld(probe: Probe, count: number): Finding {
  return { probe, first: NOTHING, isWhole: probe.error !== undefined || count === 0 };
}

export async function findNearest(asking: Asking, query: PatternQuery, probes: readonly Probe[]): Promise<Finding[]> {
  const { source, signal } = asking;
  const { listed: limit, measure, minScore, overlap, exclude } = query;
  const shared = { limit, measure, minScore, overlap, exclude, signal, ...query.scope };
  // Only what a probe adds to the question's scope is its own, so that a long list of names is looked up once.
  const itemOf = ({ pattern, like, scope }: Probe): NearestItem => ({
    pattern,
    ...Object.fromEntries(
      Object.entries(scope).filter(([key, value]) => value !== query.scope[key as keyof typeof scope]),
    ),
    ...(like && exclude === undefined && { exclude: { start: like.position, end: like.position + like.length } }),
  });
  let rankings: NearestMatch[][];
  if (isBatch(query)) {
    const found = await source.nearestMany(probes.filter(({ error }) => !error).map(itemOf), shared);
    let next = 0;
    rankings = probes.map(({ error }) => (error ? [] : found[next++]));
  } else {
    const { pattern, ...own } = itemOf(probes[0]);
    rankings = [await source.nearest(pattern, { ...shared, ...own })];
  }
  return rankings.map((ranking, at) => ({
    probe: probes[at],
    first: Float64Array.from(ranking, ({ position }) => position),
    isWhole: true,
    scores: ranking.map(({ score }) => score),
  }));
}

/** Up to `limit` matches, in bounded memory. Those that are not held are searched for again. */
export function chunksOf(
  asking: Asking,
  query: PatternQuery,
  { probe, first, isWhole }: Finding,
  limit: number,
): Chunks {
  if (isWhole) return [first.length > limit ? first.subarray(0, limit) : first];
  return asking.source.stream(probe.pattern, exactOptions(asking, query, probe, limit));
}
