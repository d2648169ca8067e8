import { closeSync, openSync, readSync } from 'node:fs';
import { READ_FLAGS } from '../../input/flags.js';
import type { Source } from '../../question/source.js';
import { prepareInputs } from '../arguments/input-arguments.js';
import { UsageError } from '../terminal/failure.js';
import { statusOf } from '../writing/target-file.js';

const INDEX_MAGIC = Buffer.from('\x89SMI\r\n\x1a\n', 'latin1');
/** Ours, and those of the original C++ tool, which get an error of their own. */
const INDEX_ENDING = /\.(smi|csa|ez)$/i;

/** Only a regular file is looked at: what is read from a pipe is gone. */
function startsAsIndex(path: string): boolean {
  if (path === '-' || !statusOf(path)?.isFile()) return false;
  const head = Buffer.alloc(INDEX_MAGIC.length);
  try {
    const file = openSync(path, 'r');
    try {
      readSync(file, head);
    } finally {
      closeSync(file);
    }
  } catch {
    // Whoever opens it next gives the reason.
  }
  return head.equals(INDEX_MAGIC);
}

function readFlagIn(flags: object): string | undefined {
  return READ_FLAGS.find(({ key }) => (flags as Record<string, unknown>)[key] !== undefined)?.flag;
}

/** A pipe that is named by a path, with no flag that says how to read data. `smi search` takes it for an index. */
export function isBarePipe([path, ...more]: readonly string[], flags: object): boolean {
  const status = path === '-' ? undefined : statusOf(path);
  return more.length === 0 && !!status && (status.isFIFO() || status.isSocket()) && !readFlagIn(flags);
}

/** For a command that takes either one index or data files: whether `inputs` is the index. */
export function namesIndex(inputs: readonly string[], flags: object): boolean {
  const given = flags as Record<string, unknown>;
  const index = inputs.find((path) => (given.format === undefined && INDEX_ENDING.test(path)) || startsAsIndex(path));
  if (index === undefined) return false;
  if (inputs.length > 1) {
    const hint = inputs.some((word) => /^[\d.]+$/.test(word)) ? ' Put a pattern in quotes: --pattern "1 3 2".' : '';
    throw new UsageError(`${index} is an index, and must be the only input.${hint}`);
  }
  const readFlag = readFlagIn(flags);
  if (readFlag) throw new UsageError(`${readFlag} says how to read data, and ${index} is an index.`);
  return true;
}

export async function withData(
  inputs: readonly string[],
  flags: object,
  work: (source: Source) => Promise<void>,
): Promise<void> {
  const options = prepareInputs(inputs, flags);
  // The readers take long to load, and an index needs none.
  const { holdInput } = await import('./hold-input.js');
  return work(await holdInput(inputs, options));
}
