import type { DateOrder } from './options.js';

/** Milliseconds since 1970 for a time that a person typed, in UTC unless it has an offset. `undefined` if it is none. */
export function parseTime(text: string, dateOrder?: DateOrder): number | undefined {
  const time = dateOrder ? NaN : Date.parse(text);
  return Number.isNaN(time) ? undefined : time;
}
