import { isCoded, SmiError } from '../../base/errors.js';
import type { ValueType } from '../../base/types.js';
import { ARRAY_KINDS } from '../../base/values.js';

/** Beside the value itself: a window's start in two lists, its sort key, and three bits. */
const WORKING_BYTES_PER_VALUE = 12.375;

/** Native code holds a start in 32 bits. */
const MOST_VALUES = 2 ** 31 - 1;

function formatSize(bytes: number): string {
  return bytes < 2 ** 20 ? `${bytes} bytes` : `${Math.ceil(bytes / 2 ** 20).toLocaleString('en-US')} MiB`;
}

/** Refuses values that are too many to hold, and otherwise gives the bytes left for results. */
export function bytesLeftAfterHolding(values: number, type: ValueType, memoryLimit: number, advice = ''): number {
  const bytes = Math.ceil(values * (new ARRAY_KINDS[type](0).BYTES_PER_ELEMENT + WORKING_BYTES_PER_VALUE));
  if (values <= MOST_VALUES && bytes <= memoryLimit) return memoryLimit - bytes;
  const narrow = `Narrow the scope to fewer series or a shorter time${advice}`;
  const counted = `Counting these shapes in ${values.toLocaleString('en-US')} values`;
  throw new SmiError(
    'ERR_SMI_MEMORY_LIMIT',
    values > MOST_VALUES
      ? `${counted} would hold them all, and at most ${MOST_VALUES.toLocaleString('en-US')} can be held. ${narrow}.`
      : `${counted} takes ${formatSize(bytes)}, and the memory limit is ${formatSize(memoryLimit)}. ${narrow}, or raise the memory limit.`,
  );
}

/** Native code tells only that the results have outgrown their memory. This adds what to change. */
export function withMemoryAdvice(error: unknown, memoryLimit: number, advice: string): unknown {
  if (!isCoded(error) || error.code !== 'ERR_SMI_MEMORY_LIMIT' || error instanceof SmiError) return error;
  const cause = `The shapes found pass the memory limit of ${formatSize(memoryLimit)}.`;
  return new SmiError(error.code, `${cause} ${advice}, or raise the memory limit.`);
}
