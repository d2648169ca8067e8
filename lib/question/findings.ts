// Puts probes to the engine.
import type { NearestMatch, SearchOptions } from '../types.js';
import { type Asking, mapInGroups } from './asking.js';
import { isBatch, type PatternQuery } from './check-question.js';
import { nearestOutside } from './nearest-outside.js';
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
    isBatch(query) ? (all) => asking.source.searchMany(patternsOf(all), optionsOf(all[0])) : undefined,
  );
  return found.map((first, at) => ({ probe: probes[at], first, isWhole: first.length <= most || limit <= most }));
}

/** For a probe whose matches have only been counted. */
export function unheld(probe: Probe, count: number): Finding {
  return { probe, first: NOTHING, isWhole: probe.error !== undefined || count === 0 };
}

export async function findNearest(asking: Asking, query: PatternQuery, probes: readonly Probe[]): Promise<Finding[]> {
  const { source, signal } = asking;
  const { listed: limit, minScore, overlap, exclude } = query;
  const together = (all: readonly Probe[]): Promise<NearestMatch[][]> =>
    source.nearestMany(patternsOf(all), { limit, minScore, overlap, exclude, signal, ...all[0].scope });
  const leavesOutLike = exclude === undefined && probes.some(({ like }) => like);
  const alone = async (probe: Probe): Promise<NearestMatch[]> => {
    const { pattern, like, scope } = probe;
    if (!leavesOutLike || !like)
      return source.nearest(pattern, { limit, minScore, overlap, exclude, signal, ...scope });
    const window = { start: like.position, end: like.position + like.length };
    return nearestOutside(source, pattern, window, { limit, minScore, overlap, signal, ...scope });
  };
  const rankings = await resultsOf(probes, [], alone, leavesOutLike || !isBatch(query) ? undefined : together);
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
