import type { AbortOptions, Measure, Overlap, ScopeOptions, Ties, Time } from '../../base/types.js';

export interface WatchOptions extends Pick<ScopeOptions, 'minRange' | 'minRelativeRange'> {
  ties?: Ties;
  /** Give every window whose score, as `nearest` has it, is at least this: −1 to 1. Default: exact matches only. */
  minScore?: number;
  /** As `nearest` has it. `'pearson'` needs `minScore`. */
  measure?: Measure;
  /** `false` drops each match that overlaps the last one kept of its pattern in its series. Default true. `'first'` is `false`. */
  overlap?: Overlap;
  /** Interpolate each pattern to this length first. The windows of up to 64 lengths compete as one pattern's. */
  stretch?: number | readonly number[];
}

export interface WatchMatch {
  /** Its place among the watcher's patterns, from 0. */
  pattern: number;
  series: string;
  /** Of the match's first value, counting gaps. */
  offset: number;
  /** Of the match's first value, if that came with one. */
  time?: number;
  /** The correlation with the pattern. By Spearman's measure, 1 for an exact match. */
  score: number;
  /** Only where `stretch` is a list. */
  length?: number;
}

export interface LiveWatchOptions extends WatchOptions, AbortOptions {
  /** First give the matches that the index already holds whose last time is at or after this. */
  endsFrom?: Time | string;
}

export interface LiveMatch extends WatchMatch {
  /** Of the match's last value, if the series has times. */
  endTime?: number;
}
