// JSON has one kind of number. Rows take the index's type where it holds them, so that a write does not widen it.
import { outOfRange } from '../base/errors.js';
import type { Rows } from '../store/changes/changes.js';
import type { TypedArray, ValueType } from '../base/types.js';
import { allocate, isSameValue } from '../base/values.js';
import type { NewRows } from './write-fields.js';

const isBig = (type: ValueType): boolean => type === 'int64' || type === 'uint64';

/** Nothing if the type does not hold every value exactly. */
function heldAs(type: ValueType, values: NewRows['values']): TypedArray | undefined {
  const array = allocate(type, values.length);
  const big = isBig(type);
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (big && typeof value === 'number' && !Number.isInteger(value)) return undefined;
    array[at] = big ? BigInt(value) : Number(value);
    if (!isSameValue(array[at], value)) return undefined;
  }
  return array;
}

export function typedRows({ name, values, times }: NewRows, type: ValueType): Rows {
  const subject = `the values of series ${JSON.stringify(name)}`;
  // Parsing the JSON may have rounded it already.
  const rounded = isBig(type)
    ? values.find((value) => Number.isInteger(value) && !Number.isSafeInteger(value))
    : undefined;
  if (rounded !== undefined) throw outOfRange('text in place of an integer beyond 2^53', subject, rounded);
  for (const each of [type, 'float64', 'int64', 'uint64'] as const) {
    const held = heldAs(each, values);
    if (held) return { name, values: held, times };
  }
  throw outOfRange('doubles, or else 64-bit integers with no gap,', subject, 'a mixture');
}
