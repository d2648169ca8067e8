import type { OrderIndex } from '../../index.js';
import type { OpenFlags } from '../arguments/flags.js';
import type { ExactFlags } from '../arguments/query-flags.js';
import { prepareQuery, type Query } from '../patterns/prepare-query.js';
import { runExactQuery } from '../results/run-exact-query.js';
import { withIndex } from '../sources/open-index.js';
import { print } from '../terminal/output.js';

export interface SearchFlags extends ExactFlags, OpenFlags {
  explain?: boolean;
}

async function explain(index: OrderIndex, { batches, scope }: Query, { ties, json }: SearchFlags): Promise<void> {
  for await (const batch of batches) {
    for (const pattern of batch) {
      const { strategy, phase1, phase2, matches } = await index.explain(pattern, { ...scope, ties });
      const facts = { strategy, phase1, phase2, matches };
      const pairs = Object.entries(facts).map(([name, value]) => `${name}=${value}`);
      await print(`${json ? JSON.stringify(facts) : pairs.join('\t')}\n`);
    }
  }
}

export async function search(path: string, flags: SearchFlags): Promise<void> {
  const queryOf = prepareQuery(flags, [path]);
  await withIndex(path, flags, async (index) => {
    const query = await queryOf(index);
    await (flags.explain ? explain(index, query, flags) : runExactQuery(query, flags, [path]));
  });
}
