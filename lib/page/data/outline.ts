import type { JsonValue } from '../../server/replies.js';
import { extremes, heightsOf } from './shape.js';
import type { Source } from './source.js';

/** The least and the greatest height in each of some equal parts of a series. Null where a part is all gaps. */
export type Outline = ([number, number] | null)[];

const MOST_PARTS = 600;
/** An outline is not worth more of the server's work than this. */
const MOST_REQUESTS = 12;

export function outlineOf(values: readonly JsonValue[]): Outline {
  const heights = heightsOf(values);
  const count = Math.min(heights.length, MOST_PARTS);
  const start = (part: number): number => Math.floor((part * heights.length) / count);
  return Array.from({ length: count }, (_, part) => {
    const within = heights.slice(start(part), start(part + 1));
    return within.some((height) => height !== null) ? extremes(within) : null;
  });
}

/** Reads one reply at a time, so that searches do not wait behind it. Empty if the series is too long. */
export async function readOutline(
  source: Source,
  series: string,
  length: number,
  signal: AbortSignal,
): Promise<Outline> {
  const { maxValues } = source.limits;
  if (length > MOST_REQUESTS * maxValues) return [];
  const pieces: JsonValue[][] = [];
  for (let offset = 0; offset < length; offset += maxValues) {
    pieces.push((await source.read({ series, offset, length: maxValues })).values);
    signal.throwIfAborted();
  }
  return outlineOf(pieces.flat());
}
