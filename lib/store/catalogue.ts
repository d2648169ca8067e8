// The parameters, entries and times of one segment. In format 1 that is the whole index, and the file's last section.
import { corruptError } from '../base/errors.js';
import type { SeriesInfo, ValueType } from '../base/types.js';
import { VALUE_TYPES } from '../base/values.js';
import { type AsyncRunner, eachInSteps, type Steps } from '../base/work/steps.js';
import { inflateJsonLater, splitFrames } from './frames.js';
import { isCount, malformed, NumberSink, parseInSteps } from './json-in-steps.js';
import { NameTable } from './name-table.js';
import { Times, TIMES_PER_PACKET } from './times.js';

export const MOST_SERIES = 2 ** 22;
const ENTRIES_PER_STEP = 1 << 15;

const SINKS = {
  names: () => new NameTable(MOST_SERIES),
  lengths: () => new NumberSink(isCount, MOST_SERIES),
  timed: () => new NumberSink((flag) => typeof flag === 'boolean', MOST_SERIES),
};

/** Entries are known by their numbers. None has an object of its own, since there may be millions. */
export class Catalogue {
  readonly count: number;
  /** How many of the entries have times. */
  timedCount = 0;
  /** Where each entry starts when all are laid end to end, and where the last ends. */
  readonly starts: Float64Array;
  readonly #timed: Uint8Array;
  /** The same among the times, if only some entries have them. */
  #timeStarts: Float64Array;
  #times!: Times;
  #users = 0;

  private constructor(
    readonly bytes: Buffer,
    readonly window: number,
    readonly blockSize: number,
    readonly type: ValueType,
    readonly names: NameTable,
    /** No time here is later, so later rows are appended without unpacking any. Infinity if the file does not say. */
    readonly latestTime: number,
  ) {
    this.count = names.count;
    this.#timeStarts = this.starts = new Float64Array(this.count + 1);
    this.#timed = new Uint8Array(this.count);
  }

  static async read(bytes: Buffer, runner: AsyncRunner): Promise<Catalogue> {
    return runner.run(Catalogue.parse(bytes, await inflateJsonLater(splitFrames(bytes)[0], runner)));
  }

  /** `json` is the first frame of `bytes`, inflated. */
  static *parse(bytes: Buffer, json: Buffer): Steps<Catalogue> {
    const parsed = (yield* parseInSteps(json, SINKS)) ?? {};
    const { window, blockSize, type, names, lengths, timed, latest = Infinity } = parsed as Record<string, unknown>;
    if (!(names instanceof NameTable && lengths instanceof NumberSink && timed instanceof NumberSink))
      return malformed();
    if (!isCount(window) || !isCount(blockSize) || !VALUE_TYPES.includes(type as ValueType)) return malformed();
    if (lengths.numbers.length !== names.count || timed.numbers.length !== names.count) return malformed();
    if (typeof latest !== 'number') return malformed();
    yield* names.seal();
    const catalogue = new Catalogue(bytes, window, blockSize, type as ValueType, names, latest);
    yield* catalogue.#layOut(lengths.numbers, timed.numbers);
    return catalogue;
  }

  *#layOut(lengths: Float64Array, timed: Float64Array): Steps {
    const { starts, count } = this;
    const timeStarts = new Float64Array(count + 1);
    yield* eachInSteps(count, ENTRIES_PER_STEP, (entry) => {
      starts[entry + 1] = starts[entry] + lengths[entry];
      timeStarts[entry + 1] = timeStarts[entry] + timed[entry] * lengths[entry];
      this.timedCount += this.#timed[entry] = timed[entry];
    });
    if (this.timedCount > 0 && this.timedCount < count) this.#timeStarts = timeStarts;
    const timePackets = splitFrames(this.bytes).slice(1);
    if (timePackets.length !== Math.ceil(timeStarts[count] / TIMES_PER_PACKET))
      throw corruptError('its times do not match its series');
    this.#times = new Times(timePackets, timeStarts[count]);
  }

  get length(): number {
    return this.starts[this.count];
  }

  lengthOf(entry: number): number {
    return this.starts[entry + 1] - this.starts[entry];
  }

  hasTimes(entry: number): boolean {
    return this.#timed[entry] === 1;
  }

  /** The entries as the series of an index that has no other segment. */
  list(): readonly SeriesInfo[] {
    const describe = (_: unknown, entry: number): SeriesInfo =>
      Object.freeze({
        name: this.names.at(entry),
        start: this.starts[entry],
        length: this.lengthOf(entry),
        hasTimes: this.hasTimes(entry),
      });
    return Object.freeze(Array.from({ length: this.count }, describe));
  }

  timeAt(entry: number, offset: number): number {
    return this.#times.at(this.#timeStarts[entry] + offset);
  }

  readTimes(entry: number, offset: number, count: number, out: Float64Array, at: number): void {
    this.#times.read(this.#timeStarts[entry] + offset, count, out, at);
  }

  get unpackedBytes(): number {
    return this.#times.unpackedBytes;
  }

  /** Counts the open indexes that share it. The last to close frees the unpacked times, which a closed one may outlive. */
  addUsers(count: 1 | -1): void {
    if ((this.#users += count) === 0) this.forgetTimes();
  }

  forgetTimes(): void {
    this.#times.forget();
  }

  /** Checks what opening has no time for. */
  *audit(): Steps {
    if (this.names.hasDuplicates) throw corruptError('two series have one name');
    yield* this.#times.audit(this.#timeStarts, this.latestTime);
  }
}
