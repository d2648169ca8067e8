// The JSON of the routes. Types only, so the page can share them.
import type { IndexInfo, Place, SeriesInfo } from '../types.js';

export interface Limits {
  /** Bytes in a request body. */
  maxBody: number;
  /** Patterns in one request. */
  maxBatch: number;
  /** Matches returned for one pattern. */
  maxResults: number;
  /** Matches returned for all the patterns of a batch together. */
  maxBatchResults: number;
  /** Values in one reply. */
  maxValues: number;
  /** Values of all the matches in one reply together. */
  maxMatchValues: number;
  /** Steps of an outlook. */
  maxSteps: number;
  /** Bytes that one count of shapes may hold. */
  maxShapeMemory: number;
  /** Patterns in progress. A query does not count those of heavier lanes, and one without patterns counts as one. */
  maxQueue: number;
  /** Bytes in the large bodies of all requests in progress. */
  maxQueueBytes: number;
  /** Milliseconds for one query. */
  timeout: number;
}

/** Derived from the index's content, so equal on all replicas. Positions hold only within one version. */
export interface Versioned {
  version: string;
}

export interface IndexSummary extends Omit<IndexInfo, 'series'>, Versioned {
  name: string;
  seriesCount: number;
}

export interface IndexListReply {
  indexes: IndexSummary[];
  limits: Limits;
}

export interface ListedSeries extends SeriesInfo {
  /** With `times=true`, for a series that has times and values. */
  firstTime?: number;
  lastTime?: number;
}

export interface IndexReply extends IndexSummary {
  series: readonly ListedSeries[];
  /** With `find`: how many names contain the text, listed or not. */
  found?: number;
}

/** A gap is null. An infinity, or an integer that a double cannot safely hold, is a string. */
export type JsonValue = number | string | null;

export interface Match extends Place {
  position: number;
  /** With `values`: `before` values, the window, then `after` values. Null at a gap and outside the series. */
  values?: JsonValue[];
  /** With `values.times`, in a series that has times: one for each of `values`. */
  times?: (number | null)[];
}

export interface ScoredMatch extends Match {
  /** Spearman's correlation. Exactly 1 for an exact match. */
  score: number;
}

/** The window that `like` named. */
export interface LikedWindow extends Match {
  length: number;
}

export interface OutlookStep {
  step: number;
  count: number;
  rose: number;
  fell: number;
  /** Null where `count` is 0. */
  quartiles: [number | null, number | null, number | null];
}

/** What one pattern found. */
export interface Findings<Found extends Match = Match> {
  /** The number of matches in this reply. */
  count: number;
  matches: Found[];
  /** With `outlook`: what followed the matches in this reply. */
  outlook?: OutlookStep[];
  /** With `outlook`: the same for a seeded sample of all windows in scope. */
  baseline?: OutlookStep[];
}

export interface SearchResult extends Findings {
  /** More matches exist. */
  truncated: boolean;
  /** If truncated: pass this as `start` to get the next page. */
  next?: number;
}

export type NearestResult = Findings<ScoredMatch>;

export interface SingleReply extends Versioned {
  like?: LikedWindow;
}

export interface SearchReply extends SearchResult, SingleReply {}

export interface BatchSearchReply extends Versioned {
  results: SearchResult[];
}

export interface NearestReply extends NearestResult, SingleReply {}

export interface BatchNearestReply extends Versioned {
  results: NearestResult[];
}

export interface CountReply extends SingleReply {
  count: number;
}

export interface BatchCountReply extends Versioned {
  counts: number[];
}

export interface ShapesReply extends Versioned {
  shapes: { shape: number[]; count: number }[];
  /** The windows in scope, and how many different shapes they have. */
  windows: number;
  distinct: number;
  entropy: { bits: number; normalized: number };
}

export interface ValuesReply extends Versioned {
  start: number;
  end: number;
  /** With `series`: its name, and the offset of the first value here. */
  series?: string;
  offset?: number;
  /** With `series`, if the range did not fit in one reply: the offset at which it goes on. */
  next?: number;
  values: JsonValue[];
  times?: (number | null)[];
}

export interface ErrorReply {
  statusCode: number;
  error: string;
  code: string;
  message: string;
  /** With status 409: the version in service. */
  version?: string;
}
