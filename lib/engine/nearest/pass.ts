import { sizeOf } from '../scope/scope.js';
import type { Store } from '../../store/store.js';
import { watchAbort } from '../../base/work/abort.js';
import { Meter, meterOf } from '../../base/work/meter.js';
import type { Scheduler } from '../../base/work/scheduler.js';
import { AsyncRunner, type Steps } from '../../base/work/steps.js';
import { shortestSlice, sliceSizeFor, slideEffort } from './efforts.js';
import { type Leg, searchLeg } from './pass-chunk.js';
import type { NearestQuery } from './nearest-query.js';

/** Less than handing a call to a thread and back. */
const TRIVIAL_EFFORT = 30_000;

/** A scope is shared out among the threads in slices of at least this effort. */
const LEAST_SLICE_EFFORT = 200_000;
const SLICES_PER_THREAD = 8;

/** A latecomer waits for the leg that is being dealt, so legs are short. Two are under way at once, so no thread idles. */
const SLICES_PER_LEG_AND_THREAD = 2;
const MOST_RANGES_PER_LEG = 4096;

/** A slice's times are read on the event loop, and copied for the thread. */
const LONGEST_TIMED_SLICE = 1 << 17;

/** Ends the ride of a query that must wait for a heavier lane, since the pass cannot wait with it. */
export class RideInterrupted extends Error {}

interface Rider {
  readonly query: NearestQuery;
  readonly meter: Meter | undefined;
  /** How many positions it has been dealt. */
  dealt: number;
  /** In this lap, no further window can be one of its results. */
  settledLap: number;
  hasEnded: boolean;
  end(error?: Error): void;
}

const lengthsOf = (riders: readonly Rider[]): Set<number> => new Set(riders.flatMap(({ query }) => [...query.lengths]));

/**
 * Goes round some ranges for as long as it has riders, decoding each value once a lap and ranking it once for each length.
 * A query boards wherever the pass is, and leaves when that place comes round again.
 */
export class Pass {
  /** The values of the patterns aboard. */
  valueCount = 0;
  /** It has had riders and has none left, so it takes no more. */
  isOver = false;
  readonly #waiting = new Set<Rider>();
  #aboard = 0;
  readonly #stop = new AbortController();
  readonly #runner: AsyncRunner;
  /** The work that has not yet been charged to riders. */
  readonly #meter = new Meter();
  #started = false;
  #ranges: readonly number[] = [];
  #size = 0;
  /** The next window's end: in which range, at which position, and how far into the lap. */
  #cursor = { lap: 0, range: 0, position: 0, offset: 0 };

  constructor(
    private readonly store: Store,
    scheduler: Scheduler,
    private readonly findRanges: () => Steps<readonly number[]>,
  ) {
    this.#runner = new AsyncRunner(scheduler, this.#stop.signal, this.#meter);
  }

