import type { Pattern } from '../../base/types.js';
import type { Engine } from '../engine.js';
import { PooledAnswers } from '../search/pooled-answers.js';
import type { HeldValues } from './held-values.js';
import { rankHeld } from './nearest.js';
import { Scanner } from './scan.js';

async function inTurn<Item, Result>(items: Iterable<Item>, answer: (item: Item) => Promise<Result>): Promise<Result[]> {
  const results: Result[] = [];
  for (const item of items) results.push(await answer(item));
  return results;
}

/** Answers as an index would, by scanning series in memory. */
export function scanEngine(values: HeldValues): Engine {
  const exact: Engine['exact'] = {
    stream: (pattern, settings, context) => new Scanner(pattern, settings, context).stream(values.input),
    async one(pattern, settings, context) {
      if (!settings.counting) return new Scanner(pattern, settings, context).matches(values.input);
      let count = 0;
      for await (const chunk of exact.stream(pattern, { ...settings, counting: false }, context)) count += chunk.length;
      return count;
    },
    many: (patterns, settings, context) =>
      inTurn(patterns, (pattern) => exact.one(pattern as Pattern, settings, context)),
    async pooled(patterns, settings, context) {
      const pool = new PooledAnswers(patterns.length);
      (await exact.many(patterns, settings, context)).forEach(pool.take);
      return pool;
    },
  };
  return {
    values,
    exact,
    ranked: { rank: (probes, context) => inTurn(probes, (probe) => values.run(rankHeld(values, probe), context)) },
  };
}
