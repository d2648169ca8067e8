import { outOfRange, wrongType } from '../errors.js';
import { MAX_NEAREST_LENGTH, MAX_PATTERN_LENGTH, type ScopeOptions, type Ties } from '../index.js';
import { MAX_SHAPE_LENGTH } from '../shapes/settings.js';
import { SERIES_IN_A_REPLY, wholeNumber, type Limits } from '../server/limits.js';
import {
  badCombination,
  fieldsOf,
  optional,
  readFlag,
  readNumber,
  readText,
  readTime,
  readWhole,
  type Fields,
} from '../server/requests/fields.js';

export interface LikeQuery {
  series: string;
  time?: number;
  offset?: number;
  length: number;
  past: boolean;
}

export interface PatternQuery {
  version?: string;
  scope: ScopeOptions;
  /** Empty if there is a `like`. */
  patterns: number[][];
  like?: LikeQuery;
  /** The body had `patterns`. */
  batch: boolean;
  limit?: number;
  overlap?: boolean;
  ties?: Ties;
}

/** What to tell of the matches, beyond their places. */
export interface Details {
  values?: { before: number; after: number; times: boolean };
  outlook?: { steps: number; relative: boolean; baseline: boolean };
}

export interface SearchQuery extends PatternQuery, Details {
  /** For each pattern, and for all together, within the server's limits. */
  limit: number;
  batchLimit: number;
}

export interface NearestQuery extends PatternQuery, Details {
  limit: number;
  minScore?: number;
  exclude?: number;
  stretch?: number;
}

export interface ShapesQuery {
  version?: string;
  scope: ScopeOptions;
  length: number;
  limit: number;
  ties?: Ties;
}

const DEFAULT_BEST = 10;

const SCOPE_KEYS = ['series', 'from', 'to', 'start', 'end', 'minRange', 'minRelativeRange', 'version'];
const PATTERN_KEYS = ['pattern', 'patterns', 'like', 'past', 'limit', 'overlap', ...SCOPE_KEYS];
const COUNT_KEYS = [...PATTERN_KEYS, 'ties'];
const SEARCH_KEYS = [...COUNT_KEYS, 'values', 'outlook'];
const NEAREST_KEYS = [...PATTERN_KEYS, 'minScore', 'exclude', 'stretch', 'values', 'outlook'];
const SHAPES_KEYS = ['length', 'limit', 'ties', ...SCOPE_KEYS];

function readPattern(pattern: unknown, subject: string): number[] {
  if (!Array.isArray(pattern)) throw wrongType('an array of numbers', subject, pattern);
  if (pattern.length < 1 || pattern.length > MAX_PATTERN_LENGTH) {
    throw outOfRange(`1 to ${MAX_PATTERN_LENGTH} values`, subject, pattern.length);
  }
  for (let at = 0; at < pattern.length; at++) {
    if (typeof pattern[at] !== 'number') throw wrongType('a number', `${subject}[${at}]`, pattern[at]);
  }
  return pattern as number[];
}

function readBatch(patterns: unknown, maxBatch: number): number[][] {
  if (!Array.isArray(patterns)) throw wrongType('an array of patterns', 'patterns', patterns);
  if (patterns.length > maxBatch) throw outOfRange(`at most ${maxBatch} patterns`, 'a batch', patterns.length);
  return patterns.map((pattern, at) => readPattern(pattern, `patterns[${at}]`));
}

function readLike(like: unknown, past: boolean): LikeQuery {
  const { series, time, offset, length } = fieldsOf(like, 'like', ['series', 'time', 'offset', 'length']);
  if (time !== undefined && offset !== undefined) throw badCombination('"like" takes "time" or "offset", not both.');
  return {
    series: readText(series, 'like.series'),
    time: optional(time, 'like.time', readTime),
    offset: optional(offset, 'like.offset', readWhole),
    length: wholeNumber(length, 'like.length', 1, MAX_PATTERN_LENGTH),
    past,
  };
}

function readTies(ties: unknown, subject: string): Ties {
  if (ties !== 'equal' && ties !== 'position') throw outOfRange('"equal" or "position"', subject, ties);
  return ties;
}

function readNames(names: unknown): string | string[] {
  if (typeof names === 'string') return names;
  if (!Array.isArray(names)) throw wrongType('a name or an array of names', 'series', names);
  if (names.length > SERIES_IN_A_REPLY) throw outOfRange(`at most ${SERIES_IN_A_REPLY} names`, 'series', names.length);
  return names.map((name, at) => readText(name, `series[${at}]`));
}

function readScope({ series, from, to, start, end, minRange, minRelativeRange }: Fields): ScopeOptions {
  const scope: ScopeOptions = {};
  if (series !== undefined) scope.series = readNames(series);
  if (from !== undefined) scope.from = readTime(from, 'from');
  if (to !== undefined) scope.to = readTime(to, 'to');
  if (start !== undefined) scope.start = readWhole(start, 'start');
  if (end !== undefined) scope.end = readWhole(end, 'end');
  if (minRange !== undefined) scope.minRange = readNumber(minRange, 'minRange');
  if (minRelativeRange !== undefined) scope.minRelativeRange = readNumber(minRelativeRange, 'minRelativeRange');
  return scope;
}

