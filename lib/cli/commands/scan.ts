import type { QueryFlags } from '../flags.js';
import { HeldInput } from '../held-input.js';
import { prepareInputs } from '../inputs.js';
import { prepareQuery, runQuery } from '../query.js';

export async function scan(inputs: readonly string[], flags: QueryFlags): Promise<void> {
  const patternsOf = prepareQuery(flags, inputs);
  const source = await HeldInput.read(inputs, prepareInputs(inputs, flags));
  await runQuery(source, patternsOf(source), flags);
}
