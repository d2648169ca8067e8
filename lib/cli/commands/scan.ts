import type { QueryFlags } from '../arguments/flags.js';
import { HeldInput } from '../sources/held-input.js';
import { prepareInputs } from '../arguments/input-arguments.js';
import { prepareQuery, runQuery } from '../results/run-query.js';

export async function scan(inputs: readonly string[], flags: QueryFlags): Promise<void> {
  const patternsOf = prepareQuery(flags, inputs);
  const source = await HeldInput.read(inputs, prepareInputs(inputs, flags));
  await runQuery(source, patternsOf(source), flags);
}
