import { throwIfAborted, wrongType } from '../errors.js';
import { native } from '../native/load.js';
import { type SearchSettings, searchSettings } from '../options.js';
import { scanPlanFor } from '../pattern/automaton.js';
import { PatternValues } from '../pattern/read.js';
import type { Input, Pattern, SearchOptions, Series, TypedArray, Values } from '../types.js';
import {
  allocate,
  asSeries,
  checkSeries,
  copyInto,
  forEachSeries,
  mixedTypesError,
  sliceOf,
  typeOf,
} from '../values.js';
import { orAbort } from '../work/abort.js';
import { Collector } from './collector.js';
import { AsyncRunner, PAUSE, runSync, type Steps } from '../work/steps.js';

/** Windows in one native call: well under a millisecond, or a few where the automaton takes over. */
const SLICE_LENGTH = 1 << 19;

function concatenated(first: TypedArray, second: TypedArray, name: string): TypedArray {
  const sameType = typeOf(first) === typeOf(second) || first.length === 0;
  if (!sameType && !(native().fitDoubles(first) && native().fitDoubles(second))) throw mixedTypesError(name);
  const joined = allocate(sameType ? typeOf(second) : 'float64', first.length + second.length);
  copyInto(joined, 0, first);
  copyInto(joined, first.length, second);
  return joined;
}

/** Scans series one after another, in the caller's own arrays. */
class Scanner {
  readonly collector: Collector;
  readonly #plan: Uint32Array;
  readonly #overlap: number;
  #position = 0;
  #name: string | undefined;
  /** The last values seen, which a match may share with a piece that continues their series. */
  #tail: TypedArray = new Float64Array(0);

  constructor(pattern: unknown, settings: SearchSettings) {
    const values = new PatternValues().read(pattern);
    throwIfAborted(settings.signal);
    this.#plan = scanPlanFor(values, settings.ties);
    this.#overlap = values.length - 1;
    this.collector = new Collector(values.length, settings, false);
  }

  *take(item: unknown): Steps {
    const { name, values, continues } = checkSeries(item, this.#name);
    const { length } = values;
    if (!continues) this.#tail = new Float64Array(0);
    this.#name = name;
    if (length === 0) return void (yield PAUSE);
    const seam = concatenated(this.#tail, values.subarray(0, this.#overlap), name);
    const seamOrigin = this.#position - this.#tail.length;
    const last = length >= this.#overlap ? values : seam;
    this.#tail = concatenated(new Float64Array(0), last.subarray(Math.max(0, last.length - this.#overlap)), name);

    yield* this.#scan(seam, seamOrigin);
    yield* this.#scan(values, this.#position, length);
    this.#position += length;
    yield PAUSE;
  }

  *#scan(values: TypedArray, origin: number, length = values.length): Steps {
    for (let from = 0; from + this.#overlap < length && this.collector.room > 0; from += SLICE_LENGTH) {
      const slice = sliceOf(values, from, Math.min(length, from + SLICE_LENGTH + this.#overlap));
      this.collector.add(native().scanArray(slice, this.#plan), origin + from);
      yield PAUSE;
    }
  }
}

/**
 * Finds a pattern with no index: the start of every window in the same relative order, ascending.
 *
 * @example scanSync([10, 30, 20, 40, 35, 50], [1, 3, 2, 4]) // Float64Array [0, 2]
 */
export function scanSync(input: Values | Iterable<Series>, pattern: Pattern, options?: SearchOptions): Float64Array {
  const series = asSeries(input);
  if (!(Symbol.iterator in series)) throw wrongType('values or a synchronous iterable', "scanSync's input", input);
  const scanner = new Scanner(pattern, searchSettings(options));
  for (const item of series) {
    runSync(scanner.take(item));
    if (scanner.collector.room === 0) break;
  }
  return runSync(scanner.collector.positions());
}

/**
 * As `scanSync`, in slices between which the event loop turns. No other thread can safely read the caller's array, and
 * copying it for one would take as long as the scan.
 */
export async function scan(input: Input, pattern: Pattern, options?: SearchOptions): Promise<Float64Array> {
  const series = asSeries(input);
  const settings = searchSettings(options);
  const scanner = new Scanner(pattern, settings);
  const runner = new AsyncRunner(undefined, settings.signal);
  const work = forEachSeries(series, async (item) => {
    await runner.run(scanner.take(item));
    return scanner.collector.room > 0;
  });
  await orAbort(work, settings.signal);
  return runner.run(scanner.collector.positions());
}
