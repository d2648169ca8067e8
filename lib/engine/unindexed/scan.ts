import { throwIfAborted, wrongType } from '../../base/errors.js';
import { native } from '../../base/native/load.js';
import { withAutomaton } from '../pattern/automaton.js';
import { extremesOf, planSteps } from '../pattern/plan.js';
import { PatternValues } from '../pattern/read.js';
import { type Excerpt, InputWindows } from './input-windows.js';
import { isSet, spansEnough } from '../scope/least-range.js';
import type { Input, InputSeries, Pattern, SearchOptions, Values } from '../../base/types.js';
import { asSeries, forEachSeries } from '../../base/values.js';
import { orAbort } from '../../base/work/abort.js';
import { AsyncRunner, PAUSE, runSync, type Steps } from '../../base/work/steps.js';
import { Collector, positionsIn } from '../search/collector.js';
import { type SearchSettings, searchSettings } from '../search/search-settings.js';

/** Windows in one native call: well under a millisecond, or a few where the automaton takes over. */
const SLICE_LENGTH = 1 << 19;

/** Scans series one after another, in the caller's own arrays. */
class Scanner {
  readonly collector: Collector;
  readonly #windows: InputWindows;
  readonly #pattern: PatternValues;
  #plan: Uint32Array | undefined;

  constructor(
    pattern: unknown,
    private readonly settings: SearchSettings,
  ) {
    const { length } = (this.#pattern = new PatternValues().read(pattern));
    throwIfAborted(settings.signal);
    this.collector = new Collector(length, settings, false);
    this.#windows = new InputWindows(settings.where, length, SLICE_LENGTH);
  }

  get wantsMore(): boolean {
    return this.collector.room > 0 || this.#windows.scopeIsInDoubt;
  }

  take(item: unknown): Steps {
    return this.#scan(this.#windows.take(item));
  }

  /** The whole of an input that is at hand. */
  *takeAll(series: Iterable<unknown>): Steps {
    for (const item of series) {
      yield* this.take(item);
      if (!this.wantsMore) break;
    }
    yield* this.finish();
  }

  finish(): Steps {
    return this.#scan(this.#windows.finish());
  }

  *#scan(excerpts: Iterable<Excerpt>): Steps {
    const { collector } = this;
    const { ties, where } = this.settings;
    const plan = (this.#plan ??= yield* withAutomaton(yield* planSteps(this.#pattern, 2, ties), ties));
    const [lowAt, highAt] = extremesOf(plan);
    for (const { values, position } of excerpts) {
      if (collector.room === 0) break;
      const hits = native().scanArray(values, plan);
      if (isSet(where)) {
        const isWide = (start: number): boolean =>
          spansEnough(where, values[start - position + lowAt], values[start - position + highAt]);
        collector.addPositions(positionsIn({ hits, origin: position }).filter(isWide));
      } else {
        collector.add(hits, position);
      }
      yield PAUSE;
    }
    yield PAUSE;
  }
}

/**
 * Finds a pattern with no index: the start of every window in the same relative order, ascending.
 *
 * @example scanSync([10, 30, 20, 40, 35, 50], [1, 3, 2, 4]) // Float64Array [0, 2]
 */
export function scanSync(
  input: Values | Iterable<InputSeries>,
  pattern: Pattern,
  options?: SearchOptions,
): Float64Array {
  const series = asSeries(input);
  if (!(Symbol.iterator in series)) throw wrongType('values or a synchronous iterable', "scanSync's input", input);
  const scanner = new Scanner(pattern, searchSettings(options));
  runSync(scanner.takeAll(series));
  return runSync(scanner.collector.positions());
}

/** As `scan`, in ascending chunks and bounded memory. */
export async function* scanInChunks(
  series: Iterable<InputSeries>,
  pattern: Pattern,
  options?: SearchOptions,
): AsyncGenerator<Float64Array, void> {
  const settings = searchSettings(options);
  const scanner = new Scanner(pattern, settings);
  yield* scanner.collector.drainDuring(scanner.takeAll(series), new AsyncRunner(undefined, settings.signal));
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
    return scanner.wantsMore;
  });
  await orAbort(work, settings.signal);
  await runner.run(scanner.finish());
  return runner.run(scanner.collector.positions());
}
