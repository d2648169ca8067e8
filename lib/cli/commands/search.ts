import type { OrderIndex } from '../../order-index.js';
import type { Source } from '../../question/source.js';
import type { OpenFlags } from '../arguments/flags.js';
import type { QueryFlags } from '../arguments/query-flags.js';
import { repliesTo } from '../questions/replies.js';
import { translate, type Translation } from '../questions/translate.js';
import { runQuery } from '../results/run-query.js';
import { isBarePipe, namesIndex, withData } from '../sources/index-or-data.js';
import { withIndex } from '../sources/open-index.js';
import { UsageError } from '../terminal/failure.js';
import { print, tell } from '../terminal/output.js';

export interface SearchFlags extends QueryFlags, OpenFlags {
  explain?: boolean;
}

async function explain(index: OrderIndex, translation: Translation): Promise<void> {
  for await (const [{ query, probes }] of repliesTo(index, translation)) {
    for (const { pattern, scope, error } of probes) {
      if (error) {
        tell(`Left out: ${error.message}`);
        continue;
      }
      const facts = await index.explain(pattern, { ...scope, ties: query.ties });
      const pairs = Object.entries(facts).map(([name, value]) => `${name}=${value}`);
      await print(`${translation.flags.json ? JSON.stringify(facts) : pairs.join('\t')}\n`);
    }
  }
}

export async function search(inputs: readonly string[], flags: SearchFlags): Promise<void> {
  const translation = await translate('search', flags, inputs);
  const run = (source: Source): Promise<void> => runQuery(source, translation, inputs);
  if (isBarePipe(inputs, flags) || namesIndex(inputs, flags))
    return withIndex(inputs[0], flags, flags.explain ? (index) => explain(index, translation) : run);
  if (flags.explain) throw new UsageError('--explain needs an index. Make one with "smi build".');
  return withData(inputs, flags, run);
}
