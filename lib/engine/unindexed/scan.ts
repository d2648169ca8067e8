import { throwIfAborted } from '../../base/errors.js';
import { native } from '../../base/native/load.js';
import { forEachSeries, type SeriesItems } from '../../base/values.js';
import { orAbort } from '../../base/work/abort.js';
import type { Context } from '../../base/work/meter.js';
import { AsyncRunner, PAUSE, runSync, type Steps } from '../../base/work/steps.js';
import { withAutomaton } from '../pattern/automaton.js';
import { extremesOf, planSteps } from '../pattern/plan.js';
import { PatternValues } from '../pattern/read.js';
import { isSet, spansEnough } from '../scope/least-range.js';
import { Collector, positionsIn } from '../search/collector.js';
import type { SearchSettings } from '../search/search-settings.js';
import { type Excerpt, InputWindows } from './input-windows.js';

/** Windows in one native call: well under a millisecond, or a few where the automaton takes over. */
const SLICE_LENGTH = 1 << 19;

/** Scans series one after another, in the caller's own arrays. */
export class Scanner {
  private readonly collector: Collector;
  readonly #windows: InputWindows;
  readonly #pattern: PatternValues;
  #plan: Uint32Array | undefined;

  constructor(
    pattern: unknown,
    private readonly settings: SearchSettings,
    private readonly context: Context,
  ) {
    const { length } = (this.#pattern = new PatternValues().read(pattern));
    throwIfAborted(context.signal);
    this.collector = new Collector(length, settings);
    this.#windows = new InputWindows(settings.where, length, SLICE_LENGTH);
  }

  matchesSync(series: Iterable<unknown>): Float64Array {
    runSync(this.#takeAll(series));
    return runSync(this.collector.positions());
  }

  /** No other thread can safely read the caller's arrays, and copying them for one would take as long as the scan. */
  async matches(series: SeriesItems): Promise<Float64Array> {
    const runner = new AsyncRunner(undefined, this.context);
    const work = forEachSeries(series, async (item) => {
      await runner.run(this.#scan(this.#windows.take(item)));
      return this.#wantsMore;
    });
    await orAbort(work, this.context.signal);
    await runner.run(this.#scan(this.#windows.finish()));
    return runner.run(this.collector.positions());
  }

  /** In ascending chunks, and bounded memory. */
  stream(series: Iterable<unknown>): AsyncGenerator<Float64Array, void> {
    return this.collector.drainDuring(this.#takeAll(series), new AsyncRunner(undefined, this.context));
  }

  get #wantsMore(): boolean {
    return this.collector.wanted > 0 || this.#windows.scopeIsInDoubt;
  }

  /** The whole of an input that is at hand. */
  *#takeAll(series: Iterable<unknown>): Steps {
    for (const item of series) {
      yield* this.#scan(this.#windows.take(item));
      if (!this.#wantsMore) break;
    }
    yield* this.#scan(this.#windows.finish());
  }

  *#scan(excerpts: Iterable<Excerpt>): Steps {
    const { collector } = this;
    const { ties, where } = this.settings;
    const plan = (this.#plan ??= yield* withAutomaton(yield* planSteps(this.#pattern, 2, ties), ties));
    const [lowAt, highAt] = extremesOf(plan);
    for (const { values, position } of excerpts) {
      if (collector.wanted === 0) break;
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
