// From the flags of `search`, `scan` and `nearest` to questions.
import type { Kind } from '../../question/asking.js';
import { LIKE_FIELDS, OUTLOOK_FIELDS } from '../../question/fields.js';
import { isWildcard } from '../../question/series-names.js';
import type { NearestQuestion, OutlookQuestion, PatternQuestion } from '../../question/types.js';
import type { SeriesList } from '../../store/value-source.js';
import { fieldsFrom } from '../arguments/field-flags.js';
import type { QueryFlags } from '../arguments/query-flags.js';
import { parseLike } from '../patterns/like-flag.js';
import { UsageError } from '../terminal/failure.js';
import { checkPlotTarget } from '../writing/target-file.js';

export interface Translation {
  kind: Kind;
  /** Its matches have scores. */
  isRanked: boolean;
  flags: QueryFlags;
  inputs: readonly string[];
  /** One question, or one for each batch of a file of patterns. */
  questionsFor(list: SeriesList): Iterable<PatternQuestion> | AsyncIterable<PatternQuestion>;
}

async function fileQuestions(
  path: string,
  shared: PatternQuestion,
  inputs: readonly string[],
): Promise<Translation['questionsFor']> {
  if (path === '-' && inputs.includes('-'))
    throw new UsageError('Standard input can hold the series or the patterns, but not both.');
  const { inQuestions, readPatterns, requirePatternFile } = await import('../patterns/pattern-file.js');
  requirePatternFile(path);
  return async function* () {
    for await (const patterns of inQuestions(readPatterns(path))) yield { ...shared, patterns };
  };
}

function likeQuestions(flags: QueryFlags, shared: PatternQuestion): Translation['questionsFor'] {
  const { like: texts } = flags;
  if (texts === undefined)
    throw new UsageError('Give a pattern: --pattern "1 3 2", --patterns FILE or --like SERIES --length N.');
  const { length } = fieldsFrom(LIKE_FIELDS, flags) as { length?: number };
  if (length === undefined) throw new UsageError('--like needs --length N: how many values to take.');
  return (list) => {
    const likes = texts.map((text) => parseLike(list, text, length));
    const isBatch = likes.length > 1 || isWildcard(list, likes[0].series);
    return [isBatch ? { ...shared, likes } : { ...shared, like: likes[0] }];
  };
}

/** Checks the flags before `inputs` are read, which may take long. */
export async function translate(kind: Kind, flags: QueryFlags, inputs: readonly string[]): Promise<Translation> {
  const { patterns } = flags;
  const outlook: Partial<OutlookQuestion> = fieldsFrom(OUTLOOK_FIELDS, flags);
  if (outlook.relative !== undefined && outlook.steps === undefined) throw new UsageError('--change needs --after N.');
  checkPlotTarget(flags.plot, patterns === undefined ? inputs : [...inputs, patterns]);
  const shared: NearestQuestion = fieldsFrom(kind.fields, flags);
  if (outlook.steps !== undefined) shared.outlook = { relative: 'auto', ...outlook, steps: outlook.steps };
  // A count of all that reach a score would be no count if it stopped at ten.
  if (flags.count && shared.minScore !== undefined) shared.limit ??= Infinity;
  // Text shows values in their own type, so its printers read them themselves.
  if (flags.values && flags.json) shared.values = {};
  const questionsFor = shared.pattern
    ? (): PatternQuestion[] => [shared]
    : patterns === undefined
      ? likeQuestions(flags, shared)
      : await fileQuestions(patterns, shared, inputs);
  return { kind, isRanked: 'minScore' in kind.fields, flags, inputs, questionsFor };
}
