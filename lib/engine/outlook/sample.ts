import { firstWhere } from '../../base/bisect.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';
import type { ValueSource } from '../../store/value-source.js';
import { isSet } from '../scope/least-range.js';
import type { ScopeSettings } from '../scope/scope-settings.js';
import { Scope } from '../scope/scope.js';
import { seededRandom } from './seeded-random.js';
import { WindowSieve } from './window-sieve.js';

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

/** The ascending starts of up to `count` windows in scope. */
export function* sampleOf(
  source: ValueSource,
  where: ScopeSettings,
  length: number,
  count = 4096,
  seed = 1,
): Steps<Float64Array> {
  const ranges = yield* new Scope(source, where).seriesRanges(length);
  const windowsBefore = new Float64Array(ranges.length / 2 + 1);
  let total = 0;
  for (let i = 0; i < ranges.length; i += 2) windowsBefore[i / 2 + 1] = total += ranges[i + 1] - ranges[i] - length + 1;
  const next = shuffler(total, seed);
  const drawStart = (): number => {
    const number = next();
    const range = firstWhere(ranges.length / 2, (i) => windowsBefore[i + 1] > number);
    return ranges[2 * range] + number - windowsBefore[range];
  };
  const needsValues = source.mayHaveGaps || isSet(where);
  const sieve = needsValues ? new WindowSieve(source, where, length) : undefined;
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
