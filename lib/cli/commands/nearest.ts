import type { Source } from '../../question/source.js';
import type { OpenFlags } from '../arguments/flags.js';
import type { QueryFlags } from '../arguments/query-flags.js';
import { translate } from '../questions/translate.js';
import { runQuery } from '../results/run-query.js';
import { namesIndex, withData } from '../sources/index-or-data.js';
import { withIndex } from '../sources/open-index.js';

export type NearestFlags = QueryFlags & OpenFlags;

export async function nearest(inputs: readonly string[], flags: NearestFlags): Promise<void> {
  const translation = await translate('nearest', flags, inputs);
  const run = (source: Source): Promise<void> => runQuery(source, translation, inputs);
  await (namesIndex(inputs, flags) ? withIndex(inputs[0], flags, run) : withData(inputs, flags, run));
}
