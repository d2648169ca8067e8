import { extname, resolve } from 'node:path';
import { prepareInputs } from '../sources/index-or-data.js';
import { UsageError } from '../terminal/failure.js';
import { tell } from '../terminal/output.js';
import { buildIndex } from '../writing/build-file.js';
import { checkTarget, statusOf } from '../writing/target-file.js';

export interface BuildFlags {
  output?: string;
  window?: number;
  blockSize?: number;
  shardSize?: number;
  threads?: number;
  force?: boolean;
}

function defaultOutput(inputs: readonly string[]): string {
  if (inputs.length > 1) throw new UsageError('Name the index of several inputs with -o INDEX.');
  if (inputs[0] === '-' || statusOf(inputs[0])?.isFIFO()) {
    throw new UsageError('Name the index of piped input with -o INDEX.');
  }
  // Beside the folder, and not in it.
  if (statusOf(inputs[0])?.isDirectory()) {
    return `${/(^|[\\/])\.{1,2}[\\/]*$/.test(inputs[0]) ? resolve(inputs[0]) : inputs[0].replace(/[\\/]+$/, '')}.smi`;
  }
  const unpacked = inputs[0].replace(/\.gz(ip)?$/i, '');
  return `${unpacked.slice(0, unpacked.length - extname(unpacked).length)}.smi`;
}

export async function build(inputs: readonly string[], flags: BuildFlags): Promise<void> {
  const { window, blockSize, shardSize, threads } = flags;
  const readOptions = prepareInputs(inputs, flags);
  const output = flags.output ?? defaultOutput(inputs);
  checkTarget(output, inputs);
  const summary = await buildIndex(inputs, output, readOptions, { window, blockSize, shardSize, threads }, flags.force);
  const line = summary.lineIn(readOptions.zone);
  if (line) tell(line);
}
