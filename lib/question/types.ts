// The JSON that the routes take. Types only, so the page can share them.
import type { Ties } from '../types.js';

/** Milliseconds since 1970, or ISO 8601 text, which is in UTC unless it has an offset. */
export type JsonTime = number | string;

export interface ScopeBody {
  series?: string | string[];
  from?: JsonTime;
  to?: JsonTime;
  start?: number;
  end?: number;
  minRange?: number;
  minRelativeRange?: number;
  /** The request fails with status 409 unless the index has this version. */
  version?: string;
}

/** A window of the index. It starts at `offset`, or at the first value at or after `time`; with neither, it is the last. */
export interface Like {
  series: string;
  time?: JsonTime;
  offset?: number;
  length: number;
}

/** Needs exactly one of `pattern`, `patterns` and `like`. */
export interface PatternBody extends ScopeBody {
  pattern?: number[];
  patterns?: number[][];
  like?: Like;
  /** With `like`: only windows that end before it starts. */
  past?: boolean;
  limit?: number;
  overlap?: boolean;
}

export interface DetailsBody {
  values?: { before?: number; after?: number; times?: boolean };
  outlook?: { steps: number; relative?: boolean; baseline?: boolean };
}

export interface CountBody extends PatternBody {
  ties?: Ties;
}

export interface SearchBody extends CountBody, DetailsBody {}

export interface NearestBody extends PatternBody, DetailsBody {
  minScore?: number;
  /** A position. Default: that of `like`. */
  exclude?: number;
  /** Interpolate each pattern to this length first. */
  stretch?: number;
}

export interface ShapesBody extends ScopeBody {
  length: number;
  limit?: number;
  ties?: Ties;
}
