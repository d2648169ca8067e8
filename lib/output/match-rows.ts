import type { Answer } from '../question/answers-in-chunks.js';
import type { Source } from '../question/source.js';
import type { Following } from '../question/what-followed.js';
import type { Place, TypedArray } from '../base/types.js';

const RUN_LENGTH = 1024;
const RUN_VALUES = 1 << 16;

/** What is printed for one pattern. */
export interface Result {
  answer: Answer;
  following?: Following;
  /** Counts patterns from 1. */
  number: number;
}

/** All that is printed of one match. */
export interface MatchRow {
  position: number;
  place: Place;
  score?: number;
  /** NaN where its series has no value that many steps later. */
  change?: number;
  knownSteps?: number;
  values?: TypedArray;
}

/** The matches in runs, so that the text made from one run stays small. */
export async function* rowsOf(
  source: Source,
  { answer, following }: Result,
  withValues = false,
): AsyncGenerator<MatchRow[]> {
  const { length } = answer.probe.pattern;
  const runLength = withValues ? Math.min(RUN_LENGTH, Math.ceil(RUN_VALUES / length)) : RUN_LENGTH;
  const valuesAt = (position: number): Promise<TypedArray> => source.extract(position, position + length);
  let done = 0;
  for await (const run of answer.runs(runLength)) {
    const values = withValues ? await Promise.all(Array.from(run, valuesAt)) : undefined;
    const rows: MatchRow[] = [];
    for (const position of run) {
      const [score, change] = [answer.scores?.[done], following?.changes[done]];
      const knownSteps = following?.aftermath.knownIfCut(done);
      rows.push({
        position,
        place: source.resolve(position),
        score,
        change,
        knownSteps,
        values: values?.[rows.length],
      });
      done++;
    }
    yield rows;
  }
}
