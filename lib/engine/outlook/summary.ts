import type { ChangeSummary } from '../../base/types.js';
import { PAUSE, type Steps } from '../../base/work/steps.js';

/** Each takes the event loop about half a millisecond. */
const MOST_SORTED = 1 << 13;
const MOST_PASSED = 1 << 16;

/** Puts in their sorted places the numbers whose places are wanted, between `from` and `to`. */
function* select(numbers: Float64Array, from: number, to: number, wanted: readonly number[]): Steps {
  if (!wanted.some((place) => from <= place && place < to)) return;
  if (to - from <= MOST_SORTED) {
    numbers.subarray(from, to).sort();
    return void (yield PAUSE);
  }
  const pivot = numbers[from + Math.floor(Math.random() * (to - from))];
  let [below, next, above] = [from, from, to];
  const pass = (): void => {
    for (let left = MOST_PASSED; left > 0 && next < above; left--) {
      const number = numbers[next];
      const place = number < pivot ? below++ : number > pivot ? --above : next;
      numbers[next] = numbers[place];
      numbers[place] = number;
      if (number <= pivot) next++;
    }
  };
  while (next < above) {
    pass();
    yield PAUSE;
  }
  yield* select(numbers, from, below, wanted);
  yield* select(numbers, above, to, wanted);
}

/** Changes that are not finite are left out. The array is reordered. Quartiles interpolate linearly, as NumPy's do. */
export function* summarize(changes: Float64Array): Steps<ChangeSummary> {
  let [count, rose, fell] = [0, 0, 0];
  const tally = (from: number, to: number): void => {
    for (let i = from; i < to; i++) {
      const change = changes[i];
      if (!Number.isFinite(change)) continue;
      changes[count++] = change + 0;
      rose += +(change > 0);
      fell += +(change < 0);
    }
  };
  for (let from = 0; from < changes.length; from += MOST_PASSED) {
    tally(from, Math.min(changes.length, from + MOST_PASSED));
    yield PAUSE;
  }
  if (count === 0) return { count, rose, fell, quartiles: [NaN, NaN, NaN] };

  const places = [0.25, 0.5, 0.75].map((share) => share * (count - 1));
  yield* select(changes, 0, count, [...places.map(Math.floor), ...places.map(Math.ceil)]);
  const [lower, median, upper] = places.map((place) => {
    const [low, high, part] = [changes[Math.floor(place)], changes[Math.ceil(place)], place % 1];
    if (!Number.isFinite(high - low)) return low * (1 - part) + high * part;
    return part < 0.5 ? low + (high - low) * part : high - (high - low) * (1 - part);
  });
  return { count, rose, fell, quartiles: [lower, median, upper] };
}
