import { throwIfAborted } from '../../base/errors.js';
import type { Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import type { NearestMatch, TypedArray } from '../../base/types.js';
import { allocate, copyInto, forEachSeries, type SeriesItems, typeOf } from '../../base/values.js';
import { orAbort } from '../../base/work/abort.js';
import type { Context } from '../../base/work/meter.js';
import { Scheduler } from '../../base/work/scheduler.js';
import { AsyncRunner, PAUSE, type Steps } from '../../base/work/steps.js';
import { defaultThreads } from '../../store/settings.js';
import { sliceSizeFor } from '../nearest/efforts.js';
import { NearestQuery, NO_TIMES, tooManyWindows, unpack } from '../nearest/nearest-query.js';
import type { RankedProbe } from '../nearest/ranked-probe.js';
import { type Excerpt, InputWindows } from './input-windows.js';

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

/** The threads of all work that has no index. */
export function sharedScheduler(): Scheduler {
  return (scheduler ??= new Scheduler(defaultThreads()));
}

export async function nearestInSeries(
  series: SeriesItems,
  probe: RankedProbe,
  context: Context,
): Promise<NearestMatch[]> {
  throwIfAborted(context.signal);
  if (probe.limit === 0) return [];
  const runner = new AsyncRunner(sharedScheduler(), context);
  // The input can be read only once, so its ranking cannot be deferred.
  const query = new NearestQuery([{ probe }], true);
  try {
    const feeder = new Feeder(query, SLICES_PER_THREAD * sharedScheduler().threads);
    const windows = new InputWindows(probe.where, probe.shape.length, feeder.sliceSize);
    const work = forEachSeries(series, (item) => runner.run(feeder.take(windows.take(item))));
    await orAbort(work, context.signal);
    await runner.run(feeder.take(windows.finish()));
    return await runner.run(feeder.finish());
  } finally {
    query.release();
  }
}
