// The series of `prices`, one for each stock, with names and dates made up.
import { existsSync, readFileSync } from 'node:fs';

import { sum } from './measure.mjs';
import { synthetic } from './workload.mjs';

const DAY = 86_400_000;

/** The stocks of `prices`, or as many walks of like lengths. */
export function stocksIn(series, quick) {
  const prices = series.find(({ name, path }) => name === 'prices' && path);
  const listed = prices?.path.replace(/\.i32(\.xz)?$/, '.lengths');
  const isReal = listed?.endsWith('.lengths') && existsSync(listed);
  const lengths = isReal
    ? readFileSync(listed, 'utf8').trim().split(/\s+/).map(Number)
    : Array.from({ length: quick ? 600 : 8504 }, (_, i) => 100 + ((i * 7919) % 4000));
  const values = isReal ? prices.values : synthetic('rwalk', sum(lengths));
  let at = 0;
  const stocks = lengths.map((length) => values.subarray(at, (at += length))).filter(({ length }) => length > 0);
  return { name: isReal ? 'prices' : 'walks', values, stocks };
}

/** Trading days, from a Monday. */
export const timeOf = (day) => (4 + day + 2 * Math.floor(day / 5)) * DAY;

/** As series that all end on one day. */
export function dated(stocks) {
  const today = stocks.reduce((most, { length }) => Math.max(most, length), 0);
  const calendar = Float64Array.from({ length: today }, (_, day) => timeOf(day));
  return stocks.map((values, i) => ({ name: `stock-${i}`, values, times: calendar.subarray(today - values.length) }));
}
