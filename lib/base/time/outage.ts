// Tells an outage from the nights, weekends and holidays that a series usually leaves out.
import { showTime } from './calendar.js';
import { showDuration } from './duration.js';
import type { Series } from '../types.js';
import type { ReadOptions } from '../../input/options.js';
import { quote } from '../../input/report.js';

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const WEEK = 7 * DAY;
const FIRST_SATURDAY = 2 * DAY;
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

interface Outage {
  from: number;
  to: number;
  usualStep: number;
}

function sinceSaturday(time: number): number {
  return (((time - FIRST_SATURDAY) % WEEK) + WEEK) % WEEK;
}

function sampleRows(times: Float64Array): number[] {
  const steps = times.length - 1;
  const rowOf = (at: number): number => (steps <= SAMPLES ? at : Math.floor(((at * GOLDEN_RATIO) % 1) * steps));
  return Array.from({ length: Math.min(steps, SAMPLES) }, (_, at) => 1 + rowOf(at));
}

/** The longest silence that the series' own calendar explains. Steps over `long` are closures. */
function longestClosure(times: Float64Array, rows: readonly number[], usualStep: number, long: number): number {
  // In UTC, Saturday is a day off for markets in every zone.
  const restsWeekly = rows.filter((row) => sinceSaturday(times[row]) < DAY).length < rows.length / 25;
  if (usualStep > DAY - 2 * HOUR) return restsWeekly ? LONG_HOLIDAY : 0;
  let [nights, weekends, open] = [0, 0, 0];
  for (let row = 1; row < times.length; row++) {
    const step = times[row] - times[row - 1];
    if (step < DAY) open += step;
    if (step <= Math.min(long, 12 * HOUR) || step < HOUR / 2) continue;
    if (step < DAY) nights++;
    else if (step <= LONG_WEEKEND && sinceSaturday(times[row] - DAY / 2) < step) weekends++;
  }
  if (nights > 0 && nights >= open / DAY / 2) return restsWeekly ? LONG_HOLIDAY : LONG_WEEKEND;
  return restsWeekly && weekends > 0 && weekends >= open / WEEK / 2 ? LONG_WEEKEND : 0;
}

/** The longest silence, if it is far longer than the usual step and no closure. */
function findOutage(times: Float64Array): Outage | undefined {
  if (times.length <= FEWEST_STEPS) return undefined;
  let [shortest, longest, end] = [Infinity, 0, 0];
  for (let row = 1; row < times.length; row++) {
    const step = times[row] - times[row - 1];
    if (step > 0 && step < shortest) shortest = step;
    if (step > longest) [longest, end] = [step, row];
  }
  if (longest <= OUTAGE_STEPS * shortest) return undefined;
  const rows = sampleRows(times);
  const steps = Float64Array.from(rows, (row) => times[row] - times[row - 1])
    .filter((step) => step > 0)
    .sort();
  if (steps.length < FEWEST_STEPS) return undefined;
  const usualStep = steps[steps.length >> 1];
  const isRegular = steps[steps.length >> 2] > 0.8 * usualStep;
  const long = usualStep * (isRegular ? OUTAGE_STEPS : IRREGULAR_OUTAGE_STEPS);
  if (longest <= long || longest <= longestClosure(times, rows, usualStep, long)) return undefined;
  return { from: times[end - 1], to: times[end], usualStep };
}

/** One notice for a whole reading: of outages without `maxGap`, and with it of series that it cannot apply to. */
export class SpacingNotice {
  #first = '';
  #count = 0;

  constructor(private readonly options: Pick<ReadOptions, 'maxGap' | 'onNotice'>) {}

  note({ name, values, times, continues }: Pick<Series, 'name' | 'times' | 'continues'> & Partial<Series>): void {
    if (!this.options.onNotice || continues) return;
    if (this.options.maxGap !== undefined) {
      if (!times && values?.length && this.#count++ === 0)
        this.#first = `Series ${quote(name)} has no dates, so --max-gap does nothing there.`;
      return;
    }
    const outage = times && findOutage(times);
    if (!outage || this.#count++ > 0) return;
    const { from, to, usualStep } = outage;
    this.#first =
      `Series ${quote(name)} has no row for ${showDuration(to - from)} after ${showTime(from)}, where its usual step is ` +
      `${showDuration(usualStep)}. A match may span that silence. To make it a gap, pass --max-gap, as in --max-gap ${showDuration(4 * usualStep)}.`;
  }

  finish(): void {
    const more = this.#count > 1 ? ` The same holds for ${this.#count - 1} more series.` : '';
    if (this.#count > 0) this.options.onNotice?.(this.#first + more, 'GENERAL');
  }
}
