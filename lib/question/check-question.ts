import { outOfRange } from '../base/errors.js';
import type { ScopeOptions } from '../base/types.js';
import { type Checked, checkerOf, FIELDS, SCOPE_FIELDS } from './fields.js';
import { badCombination } from './forms.js';
import type { Room } from './limits.js';
import type { QuestionKind } from './types.js';

export type PatternKind = Exclude<QuestionKind, 'shapes'>;

/** A question about patterns or windows, checked. */
export interface PatternQuery extends Checked<typeof FIELDS.search & typeof FIELDS.nearest>, Listing {
  kind: PatternKind;
  scope: ScopeOptions;
}

export interface ShapesQuery extends Checked<typeof FIELDS.shapes> {
  kind: 'shapes';
  scope: ScopeOptions;
  /** How many shapes the reply lists. */
  listed: number;
}

export type Query = PatternQuery | ShapesQuery;

/** How many matches the reply lists at most: of each pattern, and of all together. */
export interface Listing {
  listed: number;
  listedInAll: number;
}

const DEFAULT_BEST = 10;
const SCOPE_KEYS = Object.keys(SCOPE_FIELDS) as readonly (keyof ScopeOptions)[];

const CHECKS = {
  search: checkerOf(FIELDS.search),
  count: checkerOf(FIELDS.count),
  nearest: checkerOf(FIELDS.nearest),
  shapes: checkerOf(FIELDS.shapes),
};

export function isBatch({ patterns, likes }: PatternQuery): boolean {
  return patterns !== undefined || likes !== undefined;
}

/** The length of each pattern or window, before any name with `*` is spelled out. */
export function lengthsOf({ pattern, patterns, like, likes, stretch }: PatternQuery): number[] {
  const subjects: readonly { length: number }[] = patterns ?? likes ?? [pattern ?? like!];
  return subjects.map(({ length }) => stretch ?? length);
}

function matchesThatFit(query: PatternQuery, room: Room): number {
  const listed = isBatch(query) ? room.maxBatchResults : room.maxResults;
  if (!query.values) return listed;
  const { before = 0, after = 0 } = query.values;
  const width = before + lengthsOf(query).reduce((a, b) => Math.max(a, b), 1) + after;
  if (width > room.maxMatchValues) throw outOfRange(`at most ${room.maxMatchValues} values`, 'a match', width);
  // The windows of a batch come with their values too.
  const likeValues = query.likes?.reduce((sum, { length }) => sum + before + length + after, 0) ?? 0;
  if (likeValues > room.maxMatchValues)
    throw outOfRange(`at most ${room.maxMatchValues} values`, 'the windows of likes together', likeValues);
  return Math.min(listed, Math.floor(room.maxMatchValues / width));
}

/** A ranking has no next page, so a limit that cannot be met is an error rather than a shorter list. */
function bestThatFit(limit: number | undefined, most: number): number {
  if (limit === undefined) return Math.max(1, Math.min(DEFAULT_BEST, most));
  if (limit > most) throw outOfRange(`at most ${most}, which is what one reply holds,`, 'limit', limit);
  return limit;
}

/** Refuses a question whose reply would not fit. */
export function fitToRoom(query: PatternQuery, room: Room): PatternQuery {
  const { kind, limit, outlook } = query;
  const count = (query.patterns ?? query.likes)?.length ?? 1;
  if (outlook && count > 1 && count * outlook.steps > room.maxBatchResults)
    throw outOfRange(`at most ${room.maxBatchResults} steps`, "a batch's outlooks together", count * outlook.steps);
  query.listedInAll = kind === 'count' ? 0 : matchesThatFit(query, room);
  query.listed =
    kind === 'nearest'
      ? bestThatFit(limit, Math.min(room.maxResults, Math.floor(query.listedInAll / Math.max(count, 1))))
      : Math.min(limit ?? Infinity, room.maxResults, query.listedInAll);
  return query;
}

function checkSubject({ pattern, patterns, like, likes, past }: PatternQuery): void {
  if (Number(!!pattern) + Number(!!patterns) + Number(!!like) + Number(!!likes) !== 1) {
    throw badCombination(
      'A question needs either "pattern" or "patterns", and not both; or "like" or "likes" in their place.',
    );
  }
  if (past && !like && !likes)
    throw badCombination('"past" needs "like" or "likes". With a pattern, use "to" or "end".');
}

export function checkQuestion(kind: PatternKind, question: unknown, room: Room, subject?: string): PatternQuery;
export function checkQuestion(kind: 'shapes', question: unknown, room: Room, subject?: string): ShapesQuery;
export function checkQuestion(kind: QuestionKind, question: unknown, room: Room, subject?: string): Query;
export function checkQuestion(kind: QuestionKind, question: unknown, room: Room, subject = 'the question'): Query {
  const query = CHECKS[kind](question, subject, room, '') as Query;
  const scope: Record<string, unknown> = {};
  for (const key of SCOPE_KEYS) if (query[key] !== undefined) scope[key] = query[key];
  query.kind = kind;
  query.scope = scope;
  if (query.kind === 'shapes') {
    const most = Math.min(room.maxResults, Math.max(1, Math.floor(room.maxMatchValues / query.length)));
    query.listed = bestThatFit(query.limit, most);
    return query;
  }
  checkSubject(query);
  return fitToRoom(query, room);
}
