import { isTypedArray } from 'node:util/types';

import { outOfRange, SmiError, wrongType } from './errors.js';
import { native } from './native/load.js';
import { undated } from './option-checks.js';
import type { Series, TypedArray, ValueType } from './types.js';

interface ArrayKind {
  readonly name: string;
  new (length: number): TypedArray;
  new (buffer: ArrayBuffer): TypedArray;
}

export const ARRAY_KINDS: Readonly<Record<ValueType, ArrayKind>> = {
  int8: Int8Array,
  uint8: Uint8Array,
  uint8clamped: Uint8ClampedArray,
  int16: Int16Array,
  uint16: Uint16Array,
  int32: Int32Array,
  uint32: Uint32Array,
  float32: Float32Array,
  float64: Float64Array,
  int64: BigInt64Array,
  uint64: BigUint64Array,
};

/** In the order in which native code and the file number them. */
export const VALUE_TYPES = Object.keys(ARRAY_KINDS) as readonly ValueType[];

// By name, not by instanceof, so that arrays from another realm are known too.
const TYPE_BY_TAG = new Map(VALUE_TYPES.map((type) => [ARRAY_KINDS[type].name, type]));

export function typeOf(values: TypedArray): ValueType {
  const type = TYPE_BY_TAG.get(values[Symbol.toStringTag]);
  if (type === undefined) throw wrongType('an array of integers, or of 32- or 64-bit floats', 'the values', values);
  return type;
}

const LARGE_ARRAY_BYTES = 4 << 20;

export function allocate(type: 'float64', length: number): Float64Array;
export function allocate(type: ValueType, length: number): TypedArray;
export function allocate(type: ValueType, length: number): TypedArray {
  let array: TypedArray;
  try {
    array = new ARRAY_KINDS[type](length);
  } catch (cause) {
    const advice = 'Take them in parts: stream() for matches, a range for extract().';
    throw new SmiError('ERR_SMI_OUT_OF_MEMORY', `There is no room for an array of ${length} numbers. ${advice}`, {
      cause,
    });
  }
  // Filling a large array is otherwise mostly page faults.
  if (array.byteLength >= LARGE_ARRAY_BYTES) native().preferHugePages(array);
  return array;
}

/** Copies into an array of the same type, or into doubles. */
export function copyInto(target: TypedArray, at: number, source: TypedArray): void {
  if (source.length > 0 && typeof source[0] === typeof target[at]) {
    (target as Float64Array).set(source as Float64Array, at);
  } else {
    for (let i = 0; i < source.length; i++) (target as Float64Array)[at + i] = Number(source[i]);
  }
}

/** Not ===: one may be a BigInt and the other a double, and two gaps are the same. */
export function isSameValue(a: number | bigint, b: number | bigint): boolean {
  return a == b || Object.is(a, b);
}

/** Whether a double holds each value exactly. */
export function fitDoubles(values: TypedArray): boolean {
  return typeof values[0] !== 'bigint' || native().fitDoubles(values);
}

export function countGaps(values: TypedArray): number {
  let count = 0;
  if (typeOf(values).startsWith('float')) for (let i = 0; i < values.length; i++) count += +(values[i] !== values[i]);
  return count;
}

function checkedKind(values: TypedArray): TypedArray {
  typeOf(values);
  return values;
}

export function toTypedArray(values: unknown, subject: string): TypedArray {
  if (isTypedArray(values)) return checkedKind(values);
  if (!Array.isArray(values)) throw wrongType('an array or a typed array', subject, values);
  const doubles = allocate('float64', values.length);
  for (let i = 0; i < doubles.length; i++) {
    const value: unknown = values[i];
    if (typeof value !== 'number' && value !== null) {
      throw wrongType(
        `a number or null${typeof value === 'bigint' ? ' (BigInts go in a BigInt64Array)' : ''}`,
        `item ${i} of ${subject}`,
        value,
      );
    }
    doubles[i] = value ?? NaN;
  }
  return doubles;
}

/** values[from, to), checked to be still there: a caller can detach or shrink an array between two slices. */
export function sliceOf(values: TypedArray, from: number, to: number): TypedArray {
  if (values.length < to)
    throw new SmiError('ERR_SMI_INPUT_CHANGED', 'The input array was detached or shrunk while it was being read.');
  // Slicing a short array would also give it a buffer of its own.
  return to - from === values.length ? values : values.subarray(from, to);
}

