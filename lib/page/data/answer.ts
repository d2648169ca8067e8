// Turns the state into requests, and their replies into what the results show.
import type { PatternQuestion, ScopeQuestion } from '../../question/types.js';
import type { OutlookStep } from '../../server/replies.js';
import { allowsOverlap, isDrawing, type State } from '../state/state.js';
import { parseLeastRange, parsePeriod } from '../text/parse.js';
import { resolvePattern, type Pattern } from './pattern.js';
import { toRow, type Row } from './rows.js';
import { isFlat, ranks } from './shape.js';
import type { Source } from './source.js';

export interface Answer {
  pattern: Pattern;
  rows: Row[];
  /** The number of exact matches, listed or not. A search for the nearest has no total. */
  total?: number;
  /** A higher limit would list more. */
  hasMore: boolean;
  outlook: OutlookStep[];
  /** The number of matches that `outlook` covers. */
  followed: number;
  baseline: OutlookStep[];
  /** A pattern from the data as a row, for what followed it. */
  own?: Row;
}

/** More rows would make the list slow. The export goes further. */
const MOST_LISTED = 1000;

export function scopeOf({ within, from, to, leastRange }: State): ScopeQuestion {
  return {
    series: within.length > 0 ? within : undefined,
    from: from ? parsePeriod(from).start : undefined,
    to: to ? parsePeriod(to).end : undefined,
    ...(leastRange ? parseLeastRange(leastRange) : {}),
  };
}

export function isFiltered(state: State): boolean {
  return Object.values(scopeOf(state)).some((part) => part !== undefined) || (state.past && !isDrawing(state.pattern));
}

function bodyOf(state: State, { values, origin }: Pattern): PatternQuestion {
  const body = { ...scopeOf(state), overlap: allowsOverlap(state) };
  if (body.from !== undefined && body.to !== undefined && body.from >= body.to) {
    throw new Error(`The dates are the wrong way round: ${state.from} is after ${state.to}.`);
  }
  // Ranks ask the same question in fewer digits, so a long stretched pattern fits in a body.
  if (!origin) return { ...body, pattern: ranks(values) };
  return { ...body, like: { series: origin.series, offset: origin.offset, length: values.length }, past: state.past };
}

/** The first `limit` exact matches, a page at a time. */
export async function* exactRows(
  source: Source,
  state: State,
  pattern: Pattern,
  limit: number,
  signal: AbortSignal,
): AsyncGenerator<Row[]> {
  const body = { ...bodyOf(state, pattern), ties: state.ties, values: { after: state.steps, times: true } };
  let start: number | undefined;
  let left = limit;
  do {
    const { matches, next } = await source.ask('search', { ...body, start, limit: left }, signal);
    yield matches.map((match) => toRow(match, pattern.values.length, state.relative));
    left -= matches.length;
    start = next;
  } while (left > 0 && start !== undefined);
}

async function listExact(source: Source, state: State, pattern: Pattern, signal: AbortSignal): Promise<Row[]> {
  const pages = [];
  for await (const rows of exactRows(source, state, pattern, Math.min(state.limit, MOST_LISTED), signal))
    pages.push(rows);
  return pages.flat();
}

async function findExact(source: Source, state: State, pattern: Pattern, signal: AbortSignal): Promise<Answer> {
  const { ties, steps, relative } = state;
  const body = { ...bodyOf(state, pattern), ties };
  // The outlook is asked for apart, so that it covers as many matches as the server allows.
  const [rows, { count: total }, { matches, truncated, outlook = [], baseline = [] }] = await Promise.all([
    listExact(source, state, pattern, signal),
    source.ask('count', body, signal),
    source.ask('search', { ...body, outlook: { steps, relative } }, signal),
  ]);
  const hasMore = rows.length < Math.min(total, MOST_LISTED);
  const answer = { pattern, rows, total, hasMore, outlook, followed: matches.length, baseline };
  if (!truncated) return answer;
  // The first matches lie in the first series, so only that part of the index makes a fair baseline.
  const end = matches.at(-1)!.position + pattern.values.length;
  const part = await source.ask('search', { ...body, end, limit: 1, outlook: { steps, relative } }, signal);
  return { ...answer, baseline: part.baseline ?? [] };
}

async function findNearest(source: Source, state: State, pattern: Pattern, signal: AbortSignal): Promise<Answer> {
  if (isFlat(pattern.values)) throw new Error('A flat shape has no nearest shapes. Change it, or choose “Exact only”.');
  const { steps, relative } = state;
  const { length } = pattern.values;
  const { maxResults, maxMatchValues } = source.limits;
  const most = Math.max(1, Math.min(MOST_LISTED, maxResults, Math.floor(maxMatchValues / (length + steps))));
  const limit = Math.min(state.limit, most);
  const body = {
    ...bodyOf(state, pattern),
    limit,
    values: { after: steps, times: true },
    outlook: { steps, relative },
  };
  const { matches, outlook = [], baseline = [] } = await source.ask('nearest', body, signal);
  const rows = matches.map((match) => toRow(match, length, relative));
  return { pattern, rows, hasMore: rows.length === limit && limit < most, outlook, followed: rows.length, baseline };
}

async function ownRow(source: Source, { steps, relative }: State, { origin }: Pattern): Promise<Row | undefined> {
  if (!origin) return undefined;
  const { series, offset, values } = origin;
  const stretch = await source.read({ series, offset, length: values.length + steps });
  return toRow(stretch, values.length, relative);
}

export async function findAnswer(source: Source, state: State, signal: AbortSignal): Promise<Answer> {
  const pattern = await resolvePattern(source, state.pattern);
  const find = state.find === 'exact' ? findExact : findNearest;
  const [answer, own] = await Promise.all([find(source, state, pattern, signal), ownRow(source, state, pattern)]);
  signal.throwIfAborted();
  return { ...answer, own };
}
