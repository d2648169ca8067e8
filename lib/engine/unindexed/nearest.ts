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
import type { ValueSource } from '../../store/value-source.js';
import { sliceSizeFor } from '../nearest/efforts.js';
import { matchLists, NearestQuery, NO_TIMES, tooManyWindows } from '../nearest/nearest-query.js';
import { NO_WINDOWS, type Ranked, type RankedProbe } from '../nearest/ranked-probe.js';
import { Scope } from '../scope/scope.js';
import { type Excerpt, InputWindows } from './input-windows.js';

/** Each slice is copied on the event loop, which this makes a part of a millisecond. */
const READ_EFFORT = 20;
const SLICES_PER_THREAD = 4;

interface Fed extends Excerpt {
  /** The windows that end among so many of its first values are another excerpt's. */
  repeated?: number;
}

/** Copies excerpts of the caller's arrays into slices of one type, and has the threads search those. */
class Feeder {
  readonly sliceSize: number;
  #excerpts: Fed[] = [];
  #size = 0;
  #wave: Task<boolean>[] = [];

  constructor(
    private readonly query: NearestQuery,
    private readonly waveSize: number,
  ) {
    this.sliceSize = sliceSizeFor(query.effort + READ_EFFORT, Math.max(...query.lengths));
  }

  *take(excerpts: Iterable<Fed>): Steps {
    for (const { values, position, repeated } of excerpts) {
      if (this.#size > 0 && typeOf(values) !== typeOf(this.#excerpts[0].values)) this.#closeSlice();
      // Not slice(), which on a Buffer copies nothing.
      const copy = allocate(typeOf(values), values.length);
      copyInto(copy, 0, values);
      this.#excerpts.push({ values: copy, position, repeated });
      this.#size += values.length;
      if (this.#size >= this.sliceSize) this.#closeSlice();
      yield this.#wave.length >= this.waveSize ? this.#wave.splice(0) : PAUSE;
    }
    yield PAUSE;
  }

  *finish(): Steps<Ranked> {
    if (this.#size > 0) this.#closeSlice();
    yield this.#wave;
    const [ranking] = yield* this.query.results();
    if (ranking === undefined) throw tooManyWindows();
    return ranking;
  }

  #closeSlice(): void {
    const excerpts = this.#excerpts.splice(0);
    const joined: TypedArray =
      excerpts.length === 1 ? excerpts[0].values : allocate(typeOf(excerpts[0].values), this.#size);
    const strips: number[] = [];
    let at = 0;
    for (const { values, position, repeated = 0 } of excerpts) {
      if (values !== joined) copyInto(joined, at, values);
      strips.push(at, at + repeated, (at += values.length), position);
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
    return (await runner.run(matchLists([await runner.run(feeder.finish())])))[0];
  } finally {
    query.release();
  }
}

/** Series that can be read in any order take a probe of several lengths too. */
export function* rankHeld(source: ValueSource, probe: RankedProbe): Steps<Ranked> {
  const [scope, { length }] = [new Scope(source, probe.where), probe.shape];
  const ranges = yield* scope.seriesRanges(length, probe.shapes[0].length);
  if (probe.limit === 0 || ranges.length === 0) return NO_WINDOWS;
  const query = new NearestQuery([{ probe, lasts: yield* scope.ranges(1) }], true, source.length);
  try {
    const feeder = new Feeder(query, SLICES_PER_THREAD * source.threads);
    for (let at = 0; at < ranges.length; at += 2) {
      for (let own = ranges[at]; own < ranges[at + 1]; own += feeder.sliceSize) {
        const position = Math.max(ranges[at], own - length + 1);
        const [values] = yield* source.excerpts(1, () => [position, Math.min(ranges[at + 1], own + feeder.sliceSize)]);
        yield* feeder.take([{ values, position, repeated: own - position }]);
      }
    }
    return yield* feeder.finish();
  } finally {
    query.release();
  }
}
