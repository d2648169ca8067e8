import type { QueryFlags } from '../arguments/query-flags.js';
import { translate } from '../questions/translate.js';
import { runQuery } from '../results/run-query.js';
import { withData } from '../sources/index-or-data.js';

export async function scan(inputs: readonly string[], flags: QueryFlags): Promise<void> {
  const translation = await translate('search', flags, inputs);
  await withData(inputs, flags, (source) => runQuery(source, translation, inputs));
}
