import type { OrderIndex } from '../../index.js';
import { HttpError } from '../http-error.js';
import type { Limits } from '../limits.js';
import type * as Replies from '../replies.js';
import type { Query, Range, SeriesChoice } from '../requests/query-body.js';

export const SERIES_IN_A_REPLY = 10_000;

export function summarize(name: string, index: OrderIndex): Replies.IndexSummary {
  const { series, ...parameters } = index.info;
  return { name, ...parameters, seriesCount: series.length };
}

export function describe(name: string, index: OrderIndex, { skip, series }: SeriesChoice): Replies.IndexReply {
  const summary = summarize(name, index);
  if (series === undefined) return { ...summary, series: index.series.slice(skip, skip + SERIES_IN_A_REPLY) };
  const found = index.findSeries(series);
  if (!found) throw new HttpError(404, 'ERR_SMI_UNKNOWN_SERIES', `No series is named ${JSON.stringify(series)}.`);
  return { ...summary, series: [found] };
}

function listMatches(index: OrderIndex, positions: Float64Array, limit: number): Replies.SearchReply {
  const count = Math.min(positions.length, limit);
  const matches: Replies.Match[] = [];
  for (let at = 0; at < count; at++) {
    const position = positions[at];
    const { series, offset, time } = index.resolve(position);
    matches.push({ position, series, offset, time });
  }
  return { count, truncated: positions.length > count, matches };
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

export async function search(
  index: OrderIndex,
  { patterns, batch, limit: asked = Infinity, overlap, ties }: Query,
  limits: Limits,
  signal: AbortSignal,
): Promise<Replies.SearchReply | Replies.BatchSearchReply> {
  const limit = Math.min(asked, limits.maxResults);
  // One match beyond the limit tells whether more exist.
  const options = { limit: limit + 1, overlap, ties, signal };
  if (!batch) return listMatches(index, await index.search(patterns[0], options), limit);
  const found = await index.searchMany(patterns, options);
  const share = sharedLimit(found, limit, limits.maxBatchResults);
  return { results: found.map((positions) => listMatches(index, positions, share)) };
}

export async function count(
  index: OrderIndex,
  { patterns, batch, limit, overlap, ties }: Query,
  signal: AbortSignal,
): Promise<Replies.CountReply | Replies.BatchCountReply> {
  const options = { limit, overlap, ties, signal };
  return batch
    ? { counts: await index.countMany(patterns, options) }
    : { count: await index.count(patterns[0], options) };
}

function toJsonValue(value: number | bigint): Replies.JsonValue {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (Number.isNaN(value)) return null;
  return Number.isFinite(value) ? value : String(value);
}

export async function values(index: OrderIndex, range: Range, signal: AbortSignal): Promise<Replies.ValuesReply> {
  const { start, end } = range;
  const extracted: ArrayLike<number | bigint> = await index.extract(start, end, { signal });
  const reply: Replies.ValuesReply = { start, end, values: Array.from(extracted, toJsonValue) };
  if (range.times) reply.times = reply.values.map((_, at) => index.resolve(start + at).time ?? null);
  return reply;
}
