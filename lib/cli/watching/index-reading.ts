import type { Reading } from '../../base/types.js';
import { READ_FLAGS } from '../../input/flags.js';
import { LIVE_OPTIONS } from '../../input/live/live-options.js';
import { chosenColumns, type ReadOptions } from '../../input/options.js';
import { asFlags, recall } from '../../input/recall.js';
import type { Earlier } from '../../input/recipe.js';
import { tell } from '../terminal/output.js';

/** Those of the options that an index was read with which apply to live rows, and which no flag overrides. */
export function rememberedForWatch(reading: Reading | undefined, given: ReadOptions, oneSeries: boolean): Earlier {
  const { earlier, notices } = recall(reading, given);
  const remembered = earlier.options;
  for (const notice of notices) tell(notice);
  if (oneSeries && remembered.by !== undefined)
    tell(`--series overrides ${asFlags({ by: remembered.by })}, which the index was read with, for this run.`);
  const keys = new Set(LIVE_OPTIONS);
  if (oneSeries) keys.delete('by');
  // A live row has one value, and taking the first of several columns would be a guess.
  if (chosenColumns(remembered).length > 1) keys.delete('column');
  // The columns of a table with a series in each row are not those of a feed.
  if (remembered.rows) for (const key of ['by', 'skipColumns', 'skipLines', 'header'] as const) keys.delete(key);
  const used: ReadOptions = Object.fromEntries(
    READ_FLAGS.flatMap(({ key }) => (keys.has(key) && remembered[key] !== undefined ? [[key, remembered[key]]] : [])),
  );
  if (Object.keys(used).length > 0) tell(`Reading as the index was read: ${asFlags(used)}.`);
  return { ...earlier, options: used };
}
