import type { OpenFlags } from '../arguments/flags.js';
import type { QueryFlags } from '../arguments/query-flags.js';
import { translate } from '../questions/translate.js';
import { runQuery } from '../results/run-query.js';
import { withIndexOrData } from '../sources/index-or-data.js';

export type NearestFlags = QueryFlags & OpenFlags;

export async function nearest(inputs: readonly string[], flags: NearestFlags): Promise<void> {
  const translation = await translate('nearest', flags, inputs);
  await withIndexOrData(inputs, flags, (source) => runQuery(source, translation, inputs));
}
