import { isTypedArray } from 'node:util/types';

import { SmiError, wrongType } from '../../base/errors.js';
import { known, signalOf, wholeNumber } from '../../base/option-checks.js';
import { MAX_PATTERN_LENGTH } from '../../base/sizes.js';
import { forEachExcerpt } from '../../store/excerpts.js';
import type { ValueSource } from '../../store/value-source.js';
import { allocate, copyInto } from '../../base/values.js';
import type { Steps, Work } from '../../base/work/steps.js';

/** A gigabyte of doubles, where each window's array costs as much as this many more. */
const MOST_VALUES = 2 ** 27;
const ARRAY_OVERHEAD = 16;

export function checkLength(length: unknown): number {
  return wholeNumber(length, 'length', 1, MAX_PATTERN_LENGTH);
}

/** A copy, since the caller may change theirs while the values are read. */
export function checkPositions(source: ValueSource, positions: unknown): Float64Array {
  if (!Array.isArray(positions) && !isTypedArray(positions))
    throw wrongType('an array of positions', 'positions', positions);
  const copy = allocate('float64', positions.length);
  for (let i = 0; i < copy.length; i++) {
    const position: unknown = positions[i];
    const isSound = Number.isInteger(position) && (position as number) >= 0 && (position as number) < source.length;
    copy[i] = isSound ? (position as number) : wholeNumber(position, `positions[${i}]`, 0, source.length - 1);
  }
  return copy;
}

/** The part of positions [from, to) that lies in the series of `position`. */
function withinSeries(source: ValueSource, position: number, from: number, to: number): [from: number, to: number] {
  const { start, length } = source.seriesAt(position);
  return [Math.max(start, from), Math.min(start + length, to)];
}

function* windowSteps(
  source: ValueSource,
  positions: Float64Array,
  before: number,
  width: number,
): Steps<Float64Array[]> {
  const windows: Float64Array[] = [];
  const rangeOf = (i: number): [number, number] =>
    withinSeries(source, positions[i], positions[i] - before, positions[i] - before + width);
  yield* forEachExcerpt(source, positions.length, rangeOf, (i, values, at, length) => {
    const window = new Float64Array(width).fill(NaN);
    copyInto(window, length === width ? 0 : rangeOf(i)[0] - positions[i] + before, values.subarray(at, at + length));
    windows.push(window);
  });
  return windows;
}

export function windowsOf(source: ValueSource, positions: unknown, options: unknown): Work<Float64Array[]> {
  const given = known(options, ['length', 'before', 'after', 'signal']);
  const length = checkLength(given.length);
  const before = wholeNumber(given.before ?? 0, 'before', 0, MOST_VALUES);
  const width = before + length + wholeNumber(given.after ?? 0, 'after', 0, MOST_VALUES);
  const starts = checkPositions(source, positions);
  if (starts.length * (width + ARRAY_OVERHEAD) > MOST_VALUES)
    throw new SmiError(
      'ERR_SMI_OUT_OF_MEMORY',
      `${starts.length} windows of ${width} values would take over a gigabyte. Ask for them in parts.`,
    );
  return { steps: windowSteps(source, starts, before, width), signal: signalOf(given) };
}
