import { isCoded, outOfRange, wrongType } from '../../base/errors.js';
import { isList } from '../../base/option-checks.js';
import { MAX_PATTERN_LENGTH } from '../../base/sizes.js';

type Comparable = number | bigint;

function checked(value: unknown, position: number, subject: string): Comparable {
  if (typeof value === 'bigint' || (typeof value === 'number' && !Number.isNaN(value))) return value;
  const missing = value === null || Number.isNaN(value);
  throw (missing ? outOfRange : wrongType)(
    missing ? 'a number, not a gap,' : 'a number',
    `item ${position} of ${subject}`,
    value,
  );
}

/** BigInts may have no exact double, so each value is replaced by its rank. */
function readRanks(items: ArrayLike<unknown>, length: number, subject: string): Float64Array {
  const values = Array.from({ length }, (_, position) => checked(items[position], position, subject));
  const sorted = [...values.keys()].sort((a, b) => Number(values[a] > values[b]) - Number(values[a] < values[b]));
  const ranks = new Float64Array(length);
  for (let k = 1; k < length; k++)
    ranks[sorted[k]] = ranks[sorted[k - 1]] + Number(values[sorted[k - 1]] < values[sorted[k]]);
  return ranks;
}

function itemsOf(values: unknown, subject: string): ArrayLike<unknown> {
  if (!isList(values)) throw wrongType('an array of numbers', subject, values);
  return values;
}

function readInto(out: Float64Array, items: ArrayLike<unknown>, length: number, subject: string): void {
  for (let position = 0; position < length; position++) {
    const value = items[position];
    if (typeof value !== 'number' || Number.isNaN(value)) return out.set(readRanks(items, length, subject));
    out[position] = value;
  }
}

/** Doubles in the same order as the values, which must all be present. */
export function readSequence(values: unknown, subject: string): Float64Array {
  const items = itemsOf(values, subject);
  const out = new Float64Array(items.length);
  readInto(out, items, out.length, subject);
  return out;
}

/** A checked pattern, in a buffer that is used again for the next. */
export class PatternValues {
  values = new Float64Array(64);
  length = 0;

  read(pattern: unknown, subject = 'the pattern'): this {
    const items = itemsOf(pattern, subject);
    const { length } = items;
    if (length < 1 || length > MAX_PATTERN_LENGTH) throw outOfRange('1 to 65,536', `the length of ${subject}`, length);
    if (length > this.values.length) this.values = new Float64Array(length);
    readInto(this.values, items, length, subject);
    this.length = length;
    return this;
  }
}

/** Reads one of a list, and names it in an error. */
export function readListed<Result>(
  reader: { read(pattern: unknown): Result },
  patterns: readonly unknown[],
  index: number,
): Result {
  try {
    return reader.read(patterns[index]);
  } catch (error) {
    if (isCoded(error)) error.message = error.message.replace('the pattern', `patterns[${index}]`);
    throw error;
  }
}

/** The caller's list as it is now. */
export function listOfPatterns(patterns: unknown): unknown[] {
  if (typeof patterns !== 'object' || patterns === null || !(Symbol.iterator in patterns))
    throw wrongType('an array of patterns', 'patterns', patterns);
  // An iterator may fill one buffer again and again.
  const copy = (pattern: unknown): unknown => (isList(pattern) ? Array.from(pattern) : pattern);
  return Array.isArray(patterns) ? patterns.slice() : Array.from(patterns as Iterable<unknown>, copy);
}
