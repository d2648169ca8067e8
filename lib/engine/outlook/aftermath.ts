import type { OutlookStep, TypedArray } from '../../base/types.js';
import { allocate } from '../../base/values.js';
import { eachInSteps, type Steps } from '../../base/work/steps.js';
import { forEachExcerpt } from '../../store/excerpts.js';
import type { ValueSource } from '../../store/value-source.js';
import { type Horizon, stepsKnown } from './horizon.js';
import { summarize } from './summary.js';

/** Differences held at once, unless one step has more: 32 MB. */
const MOST_DIFFERENCES = 1 << 22;
const NUMBERS_PER_STEP = 1 << 15;
const PLACES_PER_STEP = 2048;
const TIMES_PER_STEP = 16;

/** How far to look past windows of one length. */
export interface Reach {
  length: number;
  steps: number;
  /** Only the last step is summed up, so that the work does not grow with the steps. */
  lastStepOnly?: boolean;
  horizon?: Horizon;
}

/** NaN where it is not finite. */
export function changeOf(difference: number, last: number | bigint, relative: boolean): number {
  const change = relative ? difference / Math.abs(Number(last)) : difference;
  return Number.isFinite(change) ? change + 0 : NaN;
}

/** The values that followed some windows. It is read before the choice of percent, which depends on those values. */
export class Aftermath {
  /** The least of the windows' last values, and of the values at the last step. */
  least = Infinity;
  /** For each window, how many steps can be read. */
  readonly known: Uint32Array;
  readonly #lasts: TypedArray;
  /** Steps are read in rounds of this many, from the last step back. */
  readonly #width: number;
  #finalRound: Float64Array | undefined;
  #finalDifferences!: Float64Array;

  private constructor(
    private readonly source: ValueSource,
    readonly positions: Float64Array,
    readonly reach: Reach,
  ) {
    const count = positions.length;
    this.known = allocate('uint32', count) as Uint32Array;
    this.#lasts = allocate(source.type, count);
    this.#width = reach.lastStepOnly ? 1 : Math.min(reach.steps, Math.max(1, Math.floor(MOST_DIFFERENCES / count)));
  }

  static *read(source: ValueSource, positions: Float64Array, reach: Reach): Steps<Aftermath> {
    const aftermath = new Aftermath(source, positions, reach);
    const { length, steps, horizon } = reach;
    const count = positions.length;
    yield* eachInSteps(count, horizon ? TIMES_PER_STEP : PLACES_PER_STEP, (i) => {
      aftermath.known[i] = stepsKnown(source, positions[i], length, steps, horizon);
    });
    if (aftermath.#width < steps) yield* aftermath.#readRound(1, 0);
    const round = (aftermath.#finalRound = yield* aftermath.#readRound(steps + 1 - aftermath.#width, aftermath.#width));
    aftermath.#finalDifferences = aftermath.#width > 1 ? round.slice(round.length - count) : round;
    return aftermath;
  }

  /** Each window's change at the last step. NaN where it has none. */
  finalChanges(relative: boolean): Steps<Float64Array> {
    return this.#changes(this.#finalDifferences, relative);
  }

  *outlook(relative: boolean): Steps<OutlookStep[]> {
    const { steps, lastStepOnly } = this.reach;
    const count = this.positions.length;
    const outlook: OutlookStep[] = [];
    for (let last = steps; last >= (lastStepOnly ? steps : 1); last -= this.#width) {
      const width = Math.min(this.#width, last);
      const round = this.#finalRound ?? (yield* this.#readRound(last + 1 - width, width));
      this.#finalRound = undefined;
      for (let row = width - 1; row >= 0; row--) {
        const changes = yield* this.#changes(round.subarray(row * count, (row + 1) * count), relative);
        outlook.push({ step: last + 1 - width + row, ...(yield* summarize(changes)) });
      }
    }
    return outlook.reverse();
  }

  *#changes(differences: Float64Array, relative: boolean): Steps<Float64Array> {
    const changes = allocate('float64', differences.length);
    const lasts = this.#lasts;
    yield* eachInSteps(
      changes.length,
      NUMBERS_PER_STEP,
      (i) => (changes[i] = changeOf(differences[i], lasts[i], relative)),
    );
    return changes;
  }

  /** A row for each of `width` steps from `first` on. A round from step 1 reads the windows' last values too. */
  *#readRound(first: number, width: number): Steps<Float64Array> {
    const { positions, known } = this;
    const { length, steps } = this.reach;
    const [count, lasts, skipped] = [positions.length, this.#lasts, first === 1 ? 1 : 0];
    const differences = allocate('float64', width * count);
    const rangeOf = (i: number): [number, number] => {
      const last = positions[i] + length - 1;
      return known[i] === 0 ? [0, 0] : [last + first - skipped, last + Math.min(first + width, known[i] + 1)];
    };
    yield* forEachExcerpt(this.source, count, rangeOf, (i, values, at, size) => {
      if (skipped === 1 && size > 0) this.#noteLeast((lasts[i] = values[at]));
      // 64-bit integers are subtracted before they are rounded.
      for (let row = 0; row < width; row++) {
        differences[row * count + i] =
          skipped + row < size ? Number((values[at + skipped + row] as number) - (lasts[i] as number)) : NaN;
      }
      if (first + width > steps && known[i] === steps) this.#noteLeast(values[at + size - 1]);
    });
    return differences;
  }

  #noteLeast(value: number | bigint): void {
    if (value < this.least) this.least = Number(value);
  }
}

export function* outlookOf(
  source: ValueSource,
  positions: Float64Array,
  reach: Reach,
  relative: boolean,
): Steps<OutlookStep[]> {
  return yield* (yield* Aftermath.read(source, positions, reach)).outlook(relative);
}
