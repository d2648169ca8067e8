// Values as a reply has them.
import type { TypedArray } from '../base/types.js';
import { listInSteps, PAUSE, type Steps } from '../base/work/steps.js';
import { rangeAround, type ValueSource } from '../store/value-source.js';
import type { JsonValue, ListedWindow } from './replies.js';
import type { ValuesQuestion } from './types.js';

const VALUES_PER_STEP = 4096;
export const TIMES_PER_STEP = 256;

export function toJsonValue(value: number | bigint = NaN): JsonValue {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (Number.isNaN(value)) return null;
  return Number.isFinite(value) ? value + 0 : String(value);
}

/** `count` of them, from `first` on. What lies outside the array is null. */
export function listValues(values: TypedArray, first = 0, count = values.length): Steps<JsonValue[]> {
  return listInSteps(count, VALUES_PER_STEP, (at) => toJsonValue(values[first + at]));
}

/** Gives each window its `values`, and its `times` if they are asked for. `length` is for those that have none. */
export function* addValues(
  source: ValueSource,
  listed: readonly ListedWindow[],
  length: number,
  { before = 0, after = 0, times }: ValuesQuestion,
): Steps {
  const lengthAt = (at: number): number => listed[at].length ?? length;
  const excerpts = yield* source.excerpts(listed.length, (at) =>
    rangeAround(source, listed[at].position, before, lengthAt(at) + after),
  );
  for (const [at, window] of listed.entries()) {
    const width = before + lengthAt(at) + after;
    window.values = yield* listValues(excerpts[at], Math.min(0, window.offset - before), width);
    yield PAUSE;
    if (!times || window.time === undefined) continue;
    const series = source.seriesAt(window.position);
    window.times = yield* listInSteps(width, TIMES_PER_STEP, (step) => {
      const offset = window.offset - before + step;
      return offset >= 0 && offset < series.length ? source.timeAt(series, offset) : null;
    });
  }
}
