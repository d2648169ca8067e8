// `smi search`, `smi nearest` and `smi scan`.
import type { IndexEngine } from '../../engine/engine.js';
import { searchSettings } from '../../engine/search/search-settings.js';
import { scanEngine } from '../../engine/unindexed/scan-engine.js';
import type { Kind, PatternQuery, Probe } from '../../question/asking.js';
import { COUNT, SEARCH } from '../../question/kinds/exact.js';
import { NEAREST } from '../../question/kinds/nearest.js';
import type { OpenFlags } from '../arguments/flags.js';
import type { QueryFlags } from '../arguments/query-flags.js';
import { translate } from '../questions/translate.js';
import { runQuery } from '../results/run-query.js';
import { holdInput, namesIndex, prepareInputs } from '../sources/index-or-data.js';
import { withIndex } from '../sources/open-index.js';
import { UsageError } from '../terminal/failure.js';
import { print, tell } from '../terminal/output.js';

interface Flags extends QueryFlags, OpenFlags {
  explain?: boolean;
}

async function explain(
  { exact }: IndexEngine,
  query: PatternQuery,
  probes: readonly Probe[],
  json = false,
): Promise<void> {
  for (const { pattern, where, error } of probes) {
    if (error) {
      tell(`Left out: ${error.message}`);
      continue;
    }
    const facts = await exact.explain(pattern, searchSettings({ ties: query.ties }, where), {});
    const pairs = Object.entries(facts).map(([name, value]) => `${name}=${value}`);
    await print(`${json ? JSON.stringify(facts) : pairs.join('\t')}\n`);
  }
}

async function put(kind: Kind, inputs: readonly string[], flags: Flags, takesIndex: boolean): Promise<void> {
  const translation = await translate(kind, flags, inputs);
  if (takesIndex && namesIndex(inputs, flags))
    return withIndex(inputs[0], flags, (engine) =>
      runQuery(
        engine,
        translation,
        flags.explain ? (query, probes) => explain(engine, query, probes, flags.json) : undefined,
      ),
    );
  if (flags.explain) throw new UsageError('--explain needs an index. Make one with "smi build".');
  return runQuery(scanEngine(await holdInput(inputs, prepareInputs(inputs, flags))), translation);
}

export const search = (inputs: string[], flags: Flags): Promise<void> =>
  put(flags.count ? COUNT : SEARCH, inputs, flags, true);
export const scan = (inputs: string[], flags: Flags): Promise<void> =>
  put(flags.count ? COUNT : SEARCH, inputs, flags, false);
export const nearest = (inputs: string[], flags: Flags): Promise<void> => put(NEAREST, inputs, flags, true);
