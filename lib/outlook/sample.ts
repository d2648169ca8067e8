import { known, signalOf, wholeNumber } from '../option-checks.js';
import { isSet, isWholeAndWide } from '../scope/least-range.js';
import { SCOPE_OPTIONS, scopeSettings } from '../scope/scope-settings.js';
import { Scope } from '../scope/scope.js';
import { firstWhere } from '../store/bisect.js';
import { forEachExcerpt } from '../store/excerpts.js';
import type { ValueSource } from '../store/value-source.js';
import { PAUSE, type Steps, type Work } from '../work/steps.js';
import { checkLength } from './windows.js';

const MOST_SAMPLED = 1 << 16;

/** Where gaps or the least range rule out most windows, the search for more ends after this many tries for each. */
const TRIES_PER_WINDOW = 32;
const FEWEST_TRIES = 1 << 17;
const ITEMS_PER_STEP = 2048;

/** The numbers below `size` in a seeded order, one a call: Fisher and Yates's shuffle, with only the moved ones held. */
function shuffler(size: number, seed: number): () => number {
  const moved = new Map<number, number>();
  let state = seed;
  const word = (): number => {
    state = (state + 0x9e3779b9) | 0;
    let mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    mixed = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return (mixed ^ (mixed >>> 15)) >>> 0;
  };
  return () => {
    const place = Math.floor(((word() >>> 11) * 2 ** 32 + word()) * 2 ** -53 * size--);
    const number = moved.get(place) ?? place;
    moved.set(place, moved.get(size) ?? size);
    return number;
  };
}

/** For each stretch of window starts that lies in one series: its first start, and how many starts come before it. */
function* stretchesOf(
  source: ValueSource,
  ranges: readonly number[],
  length: number,
): Steps<{ firsts: number[]; counts: number[] }> {
  const { series } = source;
  const [firsts, counts]: number[][] = [[], [0]];
  for (let i = 0; i < ranges.length; i += 2) {
    let next = firstWhere(series.length, (k) => series[k].start + series[k].length > ranges[i]);
    for (; next < series.length && series[next].start < ranges[i + 1]; next++) {
      const from = Math.max(ranges[i], series[next].start);
      const starts = Math.min(ranges[i + 1], series[next].start + series[next].length) - length + 1 - from;
      if (starts > 0) counts.push(counts[firsts.push(from) - 1] + starts);
      if (next % ITEMS_PER_STEP === 0) yield PAUSE;
    }
  }
  return { firsts, counts };
}

function* sampleSteps(
  source: ValueSource,
  scope: Scope,
  length: number,
  count: number,
  seed: number,
): Steps<Float64Array> {
  const { firsts, counts } = yield* stretchesOf(source, yield* scope.ranges(), length);
  const next = shuffler(counts[firsts.length], seed);
  const drawStart = (): number => {
    const number = next();
    const stretch = firstWhere(firsts.length, (i) => counts[i + 1] > number);
    return firsts[stretch] + number - counts[stretch];
  };
  const needsValues = source.mayHaveGaps || isSet(scope.settings);
  const kept: number[] = [];
  let triesLeft = Math.min(counts[firsts.length], Math.max(FEWEST_TRIES, TRIES_PER_WINDOW * count));
  while (triesLeft > 0 && kept.length < count) {
    const drawn = Array.from({ length: Math.min(triesLeft, ITEMS_PER_STEP) }, drawStart);
    triesLeft -= drawn.length;
    if (needsValues) {
      yield* forEachExcerpt(
        source,
        drawn.length,
        (i) => [drawn[i], drawn[i] + length],
        (i, values, at) => {
          if (isWholeAndWide(scope.settings, values, at, length)) kept.push(drawn[i]);
        },
      );
    } else {
      kept.push(...drawn);
      yield PAUSE;
    }
  }
  return Float64Array.from(kept.slice(0, count)).sort();
}

export function sampleOf(source: ValueSource, options: unknown): Work<Float64Array> {
  const given = known(options, ['length', 'count', 'seed', 'signal', ...SCOPE_OPTIONS]);
  const length = checkLength(given.length);
  const count = wholeNumber(given.count ?? 4096, 'count', 0, MOST_SAMPLED);
  const seed = wholeNumber(given.seed ?? 1, 'seed', 0, 2 ** 32 - 1);
  return {
    steps: sampleSteps(source, new Scope(source, scopeSettings(given)), length, count, seed),
    signal: signalOf(given),
  };
}