  /** Resolves once the query has seen every window. */
  ride(query: NearestQuery, signal: AbortSignal | undefined): Promise<void> {
    return new Promise((resolve, reject) => {
      let stopWatching = (): void => undefined;
      const end = (error?: Error): void => {
        if (rider.hasEnded) return;
        rider.hasEnded = true;
        stopWatching();
        this.#waiting.delete(rider);
        this.valueCount -= query.valueCount;
        this.isOver = --this.#aboard === 0;
        if (this.isOver && error) this.#stop.abort();
        if (error) reject(error);
        else resolve();
      };
      const rider: Rider = { query, meter: meterOf(signal), dealt: 0, settledLap: -1, hasEnded: false, end };
      this.#waiting.add(rider);
      this.#aboard++;
      this.valueCount += query.valueCount;
      stopWatching = watchAbort(signal, end);
      if (this.#started) return;
      this.#started = true;
      this.#run().catch((error: Error) => [...this.#waiting].forEach((each) => each.end(error)));
    });
  }

  async #run(): Promise<void> {
    this.#ranges = await this.#runner.run(this.findRanges());
    this.#size = sizeOf(this.#ranges);
    this.#cursor.position = this.#ranges[0];
    let previous: Promise<void> | undefined;
    while (this.#aboard > 0) {
      const current = this.#waiting.size > 0 ? this.#searchNextLeg(previous) : undefined;
      await (previous ?? (this.#waiting.size > 0 ? undefined : current));
      previous = current;
    }
  }

  /** Never rejects: a failure goes to the riders. Those that end here are told once the leg before has ended too. */
  async #searchNextLeg(previous: Promise<void> | undefined): Promise<void> {
    const riders = [...this.#waiting];
    const { lap, offset } = this.#cursor;
    const searching = riders.filter(({ settledLap }) => settledLap !== lap);
    // A leg never passes the place where a rider boarded.
    const most = riders.reduce((least, { dealt }) => Math.min(least, this.#size - dealt), this.#size - offset);
    try {
      const [leg, size] = this.#deal(searching, most);
      const last = riders.filter((rider) => (rider.dealt += size) === this.#size && this.#waiting.delete(rider));
      if (searching.length > 0 && (await this.#runner.run(searchLeg(this.store, leg))))
        for (const rider of searching) rider.settledLap = lap;
      this.#charge(searching);
      await previous;
      for (const rider of last) rider.end();
    } catch (error) {
      for (const rider of riders) rider.end(error as Error);
    }
  }

  /** Each rider pays for what it added to the work. So reading is free, unless it was done for one rider alone. */
  #charge(riders: readonly Rider[]): void {
    const { spent } = this.#meter;
    this.#meter.spent = 0;
    const effort = this.#effortFor(riders, lengthsOf(riders));
    for (const rider of riders) {
      rider.meter?.charge(riders.length === 1 ? spent : (spent * rider.query.effort) / effort);
      if (this.#waiting.has(rider) && rider.meter?.gate()) rider.end(new RideInterrupted());
    }
  }

  /** For each window. */
  #effortFor(riders: readonly Rider[], lengths: ReadonlySet<number>): number {
    return riders.reduce(
      (sum, { query }) => sum + query.scoreEffort,
      slideEffort(lengths) + this.store.shards.readEffort,
    );
  }

  /** The next leg, and how many positions it covers: at most `most`. */
  #deal(riders: readonly Rider[], most: number): [Leg, number] {
    const { shards, threads } = this.store;
    const lengths = lengthsOf(riders);
    const longest = Math.max(1, ...lengths);
    const effort = this.#effortFor(riders, lengths);
    const needsTimes = riders.some(({ query }) => query.needsTimes);
    const share =
      threads > 1 ? Math.max(this.#size / threads / SLICES_PER_THREAD, LEAST_SLICE_EFFORT / effort) : Infinity;
    const usual = Math.min(sliceSizeFor(effort, longest), share, needsTimes ? LONGEST_TIMED_SLICE : Infinity);
    const sliceSize = Math.ceil(Math.max(usual, shortestSlice(longest)));
    const wanted = riders.length > 0 ? sliceSize * threads * SLICES_PER_LEG_AND_THREAD : Infinity;
    const firstEnd = this.#cursor.position;
    const [ranges, size] = this.#advance(most <= wanted + sliceSize ? most : wanted);
    // A compressed shard's first read also makes a table, which is no work for the event loop.
    const isTrivial = shards.resident !== false && this.#size * effort < TRIVIAL_EFFORT;
    const handles: Leg['handles'] = () => riders.filter(({ hasEnded }) => !hasEnded).map(({ query }) => query.handle);
    // A little more for each slice, so that their overlaps do not make one more.
    return [{ ranges, firstEnd, lengths, sliceSize: sliceSize + longest + 32, needsTimes, isTrivial, handles }, size];
  }

  /** Moves the cursor on by up to `most` positions. Gives the ranges that it went through, from their starts. */
  #advance(most: number): [ranges: number[], size: number] {
    const [all, cursor] = [this.#ranges, this.#cursor];
    const ranges: number[] = [];
    let size = 0;
    while (size < most && ranges.length < 2 * MOST_RANGES_PER_LEG) {
      const to = Math.min(all[cursor.range + 1], cursor.position + most - size);
      ranges.push(all[cursor.range], to);
      size += to - cursor.position;
      cursor.position = to < all[cursor.range + 1] ? to : all[(cursor.range += 2)];
    }
    cursor.offset += size;
    if (cursor.offset === this.#size) this.#cursor = { lap: cursor.lap + 1, range: 0, position: all[0], offset: 0 };
    return [ranges, size];
  }
}
