import { toReadOptions } from '../../input/flags.js';
import type { ReadOptions } from '../../input/index.js';
import { asUsage, UsageError } from '../terminal/failure.js';

/** Checks the inputs of a command that reads data, and gives the options to read them with. */
export function prepareInputs(
  inputs: readonly string[],
  flags: object,
  advice = 'To search it, use "smi search".',
): ReadOptions {
  const options = asUsage(() => toReadOptions(flags));
  // An index has no known data ending, so it would be read as raw integers.
  const index = inputs.find((path) => /\.smi$/i.test(path));
  if (index !== undefined && options.format === undefined) {
    throw new UsageError(`${index} is named as an index, and data is needed here. ${advice}`);
  }
  return options;
}
