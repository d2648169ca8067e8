// The work of a query, from its sizes alone. It only has to be right to within the width of a server's lane.
import type { Store } from '../store/store.js';
import type { Demand, PatternQuery, Query } from './asking.js';
import { longestOf } from './lengths.js';
import type { QuestionLimits } from './limits.js';

/** In effort, as the index's own costs are. */
const START_PATTERN = 3000;
const PLAN_VALUE = 200;
const WRITE_MATCH = 1000;
const WRITE_VALUE = 150;
const VISIT_SERIES = 300;
const BASELINE_WINDOWS = 4096;

const mayBeWildcard = (name: string): boolean => name.includes('*');

/** At most: times and ranges may leave fewer. */
export function valuesIn(store: Store, { series, where: { start, end, latest } }: Query, length: number): number {
  const span = Math.max(0, Math.min(end, store.length) - start);
  if (series === undefined || series.some(mayBeWildcard))
    return latest ? Math.min(span, store.series.length * length) : span;
  let named = 0;
  for (const name of series) named += latest ? length : (store.find(name)?.length ?? 0);
  return Math.min(span, named);
}

/** In milliseconds. It adds going through all series, once for each name with `*` and twice for the latest windows. */
export function workOf(store: Store, { series = [], latest }: Query, effort: number): number {
  return (effort + (series.filter(mayBeWildcard).length + (latest ? 2 : 0)) * store.series.length * VISIT_SERIES) / 1e6;
}

/** The greatest length of each pattern or window, before any name with `*` is spelled out. */
export function lengthsOf({ pattern, patterns, like, likes, stretch }: PatternQuery): number[] {
  const subjects: readonly { length: number }[] = patterns ?? likes ?? [pattern ?? like!];
  return subjects.map(({ length }) => longestOf(stretch) ?? length);
}

/** All that a pattern with so many matches takes, but for finding them. */
export function effortAround(
  { shards: { costs } }: Store,
  { values, outlook, listed }: PatternQuery,
  length: number,
  matches: number,
  limits: QuestionLimits,
): number {
  const windowOf = (width: number): number => costs.candidate + width * (costs.value + WRITE_VALUE);
  const each = WRITE_MATCH + (values ? windowOf((values.before ?? 0) + length + (values.after ?? 0)) : 0);
  const followed = Math.min(matches, limits.maxOutlookMatches) + (outlook?.baseline === false ? 0 : BASELINE_WINDOWS);
  return (
    START_PATTERN +
    length * PLAN_VALUE +
    Math.min(matches, listed) * each +
    (outlook ? followed * windowOf(outlook.steps) : 0)
  );
}

/** `effortOf` gives what one pattern of a length takes. */
export function patternDemand(
  store: Store,
  query: PatternQuery,
  { maxBatch }: QuestionLimits,
  effortOf: (length: number) => number,
): Demand {
  let [patterns, effort] = [0, 0];
  const efforts = new Map<number, number>();
  for (const [at, length] of lengthsOf(query).entries()) {
    const copies = query.likes && mayBeWildcard(query.likes[at].series) ? store.series.length : 1;
    const each = efforts.get(length) ?? effortOf(length);
    efforts.set(length, each);
    patterns += copies;
    effort += Math.min(copies, maxBatch) * each;
  }
  return { patterns: Math.min(patterns, maxBatch), work: workOf(store, query, effort) };
}

/** For a reply that lists so many values or series, or looks through so many names. */
export function listDemand(items: number): Demand {
  return { patterns: 1, work: (items * WRITE_VALUE) / 1e6 };
}