function readPatternQuery(fields: Fields, limits: Limits): PatternQuery {
  const { pattern, patterns, like } = fields;
  const batch = patterns !== undefined;
  if (Number(batch) + Number(pattern !== undefined) + Number(like !== undefined) !== 1) {
    throw badCombination('The body needs either "pattern" or "patterns", and not both; or "like" in their place.');
  }
  const past = optional(fields.past, 'past', readFlag) ?? false;
  if (past && like === undefined) throw badCombination('"past" needs "like". With a pattern, use "to" or "end".');
  return {
    version: optional(fields.version, 'version', readText),
    scope: readScope(fields),
    patterns: batch
      ? readBatch(patterns, limits.maxBatch)
      : like === undefined
        ? [readPattern(pattern, 'pattern')]
        : [],
    like: like === undefined ? undefined : readLike(like, past),
    batch,
    limit: optional(fields.limit, 'limit', readWhole),
    overlap: optional(fields.overlap, 'overlap', readFlag),
    ties: optional(fields.ties, 'ties', readTies),
  };
}

function readValues(values: unknown): Details['values'] {
  const { before = 0, after = 0, times = false } = fieldsOf(values, 'values', ['before', 'after', 'times']);
  return {
    before: readWhole(before, 'values.before'),
    after: readWhole(after, 'values.after'),
    times: readFlag(times, 'values.times'),
  };
}

function readOutlook(outlook: unknown, { patterns }: PatternQuery, limits: Limits): Details['outlook'] {
  if (outlook === undefined) return undefined;
  const fields = fieldsOf(outlook, 'outlook', ['steps', 'relative', 'baseline']);
  const steps = wholeNumber(fields.steps, 'outlook.steps', 1, limits.maxSteps);
  if (patterns.length > 1 && patterns.length * steps > limits.maxBatchResults) {
    throw outOfRange(`at most ${limits.maxBatchResults} steps`, "a batch's outlooks together", patterns.length * steps);
  }
  return {
    steps,
    relative: optional(fields.relative, 'outlook.relative', readFlag) ?? false,
    baseline: optional(fields.baseline, 'outlook.baseline', readFlag) ?? true,
  };
}

/** How many matches one reply has room for, with these values. */
function matchesThatFit(query: PatternQuery, values: Details['values'], limits: Limits, length?: number): number {
  const listed = query.batch ? limits.maxBatchResults : limits.maxResults;
  if (!values) return listed;
  length ??= query.like?.length ?? query.patterns.reduce((most, pattern) => Math.max(most, pattern.length), 1);
  const width = values.before + length + values.after;
  if (width > limits.maxMatchValues) throw outOfRange(`at most ${limits.maxMatchValues} values`, 'a match', width);
  return Math.min(listed, Math.floor(limits.maxMatchValues / width));
}

export function readCountQuery(body: unknown, limits: Limits): PatternQuery {
  return readPatternQuery(fieldsOf(body, 'the body', COUNT_KEYS), limits);
}

export function readSearchQuery(body: unknown, limits: Limits): SearchQuery {
  const fields = fieldsOf(body, 'the body', SEARCH_KEYS);
  const query = readPatternQuery(fields, limits);
  const values = optional(fields.values, 'values', readValues);
  const batchLimit = matchesThatFit(query, values, limits);
  const limit = Math.min(query.limit ?? Infinity, limits.maxResults, batchLimit);
  return Object.assign(query, { limit, batchLimit, values, outlook: readOutlook(fields.outlook, query, limits) });
}

export function readNearestQuery(body: unknown, limits: Limits): NearestQuery {
  const fields = fieldsOf(body, 'the body', NEAREST_KEYS);
  const query = readPatternQuery(fields, limits);
  const values = optional(fields.values, 'values', readValues);
  const stretch = optional(fields.stretch, 'stretch', (to, subject) => wholeNumber(to, subject, 2, MAX_NEAREST_LENGTH));
  const share = Math.floor(matchesThatFit(query, values, limits, stretch) / Math.max(query.patterns.length, 1));
  const most = Math.min(share, limits.maxResults);
  // A ranking has no next page, so a limit that cannot be met is an error rather than a shorter list.
  const limit = query.limit ?? Math.max(1, Math.min(DEFAULT_BEST, most));
  if (limit > most) throw outOfRange(`at most ${most}, which is what one reply holds,`, 'limit', limit);
  return Object.assign(query, {
    limit,
    stretch,
    minScore: optional(fields.minScore, 'minScore', readNumber),
    exclude: optional(fields.exclude, 'exclude', readWhole),
    values,
    outlook: readOutlook(fields.outlook, query, limits),
  });
}

export function readShapesQuery(body: unknown, limits: Limits): ShapesQuery {
  const fields = fieldsOf(body, 'the body', SHAPES_KEYS);
  const length = wholeNumber(fields.length, 'length', 1, MAX_SHAPE_LENGTH);
  const most = Math.min(limits.maxResults, Math.max(1, Math.floor(limits.maxMatchValues / length)));
  return {
    version: optional(fields.version, 'version', readText),
    scope: readScope(fields),
    length,
    limit: fields.limit === undefined ? Math.min(DEFAULT_BEST, most) : wholeNumber(fields.limit, 'limit', 0, most),
    ties: optional(fields.ties, 'ties', readTies),
  };
}
