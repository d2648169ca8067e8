// Counting every shape of one length.
import type { Handle, Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import type { CensusHandle, ShapeList } from '../../base/native/shapes-binding.js';
import { Scope } from '../scope/scope.js';
import type { ValueSource } from '../../store/value-source.js';
import { VALUE_TYPES } from '../../base/values.js';
import type { Scheduler } from '../../base/work/scheduler.js';
import { all, AsyncRunner, one, type Steps } from '../../base/work/steps.js';
import { summarizeCounts } from './entropy.js';
import { bytesLeftAfterHolding, withMemoryAdvice } from './memory.js';
import type { Portion } from './portions.js';
import { refineSteps } from './refinement.js';
import { ScopedValues } from './scoped-values.js';
import { type CensusSettings, entropySettings, shapesSettings } from './settings.js';
import { shapesIn } from './shape-list.js';
import type { Entropy, ShapeCount, ShapeSummary } from './types.js';

/** Up to this length a table has a place for every shape, and no value need be held. */
const LONGEST_SHORT = 8;
const PARTS_OF_LARGEST_TABLE = 16;

/** Notes a handle, to be released however the work ends. */
type Own = <Kind extends string>(handle: Handle<Kind>) => Handle<Kind>;

function* countShort(scoped: ScopedValues, settings: CensusSettings, own: Own): Steps<CensusHandle> {
  const { length, rules, limit, memoryLimit } = settings;
  const census = own(native().newCensus(limit, memoryLimit));
  const table = own(native().newShortShapes(length, rules));
  const taskFor =
    ({ values, cuts }: Portion): Task<undefined> =>
    (how) =>
      native().countShortShapes(table, values, cuts, how);
  yield* scoped.read('count', length - 1, function* (portions) {
    yield* all(Array.from(portions, taskFor));
  });
  const parts = length === LONGEST_SHORT ? PARTS_OF_LARGEST_TABLE : 1;
  const reportOf =
    (part: number): Task<undefined> =>
    (how) =>
      native().reportShortShapes(table, census, part, parts, how);
  yield* all(Array.from({ length: parts }, (_, part) => reportOf(part)));
  return census;
}

function* countLong(scoped: ScopedValues, settings: CensusSettings, own: Own): Steps<CensusHandle> {
  const { length, rules, limit, memoryLimit } = settings;
  const { type } = scoped.source;
  const left = bytesLeftAfterHolding(scoped.total, type, memoryLimit, `, take a length of at most ${LONGEST_SHORT}`);
  const census = own(native().newCensus(limit, left));
  const refinement = own(native().newCensusRefinement(VALUE_TYPES.indexOf(type), scoped.total, rules, length, census));
  yield* refineSteps(refinement, scoped);
  return census;
}

function* summarySteps(scoped: ScopedValues, settings: CensusSettings, own: Own): Steps<ShapeSummary> {
  const { length, rules, limit } = settings;
  const census = yield* (length <= LONGEST_SHORT ? countShort : countLong)(scoped, settings, own);
  const summary = summarizeCounts(native().countsOfCounts(census), length, rules.ties);
  const shapes: ShapeCount[] = [];
  while (shapes.length < Math.min(limit, summary.distinct)) {
    shapes.push(...shapesIn(yield* one<ShapeList>((how) => native().takeRarest(census, how))));
  }
  return { shapes: shapes.reverse(), ...summary };
}

async function takeCensus(source: ValueSource, scheduler: Scheduler, settings: CensusSettings): Promise<ShapeSummary> {
  const handles: Handle[] = [];
  const own: Own = (handle) => {
    handles.push(handle);
    return handle;
  };
  try {
    const runner = new AsyncRunner(scheduler, settings.signal);
    const ranges = await runner.run(new Scope(source, settings.scope).seriesRanges(settings.length));
    const scoped = new ScopedValues(source, ranges, scheduler.threads, settings.onProgress);
    return await runner.run(summarySteps(scoped, settings, own));
  } catch (error) {
    throw withMemoryAdvice(error, settings.memoryLimit, 'Ask for fewer with a lower limit');
  } finally {
    for (const handle of handles) native().release(handle);
  }
}

export function shapeSummaryOf(source: ValueSource, scheduler: Scheduler, options: unknown): Promise<ShapeSummary> {
  return takeCensus(source, scheduler, shapesSettings(options));
}

export async function entropyOf(source: ValueSource, scheduler: Scheduler, options: unknown): Promise<Entropy> {
  const { bits, normalized } = await takeCensus(source, scheduler, entropySettings(options));
  return { bits, normalized };
}
