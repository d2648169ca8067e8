import { known, signalOf, wholeNumber } from '../../base/option-checks.js';
import { isSet } from '../scope/least-range.js';
import { SCOPE_OPTIONS, scopeSettings } from '../scope/scope-settings.js';
import { Scope } from '../scope/scope.js';
import { firstWhere } from '../../base/bisect.js';
import type { ValueSource } from '../../store/value-source.js';
import { PAUSE, type Steps, type Work } from '../../base/work/steps.js';
import { seededRandom } from './seeded-random.js';
import { WindowSieve } from './window-sieve.js';
import { checkLength } from './windows.js';

const MOST_SAMPLED = 1 << 16;

/** Where gaps or the least range rule out most windows, the search for more ends after this many tries for each. */
const TRIES_PER_WINDOW = 32;
const FEWEST_TRIES = 1 << 17;
const ITEMS_PER_STEP = 2048;

/** The numbers below `size` in a seeded order, one a call: Fisher and Yates's shuffle, with only the moved ones held. */
function shuffler(size: number, seed: number): () => number {
  const moved = new Map<number, number>();
  const random = seededRandom(seed);
  return () => {
    const place = Math.floor(random() * size--);
    const number = moved.get(place) ?? place;
    moved.set(place, moved.get(size) ?? size);
    return number;
  };
}

function* sampleSteps(
  source: ValueSource,
  scope: Scope,
  length: number,
  count: number,
  seed: number,
): Steps<Float64Array> {
  const ranges = yield* scope.seriesRanges(length);
  const windowsBefore = new Float64Array(ranges.length / 2 + 1);
  let total = 0;
  for (let i = 0; i < ranges.length; i += 2) windowsBefore[i / 2 + 1] = total += ranges[i + 1] - ranges[i] - length + 1;
  const next = shuffler(total, seed);
  const drawStart = (): number => {
    const number = next();
    const range = firstWhere(ranges.length / 2, (i) => windowsBefore[i + 1] > number);
    return ranges[2 * range] + number - windowsBefore[range];
  };
  const needsValues = source.mayHaveGaps || isSet(scope.settings);
  const sieve = needsValues ? new WindowSieve(source, scope.settings, length) : undefined;
  const kept: number[] = [];
  let triesLeft = Math.min(total, Math.max(FEWEST_TRIES, TRIES_PER_WINDOW * count));
  while (triesLeft > 0 && kept.length < count) {
    const drawn = Array.from({ length: Math.min(triesLeft, ITEMS_PER_STEP) }, drawStart);
    triesLeft -= drawn.length;
    kept.push(...(sieve ? yield* sieve.sift(drawn) : drawn));
    yield PAUSE;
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
