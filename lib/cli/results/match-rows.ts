import type { Place, TypedArray } from '../../index.js';
import type { Searchable } from '../sources/searchable.js';
import { runsOf, type Found } from './find-matches.js';

const RUN_LENGTH = 1024;
const RUN_VALUES = 1 << 16;

/** All that is printed of one match. */
export interface MatchRow {
  position: number;
  place: Place;
  score?: number;
  /** NaN where its series has no value that many steps later. */
  change?: number;
  values?: TypedArray;
}

/** The matches in runs, so that the text made from one run stays small. */
export async function* rowsOf(source: Searchable, found: Found, withValues = false): AsyncGenerator<MatchRow[]> {
  const { pattern, scores, followed } = found;
  const runLength = withValues ? Math.min(RUN_LENGTH, Math.ceil(RUN_VALUES / pattern.length)) : RUN_LENGTH;
  const valuesAt = (position: number): Promise<TypedArray> => source.extract(position, position + pattern.length);
  let done = 0;
  for await (const run of runsOf(found, runLength)) {
    const values = withValues ? await Promise.all(Array.from(run, valuesAt)) : undefined;
    const rows: MatchRow[] = [];
    for (const position of run) {
      const [score, change] = [scores?.[done], followed?.changes[done]];
      rows.push({ position, place: source.resolve(position), score, change, values: values?.[rows.length] });
      done++;
    }
    yield rows;
  }
}
