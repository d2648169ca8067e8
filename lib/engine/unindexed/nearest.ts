import { throwIfAborted } from '../../base/errors.js';
import type { Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import { known, signalOf } from '../../base/option-checks.js';
import { defaultThreads } from '../../store/settings.js';
import { InputWindows, type Excerpt } from './input-windows.js';
import type { Input, NearestMatch, NearestOptions, Pattern, TypedArray } from '../../base/types.js';
import { allocate, asSeries, copyInto, forEachSeries, typeOf } from '../../base/values.js';
import { orAbort } from '../../base/work/abort.js';
import { Scheduler } from '../../base/work/scheduler.js';
import { AsyncRunner, PAUSE, type Steps } from '../../base/work/steps.js';
import { sliceSizeFor } from '../nearest/efforts.js';
import { NearestQuery, NO_TIMES, tooManyWindows, unpack } from '../nearest/nearest-query.js';
import { NEAREST_OPTIONS, nearestSettings, soughtWith } from '../nearest/ranked-probe.js';

/** Each slice is copied on the event loop, which this makes a part of a millisecond. */
const READ_EFFORT = 20;
const SLICES_PER_THREAD = 4;

/** Copies excerpts of the caller's arrays into slices of one type, and has the threads search those. */
class Feeder {
  readonly sliceSize: number;
  #excerpts: Excerpt[] = [];
  #size = 0;
  #wave: Task<boolean>[] = [];

  constructor(
    private readonly query: NearestQuery,
    private readonly waveSize: number,
  ) {
    this.sliceSize = sliceSizeFor(query.effort + READ_EFFORT, Math.max(...query.lengths));
  }

  *take(excerpts: Iterable<Excerpt>): Steps {
    for (const { values, position } of excerpts) {
      if (this.#size > 0 && typeOf(values) !== typeOf(this.#excerpts[0].values)) this.#closeSlice();
      // Not slice(), which on a Buffer copies nothing.
      const copy = allocate(typeOf(values), values.length);
      copyInto(copy, 0, values);
      this.#excerpts.push({ values: copy, position });
      this.#size += values.length;
      if (this.#size >= this.sliceSize) this.#closeSlice();
      yield this.#wave.length >= this.waveSize ? this.#wave.splice(0) : PAUSE;
    }
    yield PAUSE;
  }

  *finish(): Steps<NearestMatch[]> {
    if (this.#size > 0) this.#closeSlice();
    yield this.#wave;
    const [ranking] = yield* this.query.results();
    if (ranking === undefined) throw tooManyWindows();
    return (yield* unpack([ranking]))[0];
  }

  #closeSlice(): void {
    const excerpts = this.#excerpts.splice(0);
    const joined: TypedArray =
      excerpts.length === 1 ? excerpts[0].values : allocate(typeOf(excerpts[0].values), this.#size);
    const strips: number[] = [];
    let at = 0;
    for (const { values, position } of excerpts) {
      if (values !== joined) copyInto(joined, at, values);
      strips.push(at, at, (at += values.length), position);
    }
    this.#size = 0;
    this.#wave.push((how) =>
      native().nearestInValues([this.query.handle], Float64Array.from(strips), NO_TIMES, joined, 0, how),
    );
  }
}

let scheduler: Scheduler | undefined;

/**
 * The windows most like a pattern, with no index: what `OrderIndex.nearest` gives for the same input.
 *
 * @example await nearest([10, 30, 20, 40, 45], [1, 3, 2, 4], { limit: 1 }) // [{ position: 0, score: 1 }]
 */
export async function nearest(input: Input, pattern: Pattern, options?: NearestOptions): Promise<NearestMatch[]> {
  const series = asSeries(input);
  const given = known(options, NEAREST_OPTIONS);
  const [settings, signal] = [nearestSettings(given), signalOf(given)];
  const sought = soughtWith(pattern, settings);
  throwIfAborted(signal);
  if (settings.limit === 0) return [];
  scheduler ??= new Scheduler(defaultThreads());
  const runner = new AsyncRunner(scheduler, signal);
  // The input can be read only once, so its ranking cannot be put off.
  const query = new NearestQuery([{ sought }], true);
  try {
    const feeder = new Feeder(query, SLICES_PER_THREAD * scheduler.threads);
    const windows = new InputWindows(settings.where, sought.shape.length, feeder.sliceSize);
    const work = forEachSeries(series, (item) => runner.run(feeder.take(windows.take(item))));
    await orAbort(work, signal);
    await runner.run(feeder.take(windows.finish()));
    return await runner.run(feeder.finish());
  } finally {
    query.release();
  }
}
