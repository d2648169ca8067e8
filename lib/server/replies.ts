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
  /** Patterns in progress, over all requests. A range of values counts as one. */
  maxQueue: number;
  /** Milliseconds for one query. */
  timeout: number;
}

export interface IndexSummary extends Omit<IndexInfo, 'series'> {
  name: string;
  seriesCount: number;
}

export interface IndexListReply {
  indexes: IndexSummary[];
  limits: Limits;
}

export interface IndexReply extends IndexSummary {
  series: readonly SeriesInfo[];
}

export interface Match extends Place {
  position: number;
}

export interface SearchReply {
  /** The number of matches in this reply. */
  count: number;
  /** More matches exist. */
  truncated: boolean;
  matches: Match[];
}

export interface BatchSearchReply {
  results: SearchReply[];
}

export interface CountReply {
  count: number;
}

export interface BatchCountReply {
  counts: number[];
}

/** A gap is null. An infinity, or an integer that a double cannot safely hold, is a string. */
export type JsonValue = number | string | null;

export interface ValuesReply {
  start: number;
  end: number;
  values: JsonValue[];
  times?: (number | null)[];
}

export interface ErrorReply {
  statusCode: number;
  error: string;
  code: string;
  message: string;
}
