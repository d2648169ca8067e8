// Values as a reply has them.
import { seriesNamed } from '../store/value-source.js';
import { listInSlices, type Slices } from '../base/work/pacer.js';
import type { Replying } from './asking.js';
import type { JsonValue, ListedWindow } from './replies.js';
import { READER } from './source.js';
import type { ValuesQuestion } from './types.js';

const VALUES_IN_A_SLICE = 4096;
export const TIMES_IN_A_SLICE = 256;

function toJsonValue(value: number | bigint): JsonValue {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (Number.isNaN(value)) return null;
  return Number.isFinite(value) ? value + 0 : String(value);
}

export function listValues(values: ArrayLike<number | bigint>): Slices<JsonValue[]> {
  return listInSlices(values.length, VALUES_IN_A_SLICE, (at) => toJsonValue(values[at]));
}

/** Gives each window its `values`, and its `times` if they are asked for. */
export async function addValues(
  { source, pacer, signal }: Replying,
  listed: readonly ListedWindow[],
  length: number,
  { before = 0, after = 0, times }: ValuesQuestion,
): Promise<void> {
  const list = source[READER].values;
  const width = before + length + after;
  const positions = listed.map(({ position }) => position);
  const windows = await source.windows(positions, { length, before, after, signal });
  const rounded: ListedWindow[] = [];

  function* fill(): Slices {
    for (const [at, window] of listed.entries()) {
      yield;
      window.values = yield* listValues(windows[at]);
      if (list.type.endsWith('int64') && windows[at].some((value) => Math.abs(value) > Number.MAX_SAFE_INTEGER))
        rounded.push(window);
      if (!times || window.time === undefined) continue;
      const series = seriesNamed(list, window.series);
      window.times = yield* listInSlices(width, TIMES_IN_A_SLICE, (step) => {
        const offset = window.offset - before + step;
        return offset >= 0 && offset < series.length ? list.timeAt(series, offset) : null;
      });
    }
  }
  await pacer.run(fill(), signal);

  // `windows` gives doubles. Integers that those cannot hold are read again, exactly.
  for (const window of rounded) {
    const series = seriesNamed(list, window.series);
    const first = window.position - before;
    const [from, to] = [Math.max(first, series.start), Math.min(first + width, series.start + series.length)];
    const exact = await pacer.run(listValues(await source.extract(from, to, { signal })), signal);
    window.values = Array.from({ length: width }, (_, step) => exact[first + step - from] ?? null);
  }
}
