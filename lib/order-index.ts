import { SmiError, wrongType } from './base/errors.js';
import { appendTo } from './store/changes/append.js';
import { replay, replayed } from './store/changes/changes.js';
import { outcomes } from './store/changes/outcomes.js';
import { compacted, type Grown, type Old } from './store/changes/rebuild.js';
import { removeFrom, trimmed } from './store/changes/shrink.js';
import type { IndexHandle } from './base/native/binding.js';
import { native } from './base/native/load.js';
import { Ranker } from './engine/nearest/ranked-search.js';
import { undated, wholeNumber } from './base/option-checks.js';
import { abortSettings, buildSettings, checkPath, type OpenSettings, openSettings } from './store/settings.js';
import { outlookOf } from './engine/outlook/outlook.js';
import { sampleOf } from './engine/outlook/sample.js';
import { windowsOf } from './engine/outlook/windows.js';
import { listOfPatterns } from './engine/pattern/read.js';
import { ask } from './question/ask.js';
import type { Reply } from './question/replies.js';
import { READER, type Reader } from './question/source.js';
import type { QuestionKind, Questions } from './question/types.js';
import { Searcher } from './engine/search/exact-search.js';
import { entropyOf, shapeSummaryOf } from './engine/shapes/census.js';
import { frequentShapesOf } from './engine/shapes/frequent.js';
import type * as Shapes from './engine/shapes/types.js';
import { auditSteps } from './store/audit.js';
import { buildFile } from './store/build-file.js';
import { buildAfter } from './store/build.js';
import { Contents } from './store/contents.js';
import { contentVersion, fileInfo, withSeries } from './store/file-info.js';
import { readJournal } from './store/journal.js';
import { naming, readIndex, type Stored } from './store/read-index.js';
import { sampleRateOf, Shards } from './store/shards.js';
import { Store } from './store/store.js';
import { eachOf, offsetAt, placeOf, seriesNamed } from './store/value-source.js';
import { writeIndexFile } from './store/write-index.js';
import type {
  AbortOptions,
  AppendOptions,
  BuildFileOptions,
  BuildOptions,
  Explanation,
  FileInfo,
  IndexInfo,
  Input,
  NearestItem,
  NearestMatch,
  NearestOptions,
  OpenOptions,
  OutlookOptions,
  OutlookStep,
  SampleOptions,
  PackedMatches,
  Pattern,
  Place,
  SearchOptions,
  SeriesInfo,
  Time,
  TrimOptions,
  TypedArray,
  WindowsOptions,
} from './base/types.js';
import { runJob } from './base/work/scheduler.js';
import { AsyncRunner, type Work } from './base/work/steps.js';

const FROM_FACTORY = Symbol();

function publicSeries({ name, start, length, hasTimes }: SeriesInfo): SeriesInfo {
  return Object.freeze({ name, start, length, hasTimes });
}

/**
 * An immutable, compressed index that finds every window of a series in the same relative order as a pattern.
 *
 * @example
 * const index = await OrderIndex.build([10, 30, 20, 40, 35, 50]);
 * await index.search([1, 3, 2, 4]); // Float64Array [0, 2]
 */
export class OrderIndex implements Disposable {
  readonly #searcher: Searcher;
  readonly #ranker: Ranker;
  readonly #store: Store;
  readonly #contents: Contents;
  readonly #name: string;
  readonly #reader: Reader;
  #version: string | undefined;
  #series: readonly SeriesInfo[] | undefined;

  private constructor(key: symbol, stored: Stored, settings: OpenSettings) {
    if (key !== FROM_FACTORY)
      throw wrongType('OrderIndex.build() or OrderIndex.open()', 'making an index', 'new OrderIndex()');
    this.#store = new Store(new Shards(stored.handle, settings.resident), stored.contents, settings.threads);
    this.#searcher = new Searcher(this.#store);
    this.#ranker = new Ranker(this.#searcher);
    this.#reader = { values: this.#store, run: (steps, signal) => this.#run(() => ({ steps, signal })) };
    this.#contents = stored.contents;
    this.#name = stored.name;
  }

