import type { OrderIndex } from '../../index.js';
import type { OpenFlags, QueryFlags } from '../arguments/flags.js';
import { withIndex } from '../sources/open-index.js';
import { print } from '../terminal/output.js';
import { prepareQuery, runQuery, type Batches } from '../results/run-query.js';

export interface SearchFlags extends QueryFlags, OpenFlags {
  explain?: boolean;
}

async function explain(index: OrderIndex, batches: Batches, { ties, json }: SearchFlags): Promise<void> {
  for await (const batch of batches) {
    for (const pattern of batch) {
      const { strategy, phase1, phase2, matches } = await index.explain(pattern, { ties });
      const facts = { strategy, phase1, phase2, matches };
      const pairs = Object.entries(facts).map(([name, value]) => `${name}=${value}`);
      await print(`${json ? JSON.stringify(facts) : pairs.join('\t')}\n`);
    }
  }
}

export async function search(path: string, flags: SearchFlags): Promise<void> {
  const patternsOf = prepareQuery(flags, [path]);
  await withIndex(path, flags, (index) => (flags.explain ? explain : runQuery)(index, patternsOf(index), flags));
}
