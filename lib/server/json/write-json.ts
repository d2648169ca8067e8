import { PAUSE, type Steps } from '../../base/work/steps.js';

/** Writing this many numbers, keys or strings takes up to about 0.2 ms. */
const SLICE_ITEMS = 1024;

/** What is left of `room` after the value's items. It stops counting once that is negative. */
function roomAfter(value: unknown, room: number): number {
  room--;
  if (typeof value !== 'object' || value === null) return room;
  if (Array.isArray(value)) for (let at = 0; at < value.length && room >= 0; at++) room = roomAfter(value[at], room);
  else for (const key in value) room = roomAfter((value as Record<string, unknown>)[key], room);
  return room;
}

export function fitsOneSlice(value: unknown): boolean {
  return roomAfter(value, SLICE_ITEMS) >= 0;
}

function* writeArray(items: readonly unknown[], parts: string[]): Steps {
  for (let at = 0; at < items.length;) {
    parts.push(at === 0 ? '[' : ',');
    let end = at;
    for (let room = SLICE_ITEMS; end < items.length && (room = roomAfter(items[end], room)) >= 0;) end++;
    if (end === at) yield* write(items[end++], parts);
    else parts.push(JSON.stringify(items.slice(at, end)).slice(1, -1));
    at = end;
    yield PAUSE;
  }
  parts.push(']');
}

function* write(value: unknown, parts: string[]): Steps {
  if (fitsOneSlice(value)) return void parts.push(JSON.stringify(value));
  if (Array.isArray(value)) return yield* writeArray(value, parts);
  const entries = Object.entries(value as object).filter(([, item]) => item !== undefined);
  for (const [at, [key, item]] of entries.entries()) {
    parts.push(`${at === 0 ? '{' : ','}${JSON.stringify(key)}:`);
    yield* write(item, parts);
  }
  parts.push('}');
}

/** As `JSON.stringify`, for plain objects of few keys, and arrays. */
export function* writeInSlices(value: unknown): Steps<string> {
  const parts: string[] = [];
  yield* write(value, parts);
  return parts.join('');
}
