// Tells an outage from the nights, weekends and holidays that a series usually leaves out.
import { DAY, HOUR } from './calendar.js';
import { roundDuration } from './duration.js';

const WEEK = 7 * DAY;
const FIRST_SATURDAY = 2 * DAY;
const SHORTEST_NIGHT = 6 * HOUR;
const PLAIN_WEEKEND = 3 * DAY + 6 * HOUR;
/** Easter, with its Friday and Monday. */
const LONG_WEEKEND = 5 * DAY + 2 * HOUR;
/** Exchanges close for nearly this long at the lunar new year. */
const LONG_HOLIDAY = 13 * DAY;
/** An outage is this many usual steps, or the second number where rows come at no fixed rate. */
const [OUTAGE_STEPS, IRREGULAR_OUTAGE_STEPS] = [5, 50];
const FEWEST_STEPS = 6;
const SAMPLES = 101;
/** Spreads samples evenly without keeping step with any period of the data. */
const GOLDEN_RATIO = 0.6180339887498949;

/** So many long steps in a row are a slower pace, and no outages. */
const SLOW_STEPS = 5;

/** How much of a series shows its nights and weekends: this long, within these numbers of rows. */
export const CONTEXT = { span: 90 * DAY, least: 256, most: 1 << 18 };
/** Enough rows to show the usual step. */
export const RECENT_ROWS = 32;

function sinceSaturday(time: number): number {
  return (((time - FIRST_SATURDAY) % WEEK) + WEEK) % WEEK;
}

function sampleRows(times: Float64Array): number[] {
  const steps = times.length - 1;
  const rowOf = (at: number): number => (steps <= SAMPLES ? at : Math.floor(((at * GOLDEN_RATIO) % 1) * steps));
  return Array.from({ length: Math.max(0, Math.min(steps, SAMPLES)) }, (_, at) => 1 + rowOf(at));
}

/** The longest silence that the series' own calendar explains. Steps over `long` are closures. */
function longestClosure(times: Float64Array, rows: readonly number[], usualStep: number, long: number): number {
  // In UTC, Saturday is a day off for markets in every zone.
  const restsWeekly = rows.filter((row) => sinceSaturday(times[row]) < DAY).length < rows.length / 25;
  if (usualStep > DAY - 2 * HOUR) return restsWeekly ? LONG_HOLIDAY : 0;
  let [nights, weekends, open, busy] = [0, 0, 0, 0];
  const breaks = new Set<number>();
  for (let row = 1; row < times.length; row++) {
    const step = times[row] - times[row - 1];
    if (step < DAY) open += step;
    if (step <= long) busy += step;
    if (step <= Math.min(long, 12 * HOUR) || step < HOUR / 2) continue;
    // A shorter break is a closure only if it comes again at that time of day.
    const slot = Math.round(times[row] / HOUR) % 24;
    if (step < SHORTEST_NIGHT && !breaks.has(slot)) breaks.add(slot);
    else if (step < DAY) nights++;
    else if (step <= PLAIN_WEEKEND && sinceSaturday(times[row] - DAY / 2) < step) weekends++;
  }
  // A few short bursts have no working day.
  if (nights > 0 && nights >= open / DAY / 2 && (busy >= HOUR || nights > 4))
    return restsWeekly ? LONG_HOLIDAY : LONG_WEEKEND;
  return restsWeekly && weekends > 0 && weekends >= open / WEEK / 2 ? LONG_WEEKEND : 0;
}

function median(numbers: Float64Array): number {
  return numbers.sort()[numbers.length >> 1];
}

/** The usual step, and the least that is far longer. Both are rounded, so that more rows seldom change them. */
function paceOf(times: Float64Array): { rows: number[]; usualStep: number; long: number } | undefined {
  const rows = sampleRows(times);
  const steps = Float64Array.from(rows, (row) => times[row] - times[row - 1]).filter((step) => step > 0);
  if (steps.length < FEWEST_STEPS) return undefined;
  const isRegular = 0.8 * median(steps) < steps[steps.length >> 2];
  const usualStep = roundDuration(median(steps), isRegular ? 2 : 1);
  return { rows, usualStep, long: usualStep * (isRegular ? OUTAGE_STEPS : IRREGULAR_OUTAGE_STEPS) };
}

/** The usual step of the slowest stretch in which every step is `long`, as in a history that starts monthly. */
function slowestPace(times: Float64Array, long: number): number {
  let slowest = 0;
  for (let row = 1, start = 0; row <= times.length; row++) {
    if (times[row] - times[row - 1] > long) continue;
    if (row - start > SLOW_STEPS)
      slowest = Math.max(slowest, median(times.slice(start + 1, row).map((time, at) => time - times[start + at])));
    start = row;
  }
  return slowest && roundDuration(slowest, 2);
}

/** A quick test that is true wherever a step from row `from` on is an outage, and seldom elsewhere. */
export function mayHoldOutage(times: Float64Array, from = 1): boolean {
  let [shortest, longest] = [Infinity, 0];
  for (let row = 1; row < times.length; row++) {
    const step = times[row] - times[row - 1];
    if (step > 0 && step < shortest) shortest = step;
    if (step > longest && row >= from) longest = step;
  }
  return longest > 0.7 * OUTAGE_STEPS * shortest && longest > 0.7 * (paceOf(times)?.long ?? Infinity);
}

/** The longest silence of a series that is no outage. Infinity if it has too few rows to tell. */
export function outageLimit(times: Float64Array): number {
  const pace = paceOf(times);
  if (!pace) return Infinity;
  const { rows, usualStep, long } = pace;
  return Math.max(long, longestClosure(times, rows, usualStep, long), OUTAGE_STEPS * slowestPace(times, long));
}
