import { createHash, randomInt } from 'node:crypto';
import { SmiError } from '../../base/errors.js';
import type { TypedArray } from '../../base/types.js';
import type { HeldValues } from '../../engine/unindexed/held-values.js';
import { countOf } from '../../output/format-numbers.js';
import { holdInput } from '../sources/index-or-data.js';
import { Output } from '../terminal/output.js';
import { refuseOriginalIndex } from './old-index.js';

export interface WindowFlags {
  patterns: number;
  length: number;
  seed?: number;
}

/** The original reads nothing but raw int32, so the format is never guessed from the content. */
export function readRaw(path: string): Promise<HeldValues> {
  refuseOriginalIndex(path);
  return holdInput([path], { format: 'i32' });
}

export async function* randomWindows(input: HeldValues, flags: WindowFlags): AsyncGenerator<TypedArray> {
  const { patterns, length, seed = randomInt(2 ** 47) } = flags;
  if (input.length < length) {
    const message = `The input has ${countOf(input.length, 'value')}, too few for a pattern of ${length}.`;
    throw new SmiError('ERR_SMI_PATTERN', message);
  }
  for (let number = 0; number < patterns; number++) {
    const random = createHash('sha256').update(`${seed} ${number}`).digest().readUIntLE(0, 6);
    const start = random % (input.length - length + 1);
    yield await input.run(input.gather([start, start + length]));
  }
}

export async function patextract(path: string, flags: WindowFlags): Promise<void> {
  const output = new Output();
  for await (const window of randomWindows(await readRaw(path), flags)) await output.write(`${window.join(' ')}\n`);
  await output.flush();
}