/** The pieces end to end. Each has that type, or else it is float64. */
export function joinedAs(type: ValueType, pieces: readonly TypedArray[]): TypedArray {
  const whole = allocate(
    type,
    pieces.reduce((sum, { length }) => sum + length, 0),
  );
  let at = 0;
  for (const piece of pieces) copyInto(whole, (at += piece.length) - piece.length, piece);
  return whole;
}

/** The values in a type that has NaN, which is their own if that does. */
export function withRoomForGaps(values: TypedArray, name: string): Float32Array | Float64Array {
  if (typeOf(values).startsWith('float')) return values as Float64Array;
  if (fitDoubles(values)) return joinedAs('float64', [values]) as Float64Array;
  const cause = 'needs a gap, and has 64-bit integers that cannot be kept exactly beside gaps';
  throw new SmiError('ERR_SMI_INPUT_VALUE', `Series ${JSON.stringify(name)} ${cause}.`);
}

/** Two pieces of the series of that name, as doubles if their types differ. */
export function concatenated(first: TypedArray, second: TypedArray, name: string): TypedArray {
  const sameType = typeOf(first) === typeOf(second) || first.length === 0;
  if (!sameType && !(fitDoubles(first) && fitDoubles(second))) throw mixedTypesError(name);
  return joinedAs(sameType ? typeOf(second) : 'float64', [first, second]);
}

/** The name of the one series that bare values make. */
export const UNNAMED = 'values';

export function isBareValues(input: unknown): input is ArrayLike<unknown> {
  return isTypedArray(input) || (Array.isArray(input) && (typeof input[0] !== 'object' || input[0] === null));
}

/** Series that are checked as they come. */
export type SeriesItems = Iterable<unknown> | AsyncIterable<unknown>;

export function asSeries(input: unknown): SeriesItems {
  if (isBareValues(input)) return [{ name: UNNAMED, values: input }];
  if (typeof input === 'object' && input !== null && (Symbol.iterator in input || Symbol.asyncIterator in input)) {
    return input as Iterable<unknown>;
  }
  throw wrongType('an array of numbers, a typed array or an iterable of series', 'the input', input);
}

export const timesOf = (name: string): string => `the times of series ${JSON.stringify(name)}`;

/** The times of a series, from a plain array of milliseconds or `Date`s. */
export function toTimes(times: ArrayLike<unknown>, name: string): Float64Array {
  const doubles = allocate('float64', times.length);
  for (let i = 0; i < doubles.length; i++) {
    const time = undated(times[i]);
    if (typeof time !== 'number')
      throw wrongType('milliseconds since 1970 or a Date', `item ${i} of ${timesOf(name)}`, time);
    doubles[i] = time;
  }
  return doubles;
}

export interface CheckedSeries extends Series {
  values: TypedArray;
  continues: boolean;
}

export function checkSeries(item: unknown, previousName: string | undefined): CheckedSeries {
  if (typeof item !== 'object' || item === null || !('values' in item) || typeof item.values === 'function') {
    throw wrongType('an object with a name and values', 'a series', item);
  }
  const { name, values, times, continues = false } = item as Series;
  if (typeof name !== 'string') throw wrongType('a string', "a series' name", name);
  if (typeof continues !== 'boolean') throw wrongType('true or false', "a series' continues", continues);
  if (continues && name !== previousName)
    throw outOfRange('the name of the series before it', 'a piece that continues', name);
  return {
    name,
    values: isTypedArray(values)
      ? checkedKind(values)
      : toTypedArray(values, name === UNNAMED ? 'the values' : `series ${JSON.stringify(name)}`),
    times: Array.isArray(times) ? toTimes(times, name) : times,
    continues,
  };
}

/**
 * Visits items until `visit` gives false. Unlike `for await`, it reaches the first item of a plain iterable at once, before
 * the caller's next statement can change it.
 */
export async function forEachSeries(
  series: SeriesItems,
  visit: (item: unknown) => Promise<boolean | void>,
): Promise<void> {
  if (Symbol.iterator in series) {
    for (const item of series) if ((await visit(item)) === false) return;
  } else {
    for await (const item of series) if ((await visit(item)) === false) return;
  }
}

export function mixedTypesError(series: string): SmiError {
  return new SmiError(
    'ERR_SMI_MIXED_TYPES',
    `Series ${JSON.stringify(series)} has 64-bit integers that no double holds exactly, so it cannot be mixed with values of another type. Give all values the same type.`,
  );
}
