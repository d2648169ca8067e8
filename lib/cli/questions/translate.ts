// From the flags of `search`, `scan` and `nearest` to questions.
import type { PatternKind } from '../../question/check-question.js';
import { FIELDS, LIKE_FIELDS, OUTLOOK_FIELDS } from '../../question/fields.js';
import { isWildcard } from '../../question/series-names.js';
import { READER, type Source } from '../../question/source.js';
import type { NearestQuestion, OutlookQuestion, PatternQuestion } from '../../question/types.js';
import type { Measure } from '../../base/types.js';
import { fieldsFrom } from '../arguments/field-flags.js';
import type { QueryFlags } from '../arguments/query-flags.js';
import { parseLike } from '../patterns/like-flag.js';
import { checkPlotTarget } from '../results/plot-target.js';
import { UsageError } from '../terminal/failure.js';

export interface Translation {
  kind: PatternKind;
  flags: QueryFlags;
  /** The unit also holds for a plot, which shows what followed without `--after`. */
  outlook: Partial<OutlookQuestion>;
  /** A plot names it. */
  measure?: Measure;
  /** One question, or one for each batch of a file of patterns. */
  questionsFor(source: Source): Iterable<PatternQuestion> | AsyncIterable<PatternQuestion>;
}

async function fileQuestions(
  path: string,
  shared: PatternQuestion,
  inputs: readonly string[],
): Promise<Translation['questionsFor']> {
  if (path === '-' && inputs.includes('-'))
    throw new UsageError('Standard input can hold the series or the patterns, but not both.');
  const { readPatternBatches, requirePatternFile } = await import('../patterns/pattern-file.js');
  requirePatternFile(path);
  return async function* () {
    for await (const patterns of readPatternBatches(path)) yield { ...shared, patterns };
  };
}

function likeQuestions(flags: QueryFlags, shared: PatternQuestion): Translation['questionsFor'] {
  const { like: texts } = flags;
  if (texts === undefined)
    throw new UsageError('Give a pattern: --pattern "1 3 2", --patterns FILE or --like SERIES --length N.');
  const { length } = fieldsFrom(LIKE_FIELDS, flags) as { length?: number };
  if (length === undefined) throw new UsageError('--like needs --length N: how many values to take.');
  return (source) => {
    const likes = texts.map((text) => parseLike(source, text, length));
    const isBatch = likes.length > 1 || isWildcard(source[READER].values, likes[0].series);
    return [isBatch ? { ...shared, likes } : { ...shared, like: likes[0] }];
  };
}

/** Checks the flags before `inputs` are read, which may take long. */
export async function translate(kind: PatternKind, flags: QueryFlags, inputs: readonly string[]): Promise<Translation> {
  const { patterns } = flags;
  const outlook: Partial<OutlookQuestion> = fieldsFrom(OUTLOOK_FIELDS, flags);
  if (outlook.relative !== undefined && outlook.steps === undefined) throw new UsageError('--change needs --after N.');
  checkPlotTarget(flags.plot, patterns === undefined ? inputs : [...inputs, patterns]);
  const shared: NearestQuestion = fieldsFrom(FIELDS[kind], flags);
  const questionsFor = shared.pattern
    ? (): PatternQuestion[] => [shared]
    : patterns === undefined
      ? likeQuestions(flags, shared)
      : await fileQuestions(patterns, shared, inputs);
  return {
    kind: kind === 'search' && flags.count ? 'count' : kind,
    flags,
    outlook: { relative: 'auto', ...outlook },
    measure: shared.measure,
    questionsFor,
  };
}
