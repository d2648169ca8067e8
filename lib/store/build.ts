import { throwIfAborted } from '../base/errors.js';
import type { Handle, IndexHandle } from '../base/native/binding.js';
import { native } from '../base/native/load.js';
import { MAX_PATTERN_LENGTH } from '../base/sizes.js';
import type { BuildProgress, TypedArray } from '../base/types.js';
import { asSeries, type CheckedSeries, checkSeries, forEachSeries, isBareValues, sliceOf } from '../base/values.js';
import { orAbort, watchAbort } from '../base/work/abort.js';
import { runJob } from '../base/work/scheduler.js';
import { AsyncRunner, PAUSE, type Steps } from '../base/work/steps.js';
import { CatalogueBuilder } from './catalogue-builder.js';
import { Catalogue } from './catalogue.js';
import type { BuildSettings } from './settings.js';

/** A shard repeats this much of the next, so that every window that starts in it also ends in it. */
export const SHARD_OVERLAP = MAX_PATTERN_LENGTH - 1;

/** Parts of a shard's build take one thread, so shards are built side by side; each takes 7 to 11 bytes a value meanwhile. */
const MOST_SHARDS_AT_ONCE = 4;

/** At this window the symbols fill a byte, and leave none to mark a gap or a series' start. */
export const FULL_WINDOW = 128;

/** This much of an array is copied before the caller's next statement; the rest in slices, as the event loop turns. */
const FIRST_COPY_BYTES = 32 << 20;
const LATER_COPY_BYTES = 2 << 20;

/** Staging a piece costs as much as this many more values. */
const PIECE_WORK = 512;
const STAGED_PER_STEP = 1 << 17;

/** Values for the shards, leads among them. */
export interface OwnValues {
  values: TypedArray;
  continues: boolean;
}

/** Input that comes from an index. It can be read twice, so its catalogue is made while its last shards are built. */
export class OwnInput {
  constructor(
    readonly batches: AsyncIterable<Iterable<OwnValues>>,
    readonly listIn: (catalogue: CatalogueBuilder) => Steps,
  ) {}
}

/** Gets each finished shard, in order. The handle is released afterwards. */
export type ShardSink = (shard: IndexHandle) => void | Promise<void>;

/** Cuts the input into shards and builds them, reading ahead no further than the threads can take. */
class Build {
  readonly #catalogue: CatalogueBuilder;
  readonly #stop = new AbortController();
  readonly #runner = new AsyncRunner(undefined, this.#stop);
  readonly #concurrency: number;
  readonly #building: Promise<IndexHandle>[] = [];
  #staging: Handle<'staging'> = native().newStaging();
  #staged = 0;
  /** The next value staged starts a series, though its first piece may have been empty. */
  #seriesPending = false;
  #symbolWindow: number | undefined;
  readonly #progress: Omit<BuildProgress, 'stage'> = { read: 0, indexed: 0 };

  constructor(
    private readonly settings: BuildSettings,
    private readonly sink: ShardSink,
    isPart: boolean,
  ) {
    if (isPart) this.#symbolWindow = Math.min(settings.window, FULL_WINDOW - 1);
    this.#catalogue = new CatalogueBuilder(settings.window, settings.blockSize);
    this.#concurrency = Math.min(settings.threads, MOST_SHARDS_AT_ONCE);
  }

