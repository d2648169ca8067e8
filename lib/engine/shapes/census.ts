// Counting every shape of one length.
import type { Handle, Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import type { CensusHandle, ShapeList } from '../../base/native/shapes-binding.js';
import { USUAL_SHAPE_MEMORY } from '../../base/sizes.js';
import { VALUE_TYPES } from '../../base/values.js';
import type { Context } from '../../base/work/meter.js';
import { all, one, type Steps } from '../../base/work/steps.js';
import type { ValueSource } from '../../store/value-source.js';
import { Scope } from '../scope/scope.js';
import { summarizeCounts } from './entropy.js';
import { bytesLeftAfterHolding, withMemoryAdvice } from './memory.js';
import { refineSteps, shapesIn } from './refinement.js';
import { type Chunk, ScopedValues } from './scoped-values.js';
import { type CensusSettings, windowRules } from './settings.js';
import type { Entropy, ShapeCount, ShapeSummary } from './types.js';

/** Up to this length a table has a place for every shape, and no value need be held. */
const LONGEST_SHORT = 8;
const PARTS_OF_LARGEST_TABLE = 16;

/** Notes a handle, to be released however the work ends. */
type Own = <Kind extends string>(handle: Handle<Kind>) => Handle<Kind>;

function* countShort(scoped: ScopedValues, settings: CensusSettings, own: Own): Steps<CensusHandle> {
  const { length, limit, memoryLimit = USUAL_SHAPE_MEMORY } = settings;
  const census = own(native().newCensus(limit, memoryLimit));
  const table = own(native().newShortShapes(length, windowRules(settings)));
  const taskFor =
    ({ values, cuts }: Chunk): Task<undefined> =>
    (how) =>
      native().countShortShapes(table, values, cuts, how);
  yield* scoped.read('count', length - 1, function* (chunks) {
    yield* all(Array.from(chunks, taskFor));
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
  const { length, limit, memoryLimit = USUAL_SHAPE_MEMORY } = settings;
  const { type } = scoped.source;
  const left = bytesLeftAfterHolding(scoped.total, type, memoryLimit, `, take a length of at most ${LONGEST_SHORT}`);
  const census = own(native().newCensus(limit, left));
  const refinement = own(
    native().newCensusRefinement(VALUE_TYPES.indexOf(type), scoped.total, windowRules(settings), length, census),
  );
  yield* refineSteps(refinement, scoped);
  return census;
}

function* summarySteps(source: ValueSource, settings: CensusSettings, own: Own): Steps<ShapeSummary> {
  const { length, limit, ties = 'equal' } = settings;
  const ranges = yield* new Scope(source, settings.where).seriesRanges(length);
  const scoped = new ScopedValues(source, ranges, settings.onProgress);
  const census = yield* (length <= LONGEST_SHORT ? countShort : countLong)(scoped, settings, own);
  const summary = summarizeCounts(native().countsOfCounts(census), length, ties);
  const shapes: ShapeCount[] = [];
  while (shapes.length < Math.min(limit, summary.distinct))
    shapes.push(...shapesIn(yield* one<ShapeList>((how) => native().takeRarest(census, how))));
  return { shapes: shapes.reverse(), ...summary };
}

/** The commonest shapes, with the totals and the entropy under the same tie rule. */
export async function takeCensus(
  source: ValueSource,
  settings: CensusSettings,
  context: Context,
): Promise<ShapeSummary> {
  const handles: Handle[] = [];
  const own: Own = (handle) => {
    handles.push(handle);
    return handle;
  };
  try {
    return await source.run(summarySteps(source, settings, own), context);
  } catch (error) {
    throw withMemoryAdvice(error, settings.memoryLimit ?? USUAL_SHAPE_MEMORY, 'Ask for fewer with a lower limit');
  } finally {
    for (const handle of handles) native().release(handle);
  }
}

/** Ties break by position unless the settings name a rule, as permutation entropy is published. */
export async function entropyOf(
  source: ValueSource,
  settings: Omit<CensusSettings, 'limit'>,
  context: Context,
): Promise<Entropy> {
  const { bits, normalized } = await takeCensus(
    source,
    { ...settings, ties: settings.ties ?? 'position', limit: 0 },
    context,
  );
  return { bits, normalized };
}

/** With no tie rule the shapes keep ties equal and the entropy does not, which takes a second pass. */
export async function shapeSummaryOf(
  source: ValueSource,
  settings: CensusSettings,
  context: Context,
): Promise<ShapeSummary> {
  const { ties, onProgress } = settings;
  if (ties) return takeCensus(source, settings, context);
  const inHalf = (half: number): CensusSettings => ({
    ...settings,
    onProgress: onProgress && ((now) => onProgress({ ...now, done: Math.floor((half * now.total + now.done) / 2) })),
  });
  return { ...(await takeCensus(source, inHalf(0), context)), ...(await entropyOf(source, inHalf(1), context)) };
}
