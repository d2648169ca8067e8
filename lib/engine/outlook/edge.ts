// Whether matches rose more often than the baseline's windows, or only seem to by chance.
//
// Windows of one period move together, across series too, so they are no separate trials. Time is cut into periods,
// and the difference's variance is taken over those, by leaving out one period at a time (the cluster jackknife).
import type { Edge } from '../../base/types.js';
import { eachInSteps, PAUSE, type Steps } from '../../base/work/steps.js';
import type { SeriesList } from '../../store/value-source.js';
import type { Aftermath, Reach } from './aftermath.js';
import { stepsKnown } from './horizon.js';

/** A period is this many times as long as the steps, so that few windows look into the next one. */
const STEPS_PER_PERIOD = 4;
const FEWEST_PERIODS = 8;
const DURATIONS_SAMPLED = 64;
const TIMES_PER_STEP = 32;
const PERIODS_PER_STEP = 4096;

/** Beyond this many, periods far apart share a tally. That bounds the memory, and leaves the variance unbiased. */
const MOST_PERIODS = 1 << 18;

interface Rises {
  count: number;
  rose: number;
}

/** The windows that have a change, in all and by period. */
export interface Tally extends Rises {
  byPeriod: Map<number, Rises>;
}

/** A period's length in milliseconds, from how long the steps usually take after the first windows of a sample. */
export function* periodLength(
  list: SeriesList,
  sample: Float64Array,
  { length, steps, horizon }: Reach,
): Steps<number> {
  if (!list.hasTimes) return Infinity;
  const durations: number[] = [];
  for (let i = 0; i < sample.length && durations.length < DURATIONS_SAMPLED; i++) {
    const series = list.seriesAt(sample[i]);
    if (!series.hasTimes) continue;
    yield PAUSE;
    if (stepsKnown(list, sample[i], length, steps, horizon) < steps) continue;
    const last = sample[i] - series.start + length - 1;
    const duration = list.timeAt(series, last + steps) - list.timeAt(series, last);
    if (duration > 0) durations.push(duration);
  }
  return STEPS_PER_PERIOD * (durations.sort((a, b) => a - b)[durations.length >> 1] ?? Infinity);
}

/** Series without times are taken to run side by side, so their periods go by offset. */
export function* tallyByPeriod(
  list: SeriesList,
  { positions, reach }: Aftermath,
  changes: Float64Array,
  milliseconds: number,
): Steps<Tally> {
  const tally: Tally = { count: 0, rose: 0, byPeriod: new Map() };
  yield* eachInSteps(positions.length, TIMES_PER_STEP, (i) => {
    if (Number.isNaN(changes[i])) return;
    const series = list.seriesAt(positions[i]);
    const last = positions[i] - series.start + reach.length - 1;
    // Even numbers for periods of time and odd ones for periods of offsets, so that the two never meet.
    const period = series.hasTimes
      ? 2 * (Math.floor(list.timeAt(series, last) / milliseconds) % MOST_PERIODS)
      : 2 * (Math.floor(last / (STEPS_PER_PERIOD * reach.steps)) % MOST_PERIODS) + 1;
    let rises = tally.byPeriod.get(period);
    if (rises === undefined) tally.byPeriod.set(period, (rises = { count: 0, rose: 0 }));
    const rose = +(changes[i] > 0);
    rises.count++;
    rises.rose += rose;
    tally.count++;
    tally.rose += rose;
  });
  return tally;
}

/** The 97.5% point of Student's t, by Fisher's series. It is within 1% from 2 degrees of freedom on. */
function studentsT(freedom: number): number {
  return [1.589, 2.556, 2.822, 2.372].reduce((sum, factor) => (sum + factor) / freedom, 0) + 1.96;
}

/** How far the share that rose moves when one period is left out. */
function influence({ count, rose, byPeriod }: Tally, period: number): number {
  const own = byPeriod.get(period);
  return own === undefined || own.count === count ? 0 : (own.rose - (own.count * rose) / count) / (count - own.count);
}

/** Matches that overlap each other may be worth no more than so many `trials`. */
export function* edgeOf(matches: Tally, baseline: Tally, step: number, trials = Infinity): Steps<Edge> {
  const periods = matches.byPeriod.size;
  if (matches.count === 0 || baseline.count === 0) return { step, difference: null, low: null, high: null, periods };
  const usualShare = baseline.rose / baseline.count;
  const difference = matches.rose / matches.count - usualShare;
  if (periods < FEWEST_PERIODS) return { step, difference, low: null, high: null, periods };

  let [variance, squaredCounts, seen] = [0, 0, 0];
  // Sorted, since the order of a sum shows in its last digits.
  for (const period of Float64Array.from(matches.byPeriod.keys()).sort()) {
    variance += (influence(matches, period) - influence(baseline, period)) ** 2;
    squaredCounts += matches.byPeriod.get(period)!.count ** 2;
    if (++seen % PERIODS_PER_STEP === 0) yield PAUSE;
  }
  for (const period of Float64Array.from(baseline.byPeriod.keys()).sort())
    if (!matches.byPeriod.has(period)) variance += influence(baseline, period) ** 2;
  // A few matches that all agree show no variance, but are no surer than separate trials would be.
  variance = Math.max(variance, (usualShare * (1 - usualShare)) / Math.min(matches.count, trials));
  // Periods of unequal size count as this many equal ones.
  const evenPeriods = matches.count ** 2 / squaredCounts;
  const margin = studentsT(Math.max(1, evenPeriods - 1)) * Math.sqrt(variance);
  const [low, high] = [Math.max(-usualShare, difference - margin), Math.min(1 - usualShare, difference + margin)];
  return { step, difference, low: low + 0, high, periods };
}
