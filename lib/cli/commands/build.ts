import { extname, resolve } from 'node:path';
import { isCoded, SmiError } from '../../base/errors.js';
import { OrderIndex } from '../../order-index.js';
import { printable } from '../../output/escape.js';
import { countOf } from '../../output/format-numbers.js';
import { prepareInputs } from '../sources/index-or-data.js';
import { UsageError } from '../terminal/failure.js';
import { tell } from '../terminal/output.js';
import { buildFile } from '../writing/build-file.js';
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

/** `smi build -o *.csv` names a data file as the output, and a WFDB record has inputs that no argument names. */
async function refuseToReplaceData(output: string): Promise<void> {
  if (/\.smi$/i.test(output) || !statusOf(output)?.size) return;
  try {
    (await OrderIndex.open(output)).close();
  } catch (error) {
    if (isCoded(error) && (error.code === 'ERR_SMI_CORRUPT' || error.code === 'ERR_SMI_VERSION')) return;
    throw new SmiError('ERR_SMI_EXISTS', `${output} exists and is no index. Name another file, or pass --force.`);
  }
}

/** An export that failed is often just its header. */
async function refuseToEmpty(output: string): Promise<void> {
  const old = statusOf(output)?.size ? await OrderIndex.open(output).catch(() => undefined) : undefined;
  const count = old ? old.length - old.info.gaps : 0;
  old?.close();
  if (count === 0) return;
  const cause = `The input has no values, and ${printable(output)} has ${countOf(count, 'value')}`;
  throw new SmiError('ERR_SMI_EXISTS', `${cause}, so it is kept. Pass --force to replace it.`);
}

export async function build(inputs: readonly string[], flags: BuildFlags): Promise<void> {
  const { window, blockSize, shardSize, threads } = flags;
  const readOptions = prepareInputs(inputs, flags);
  const output = flags.output ?? defaultOutput(inputs);
  checkTarget(output, inputs);
  if (!flags.force) await refuseToReplaceData(output);
  const onEmpty = flags.force ? undefined : (): Promise<void> => refuseToEmpty(output);
  const summary = await buildFile(inputs, output, readOptions, { window, blockSize, shardSize, threads }, onEmpty);
  const line = summary.lineIn(readOptions.zone);
  if (line) tell(line);
}
