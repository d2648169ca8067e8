import type { Pattern, ScopeOptions } from '../../index.js';
import type { QueryFlags } from '../arguments/query-flags.js';
import { checkPlotTarget } from '../results/plot-target.js';
import { prepareScope } from '../sources/prepare-scope.js';
import type { Searchable } from '../sources/searchable.js';
import { UsageError } from '../terminal/failure.js';
import { windowLike, type LikeWindow } from './like.js';
import { readPatternBatches, requirePatternFile } from './pattern-file.js';
import { parsePatternFlag } from './pattern-flag.js';

export type Batches = Iterable<readonly Pattern[]> | AsyncIterable<readonly Pattern[]>;

/** What to look for, and where. */
export interface Query {
  source: Searchable;
  scope: ScopeOptions;
  batches: Batches;
  like?: LikeWindow;
}

type PatternsOf = (source: Searchable) => Promise<Pick<Query, 'batches' | 'like'>>;

function preparePatterns({ pattern, patterns, like, length }: QueryFlags, inputs: readonly string[]): PatternsOf {
  if (pattern !== undefined) {
    const values = parsePatternFlag(pattern);
    return () => Promise.resolve({ batches: [[values]] });
  }
  if (patterns !== undefined) {
    if (patterns === '-' && inputs.includes('-')) {
      throw new UsageError('Standard input can hold the series or the patterns, but not both.');
    }
    requirePatternFile(patterns);
    return () => Promise.resolve({ batches: readPatternBatches(patterns) });
  }
  if (like === undefined) {
    throw new UsageError('Give a pattern: --pattern "1 3 2", --patterns FILE or --like SERIES --length N.');
  }
  if (length === undefined) throw new UsageError('--like needs --length N: how many values to take.');
  return async (source) => {
    const window = await windowLike(source, like, length);
    return { batches: [[window.values]], like: window };
  };
}

/** Checks the flags before `inputs` are read, which may take long. Returns what gives the query afterwards. */
export function prepareQuery(flags: QueryFlags, inputs: readonly string[]): (source: Searchable) => Promise<Query> {
  checkPlotTarget(flags.plot, flags.patterns === undefined ? inputs : [...inputs, flags.patterns]);
  if (flags.change !== undefined && flags.after === undefined) throw new UsageError('--change needs --after N.');
  const patternsOf = preparePatterns(flags, inputs);
  const scopeOf = prepareScope(flags);
  return async (source) => ({ source, scope: scopeOf(source), ...(await patternsOf(source)) });
}
