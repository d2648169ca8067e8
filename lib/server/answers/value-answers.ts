import type { OrderIndex } from '../../index.js';
import { listInSlices, type Slices } from '../../work/pacer.js';
import type { JsonValue, Match, ValuesReply } from '../replies.js';
import type { Details } from '../../question/check-question.js';
import { seriesNamed, type Range } from '../requests/query-string.js';
import type { Answering } from './answering.js';

const VALUES_IN_A_SLICE = 4096;
const TIMES_IN_A_SLICE = 256;

function toJsonValue(value: number | bigint): JsonValue {
  if (typeof value === 'bigint') return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  if (Number.isNaN(value)) return null;
  return Number.isFinite(value) ? value : String(value);
}

function listValues(values: ArrayLike<number | bigint>): Slices<JsonValue[]> {
  return listInSlices(values.length, VALUES_IN_A_SLICE, (at) => toJsonValue(values[at]));
}

export async function values({ index, pacer, signal }: Answering, range: Range): Promise<ValuesReply> {
  const { start, end, series } = range;
  const listed = await pacer.run(listValues(await index.extract(start, end, { signal })), signal);
  const timeAt = (at: number): number | null => index.resolve(start + at).time ?? null;
  return {
    start,
    end,
    series: series?.name,
    offset: series && start - series.start,
    next: series && range.cut ? end - series.start : undefined,
    values: listed,
    times: range.times ? await pacer.run(listInSlices(end - start, TIMES_IN_A_SLICE, timeAt), signal) : undefined,
    version: index.version,
  };
}

/** The positions that a match's values stand for, and the part of them that lies in its series. */
function spanOf(
  index: OrderIndex,
  match: Match,
  before: number,
  width: number,
): Record<'first' | 'from' | 'to', number> {
  const { start, length } = seriesNamed(index, match.series);
  const first = match.position - before;
  return { first, from: Math.max(first, start), to: Math.min(first + width, start + length) };
}

/** Gives each match its `values`, and its `times` if they are asked for. */
export async function addValues(
  { index, pacer, signal }: Answering,
  matches: readonly Match[],
  length: number,
  { before, after, times }: NonNullable<Details['values']>,
): Promise<void> {
  const width = before + length + after;
  const positions = matches.map(({ position }) => position);
  const windows = await index.windows(positions, { length, before, after, signal });
  const holdsBigIntegers = index.info.type.endsWith('int64');
  const rounded: Match[] = [];

  function* fill(): Slices {
    for (const [at, match] of matches.entries()) {
      yield;
      match.values = yield* listValues(windows[at]);
      if (holdsBigIntegers && windows[at].some((value) => Math.abs(value) > Number.MAX_SAFE_INTEGER))
        rounded.push(match);
      if (!times || match.time === undefined) continue;
      const { first, from, to } = spanOf(index, match, before, width);
      match.times = yield* listInSlices(width, TIMES_IN_A_SLICE, (step) => {
        const position = first + step;
        return position >= from && position < to ? (index.resolve(position).time ?? null) : null;
      });
    }
  }
  await pacer.run(fill(), signal);

  // `windows` gives doubles. Integers that those cannot hold are read again, exactly.
  for (const match of rounded) {
    const { first, from, to } = spanOf(index, match, before, width);
    const exact = await pacer.run(listValues(await index.extract(from, to, { signal })), signal);
    match.values = Array.from({ length: width }, (_, step) => exact[first + step - from] ?? null);
  }
}