  /** Indexes values, or named series laid end to end. The index keeps no reference to its input. */
  static async build(input: Input, options?: BuildOptions): Promise<OrderIndex> {
    const settings = buildSettings(options, 'memory');
    const { handle, catalogue } = await buildAfter(native().join([]), input, settings, false);
    return OrderIndex.#ready(
      { handle, contents: Contents.ofOne(catalogue, native().describe(handle), settings.reading()), name: 'The index' },
      settings,
    );
  }

  /** Builds straight into a file, as atomically as `save`, holding only a few shards in memory. */
  static async buildFile(input: Input, path: string, options?: BuildFileOptions): Promise<FileInfo> {
    const settings = buildSettings(options, 'file');
    return buildFile(input, checkPath(path), settings);
  }

  /** Reads an index from a file, with the changes in its journal, or from a file's bytes, and checks it. */
  static async open(source: string | Uint8Array, options?: OpenOptions): Promise<OrderIndex> {
    const settings = openSettings(options);
    const journal = typeof source === 'string' ? await readJournal(source, settings.signal) : undefined;
    const saved = await OrderIndex.#ready(await readIndex(source, settings), settings);
    if (journal === undefined || journal.base !== saved.version) return saved;
    let index: OrderIndex | undefined;
    try {
      index = await replay(saved, journal, 0, settings.signal);
      replayed.set(index, journal);
      return index;
    } finally {
      if (index !== saved) saved.close();
    }
  }

  static async #ready(stored: Stored, settings: OpenSettings): Promise<OrderIndex> {
    if (!settings.resident) return new OrderIndex(FROM_FACTORY, stored, settings);
    const release = (handle: IndexHandle): void => native().release(handle);
    try {
      const handle = await runJob(
        (how) => native().makeResident(stored.handle, sampleRateOf(settings.resident), settings.threads, how),
        settings.signal,
        release,
      );
      return new OrderIndex(FROM_FACTORY, { ...stored, handle }, settings);
    } catch (error) {
      throw naming(stored.name, error);
    } finally {
      release(stored.handle);
    }
  }

  /** The number of positions: every series end to end, gaps counted. */
  get length(): number {
    return this.#contents.length;
  }

  /** Listed when it is first read. With very many series, `seriesCount` and `findSeries` cost far less. */
  get series(): readonly SeriesInfo[] {
    return (this.#series ??= Object.freeze(Array.from(eachOf(this.#contents.series), publicSeries)));
  }

  get seriesCount(): number {
    return this.#contents.series.length;
  }

  get closed(): boolean {
    return this.#searcher.closed;
  }

  /** Derived from the content alone: the same wherever one file is opened, and different once positions may have moved. */
  get version(): string {
    return (this.#version ??= contentVersion(this.#store.shards.facts, this.#contents.section.bytes));
  }

  get info(): IndexInfo {
    const { scheduler, closed } = this.#searcher;
    const { shards } = this.#store;
    const memoryBytes = closed ? 0 : native().memoryBytes(shards.handle) + this.#contents.memoryBytes;
    const info: Omit<IndexInfo, 'series'> = {
      ...fileInfo(shards.facts, this.#contents),
      memoryBytes,
      resident: shards.resident !== false,
      memoryMode: shards.resident === 'values' ? 'values' : shards.resident ? 'resident' : 'compressed',
      threads: scheduler.threads,
      kernel: native().kernel(),
    };
    return withSeries(info, () => this.series);
  }

  /** @internal */
  get [READER](): Reader {
    return this.#reader;
  }

  /**
   * Answers a whole question, as the server's route of that name does, in plain data.
   *
   * @example await index.ask('nearest', { like: { series: 'AAPL', length: 30 }, past: true, outlook: { steps: 10 } })
   */
  async ask<Kind extends QuestionKind, const Question extends Questions[Kind]>(
    kind: Kind,
    question: Question & Record<Exclude<keyof Question, keyof Questions[Kind]>, never>,
    options?: AbortOptions,
  ): Promise<Reply<Kind, Question>> {
    this.#searcher.checkOpen();
    return (await ask(this, kind, question, abortSettings(options))) as Reply<Kind, Question>;
  }

  /** The start of every match, ascending. Concurrent calls are merged into batches. */
  search(pattern: Pattern, options?: SearchOptions): Promise<Float64Array> {
    return this.#searcher.answer(pattern, options, false) as Promise<Float64Array>;
  }

  searchSync(pattern: Pattern, options?: SearchOptions): Float64Array {
    return this.#searcher.answerSync(pattern, options, false) as Float64Array;
  }

  /** The matches of each pattern. The options apply to each on its own. */
  searchMany(patterns: Iterable<Pattern>, options?: SearchOptions): Promise<Float64Array[]> {
    return this.#searcher.answerMany(patterns, options, false) as Promise<Float64Array[]>;
  }

  /** `searchMany` in two arrays, which is faster where most patterns have few matches. */
  searchPacked(patterns: Iterable<Pattern>, options?: SearchOptions): Promise<PackedMatches> {
    return this.#searcher.answerPacked(patterns, options);
  }

  /** How many matches `search` would give. */
  count(pattern: Pattern, options?: SearchOptions): Promise<number> {
    return this.#searcher.answer(pattern, options, true) as Promise<number>;
  }

  countSync(pattern: Pattern, options?: SearchOptions): number {
    return this.#searcher.answerSync(pattern, options, true) as number;
  }

  countMany(patterns: Iterable<Pattern>, options?: SearchOptions): Promise<number[]> {
    return this.#searcher.answerMany(patterns, options, true) as Promise<number[]>;
  }

  /** Any number of matches in bounded memory, in ascending chunks. */
  stream(pattern: Pattern, options?: SearchOptions): AsyncGenerator<Float64Array, void> {
    return this.#searcher.stream(pattern, options);
  }

  /** How `search` goes about this pattern, and how many rows the paper's first two phases leave. */
  explain(pattern: Pattern, options?: SearchOptions): Promise<Explanation> {
    return this.#searcher.explain(pattern, options);
  }

  /**
   * The windows most like the pattern, best first, by the `measure`'s correlation. The pattern has 2 to 4,096 values.
   * Concurrent calls over wide scopes share a pass.
   *
   * @example await index.nearest([1, 3, 2, 5], { limit: 1 }) // [{ position: 0, score: 1 }]
   */
  async nearest(pattern: Pattern, options?: NearestOptions): Promise<NearestMatch[]> {
    return (await this.#ranker.answer([pattern], options, false))[0];
  }

  /** The nearest windows of each pattern, in one pass over the data. An item's own options win over the shared ones. */
  async nearestMany(patterns: Iterable<Pattern | NearestItem>, options?: NearestOptions): Promise<NearestMatch[][]> {
    return this.#ranker.answer(listOfPatterns(patterns), options, true);
  }

  /** What followed the matches that start at these positions, step by step. */
  outlook(positions: ArrayLike<number>, options: OutlookOptions): Promise<OutlookStep[]> {
    return this.#run(() => outlookOf(this.#store, positions, options));
  }

  /** The values of the matches that start at these positions. A gap, and what lies outside a match's series, is NaN. */
  windows(positions: ArrayLike<number>, options: WindowsOptions): Promise<Float64Array[]> {
    return this.#run(() => windowsOf(this.#store, positions, options));
  }

  /** The starts of windows in scope, chosen at random from a seed. Their `outlook` is the baseline for that of matches. */
  sample(options: SampleOptions): Promise<Float64Array> {
    return this.#run(() => sampleOf(this.#store, options));
  }

  /** The commonest shapes of one length: by count, then by shape. */
  async shapes(options: Shapes.ShapesOptions): Promise<Shapes.ShapeCount[]> {
    return (await this.shapeSummary(options)).shapes;
  }

  /** Permutation entropy. Ties are broken by position unless `ties` says otherwise. */
  async entropy(options: Shapes.EntropyOptions): Promise<Shapes.Entropy> {
    this.#searcher.checkOpen();
    return entropyOf(this.#store, this.#searcher.scheduler, options);
  }

  /** What `shapes` gives, and from the same pass the totals and the entropy under the same tie rule. */
  async shapeSummary(options: Shapes.ShapesOptions): Promise<Shapes.ShapeSummary> {
    this.#searcher.checkOpen();
    return shapeSummaryOf(this.#store, this.#searcher.scheduler, options);
  }

  /** The maximal or the closed shapes among those that occur `minCount` times or more: longest first, then commonest. */
  frequentShapes(options: Shapes.FrequentShapesOptions): AsyncGenerator<Shapes.FrequentShape, void> {
    return frequentShapesOf(this.#store, this.#searcher.scheduler, options, () => this.#searcher.checkOpen());
  }

  /** The values at positions `start` up to `end`, exactly as they went in. A gap is NaN. */
  extract(start = 0, end = this.length, options?: AbortOptions): Promise<TypedArray> {
    return this.#run(() => ({
      steps: this.#store.gather(this.#checkRange(start, end)),
      signal: abortSettings(options),
    }));
  }

  /** The times at positions `start` up to `end`, in milliseconds since 1970. NaN in a series that has none. */
  times(start = 0, end = this.length, options?: AbortOptions): Promise<Float64Array> {
    return this.#run(() => ({
      steps: this.#store.times(...this.#checkRange(start, end)),
      signal: abortSettings(options),
    }));
  }

  #checkRange(start: number, end: number): [start: number, end: number] {
    return [wholeNumber(start, 'start', 0, this.length), wholeNumber(end, 'end', start, this.length)];
  }

  async #run<Result>(prepare: () => Work<Result>): Promise<Result> {
    this.#searcher.checkOpen();
    const { steps, signal } = prepare();
    return new AsyncRunner(this.#searcher.scheduler, signal).run(steps);
  }

  /** The series, offset and time of a position. */
  resolve(position: number): Place {
    this.#searcher.checkOpen();
    return placeOf(this.#store, wholeNumber(position, 'position', 0, this.length - 1));
  }

  findSeries(name: string): SeriesInfo | undefined {
    const found = typeof name === 'string' ? this.#contents.find(name) : undefined;
    return found && publicSeries(found);
  }

  /** The position of a series' first value at or after `time`; undefined if it has none that late. */
  positionAt(series: string, time: Time): number | undefined {
    this.#searcher.checkOpen();
    if (typeof series !== 'string') throw wrongType('a name', 'series', series);
    const milliseconds = undated(time);
    if (typeof milliseconds !== 'number' || Number.isNaN(milliseconds))
      throw wrongType('milliseconds since 1970 or a Date', 'time', milliseconds);
    const found = seriesNamed(this.#store, series);
    if (!found.hasTimes) throw new SmiError('ERR_SMI_NO_TIMES', `Series ${JSON.stringify(series)} has no times.`);
    const offset = offsetAt(this.#store, found, milliseconds);
    return offset < found.length ? found.start + offset : undefined;
  }

  /**
   * A new index with the values added: to the series of the same name, or as a new last series. This one stays as it is,
   * and the two share the memory of what did not change. Options default to this index's.
   */
  append(input: Input, options?: AppendOptions): Promise<OrderIndex> {
    return this.#grown((old) => appendTo(old, input, options));
  }

  /** A new index without these series. Their values take room until they are merged away, or until `compact`. */
  remove(names: string | readonly string[], options?: BuildOptions): Promise<OrderIndex> {
    return this.#grown((old) => removeFrom(old, names, options));
  }

  /** A new index without the values before a time, or without all but the last few. A series that is left empty goes. */
  trim(options: TrimOptions): Promise<OrderIndex> {
    return this.#grown((old) => trimmed(old, options));
  }

  /** A new index of one segment, as `build` would make it. */
  compact(options?: BuildOptions): Promise<OrderIndex> {
    return this.#grown((old) => compacted(old, options));
  }

  async #grown(grow: (old: Old) => Promise<Grown>): Promise<OrderIndex> {
    this.#searcher.checkOpen();
    const { handle, contents, settings, outcome } = await grow({
      store: this.#store,
      scheduler: this.#searcher.scheduler,
    });
    const index = await OrderIndex.#ready({ handle, contents, name: 'The index' }, settings);
    if (outcome) outcomes.set(index, outcome);
    return index;
  }

  /** Decodes every value and checks it against the order component, which `open` has no time for. */
  async verify(options?: AbortOptions): Promise<void> {
    try {
      await this.#run(() => ({ steps: auditSteps(this.#store), signal: abortSettings(options) }));
    } catch (error) {
      throw naming(this.#name, error);
    }
  }

  /** Writes the index to a file. A crash or a full disk leaves any old file whole. It finishes even if the index is closed meanwhile. */
  async save(path: string, options?: AbortOptions): Promise<void> {
    this.#searcher.checkOpen();
    const signal = abortSettings(options);
    checkPath(path);
    const share = native().join([this.#store.shards.handle]);
    try {
      await writeIndexFile(path, signal, async (add) => {
        await add(share);
        return this.#contents.section.bytes;
      });
    } finally {
      native().release(share);
    }
  }

  /** Frees the memory now rather than at garbage collection. Running queries reject with ERR_SMI_CLOSED. */
  close(): void {
    this.#searcher.close();
    this.#contents.forgetTimes();
  }

  [Symbol.dispose](): void {
    this.close();
  }
}