  /** `describe` makes the result from the catalogue, while the last shards are still being built. */
  async run<Result>(input: unknown, describe: (built: Built) => Steps<Result>): Promise<Result> {
    const { signal } = this.settings;
    const stopWatching = watchAbort(signal, () => this.#stop.abort());
    try {
      if (isBareValues(input)) this.#progress.total = input.length;
      await orAbort(this.#takeAll(input), this.#stop.signal);
      this.#progress.total = this.#progress.read;
      while (this.#staged > 0) await this.#startShard();
      if (input instanceof OwnInput) await this.#runner.run(input.listIn(this.#catalogue));
      const { facts } = this.#catalogue;
      const result = await this.#runner.run(describe({ ...facts, ...(await this.#catalogue.finish()) }));
      while (this.#building.length > 0) await this.#deliverOldest();
      this.#report('done');
      return result;
    } catch (error) {
      this.#stop.abort();
      for (const shard of await Promise.allSettled(this.#building))
        if (shard.status === 'fulfilled') native().release(shard.value);
      throwIfAborted(signal);
      throw error;
    } finally {
      stopWatching();
      native().release(this.#staging);
    }
  }

  async #takeAll(input: unknown): Promise<void> {
    if (!(input instanceof OwnInput))
      return forEachSeries(asSeries(input), (item) => this.#take(checkSeries(item, this.#catalogue.lastName)));
    for await (const batch of input.batches) {
      const pieces = batch[Symbol.iterator]();
      for (let piece; (piece = await this.#runner.run(this.#stageWhileRoom(pieces)));) await this.#stage(piece);
      this.#report('read');
    }
  }

  /** Spares each of many short pieces a promise. Gives the first that would fill the shard, if any would. */
  *#stageWhileRoom(pieces: Iterator<OwnValues>): Steps<OwnValues | undefined> {
    let work = 0;
    for (let next = pieces.next(); !next.done; next = pieces.next()) {
      const { values, continues } = next.value;
      if (this.#staged + values.length > this.#capacity) return next.value;
      this.#seriesPending ||= !continues;
      if (values.length > 0) this.#copyIn(values);
      if ((work += values.length + PIECE_WORK) < STAGED_PER_STEP) continue;
      work = 0;
      yield PAUSE;
    }
    return undefined;
  }

  get #capacity(): number {
    return this.settings.shardSize + SHARD_OVERLAP;
  }

  #copyIn(values: TypedArray): void {
    native().stage(this.#staging, values, this.#seriesPending);
    this.#seriesPending = false;
    this.#staged += values.length;
    this.#progress.read += values.length;
  }

  async #take(series: CheckedSeries): Promise<void> {
    const { length } = series.values;
    this.#catalogue.add(series);
    await this.#stage(series);
    await this.#runner.run(this.#catalogue.addTimes(series, length));
  }

  async #stage({ values, continues }: OwnValues): Promise<void> {
    throwIfAborted(this.#stop.signal);
    this.#seriesPending ||= !continues;
    const { length } = values;
    const capacity = this.#capacity;
    for (let from = 0; from < length;) {
      if (this.#staged === capacity) await this.#startShard();
      else if (from > 0) await this.#runner.wave(PAUSE);
      const bytes = from === 0 ? FIRST_COPY_BYTES : LATER_COPY_BYTES;
      const count = Math.min(length - from, capacity - this.#staged, bytes / values.BYTES_PER_ELEMENT);
      this.#copyIn(sliceOf(values, from, (from += count)));
      this.#report('read');
    }
  }

  async #startShard(): Promise<void> {
    if (this.#building.length >= this.#concurrency) await this.#deliverOldest();
    throwIfAborted(this.#stop.signal);
    const { window, blockSize, shardSize, threads } = this.settings;
    const staging = this.#staging;
    const owned = Math.min(this.#staged, shardSize);
    const alone = this.#symbolWindow === undefined && owned === this.#staged;
    this.#symbolWindow ??=
      window === FULL_WINDOW && (!alone || native().stagingHasBreaks(staging)) ? window - 1 : window;
    this.#staging = native().stagingTail(staging, owned);
    this.#staged -= owned;
    const builder = native().newBuilder(staging, owned, this.#symbolWindow, blockSize);
    const shard = this.#buildShard(builder, owned, alone ? threads : Math.floor(threads / this.#concurrency));
    // A failure is met when the shard's turn comes; until then it must not count as unhandled.
    shard.catch(() => undefined);
    this.#building.push(shard);
  }

  async #buildShard(builder: Handle<'builder'>, owned: number, threads: number): Promise<IndexHandle> {
    const { signal } = this.#stop;
    try {
      this.#report('encode');
      await runJob((how) => native().encode(builder, threads, how), signal);
      this.#report('sort');
      await runJob((how) => native().sortSuffixes(builder, threads, how), signal);
      this.#report('assemble');
      const shard = await runJob<IndexHandle>(
        (how) => native().assemble(builder, threads, how),
        signal,
        (late) => native().release(late),
      );
      this.#progress.indexed += owned;
      return shard;
    } finally {
      native().release(builder);
    }
  }

  async #deliverOldest(): Promise<void> {
    const shard = await this.#building[0];
    try {
      await this.sink(shard);
    } finally {
      native().release(shard);
    }
    void this.#building.shift();
  }

  #report(stage: BuildProgress['stage']): void {
    this.settings.onProgress?.({ stage, ...this.#progress });
  }
}

/** A catalogue as its builder leaves it. */
export type Built = CatalogueBuilder['facts'] & { bytes: Buffer; json: Buffer; digest: Buffer };

/** Builds the shards of `input` into `sink`. */
export function buildShards(input: unknown, settings: BuildSettings, sink: ShardSink): Promise<Built> {
  return new Build(settings, sink, false).run(input, function* (built) {
    yield PAUSE;
    return built;
  });
}

/**
 * Builds in memory, after the shards of `kept`, which is released. `isPart` says that other segments may be searched with
 * this one, so that its symbols must leave room for breaks.
 */
export async function buildAfter(
  kept: IndexHandle,
  input: unknown,
  settings: BuildSettings,
  isPart: boolean,
): Promise<{ handle: IndexHandle; shardCount: number; catalogue: Catalogue; digest: Buffer }> {
  let [handle, shardCount] = [kept, 0];
  const add = (shard: IndexHandle): void => {
    const shorter = handle;
    handle = native().join([shorter, shard]);
    native().release(shorter);
    shardCount++;
  };
  try {
    const described = await new Build(settings, add, isPart).run(input, function* ({ bytes, json, digest }) {
      return { catalogue: yield* Catalogue.parse(bytes, json), digest };
    });
    return { handle, shardCount, ...described };
  } catch (error) {
    native().release(handle);
    throw error;
  }
}
