import { prepareInputs } from '../arguments/input-arguments.js';
import type { ExactFlags } from '../arguments/query-flags.js';
import { prepareQuery } from '../patterns/prepare-query.js';
import { runExactQuery } from '../results/run-exact-query.js';
import { HeldInput } from '../../unindexed/held-input.js';

export async function scan(inputs: readonly string[], flags: ExactFlags): Promise<void> {
  const queryOf = prepareQuery(flags, inputs);
  const source = await HeldInput.read(inputs, prepareInputs(inputs, flags));
  await runExactQuery(await queryOf(source), flags, inputs);
}
