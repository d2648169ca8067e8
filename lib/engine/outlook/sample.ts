import { firstWhere } from '../../base/bisect.js';
import { eachInSteps, PAUSE, type Steps } from '../../base/work/steps.js';
import type { SeriesList, ValueSource } from '../../store/value-source.js';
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

/** FNV-1a. */
function hashOf(name: string): number {
  let hash = 0x811c9dc5;
  for (let at = 0; at < name.length; at++) hash = Math.imul(hash ^ name.charCodeAt(at), 0x01000193);
  return hash >>> 0;
}

/**
 * Numbers the windows in each series' range so that the order of the series does not matter: by their names' hashes, which
 * need no sort, and then by name.
 */
function* numbering(
  list: SeriesList,
  ranges: readonly number[],
  length: number,
): Steps<{ total: number; startOf: (number: number) => number }> {
  const count = ranges.length / 2;
  const nameOf = (range: number): string => list.seriesAt(ranges[2 * range]).name;
  const windowsIn = (range: number): number => ranges[2 * range + 1] - ranges[2 * range] - length + 1;
  const [firstIn, nextOf] = [new Int32Array(count).fill(-1), new Int32Array(count)];
  const [hashes, windowsBefore] = [new Uint32Array(count), new Float64Array(count + 1)];
  yield* eachInSteps(count, ITEMS_PER_STEP, (range) => {
    hashes[range] = hashOf(nameOf(range));
    const bucket = hashes[range] % count;
    nextOf[range] = firstIn[bucket];
    firstIn[bucket] = range;
    windowsBefore[bucket + 1] += windowsIn(range);
  });
  for (let bucket = 0; bucket < count; bucket++) windowsBefore[bucket + 1] += windowsBefore[bucket];
  function startOf(number: number): number {
    const bucket = firstWhere(count, (each) => windowsBefore[each + 1] > number);
    const own: number[] = [];
    for (let range = firstIn[bucket]; range >= 0; range = nextOf[range]) own.push(range);
    if (own.length > 1) own.sort((a, b) => hashes[a] - hashes[b] || (nameOf(a) < nameOf(b) ? -1 : 1));
    let [left, at] = [number - windowsBefore[bucket], 0];
    while (left >= windowsIn(own[at])) left -= windowsIn(own[at++]);
    return ranges[2 * own[at]] + left;
  }
  return { total: windowsBefore[count], startOf };
}

/** The starts of up to `count` windows in scope, as they were drawn. */
export function* sampleOf(
  source: ValueSource,
  where: ScopeSettings,
  length: number,
  count = 4096,
  seed = 1,
): Steps<Float64Array> {
  const { total, startOf } = yield* numbering(source, yield* new Scope(source, where).seriesRanges(length), length);
  const next = shuffler(total, seed);
  const drawStart = (): number => startOf(next());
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
  return Float64Array.from(kept.slice(0, count));
}
