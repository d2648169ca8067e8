import { outOfRange, throwIfAborted } from '../../base/errors.js';
import type { Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import type { ShapeList } from '../../base/native/shapes-binding.js';
import { USUAL_SHAPE_MEMORY } from '../../base/sizes.js';
import { VALUE_TYPES } from '../../base/values.js';
import type { Context } from '../../base/work/meter.js';
import { one } from '../../base/work/steps.js';
import type { Store } from '../../store/store.js';
import { goesByLength } from '../scope/scope-settings.js';
import { Scope } from '../scope/scope.js';
import { bytesLeftAfterHolding, withMemoryAdvice } from './memory.js';
import { refineSteps, shapesIn } from './refinement.js';
import { ScopedValues } from './scoped-values.js';
import { type FrequentSettings, windowRules } from './settings.js';
import type { FrequentShape } from './types.js';

/** Checks the scope at once. The work starts when the first shape is asked for. */
export function frequentShapesOf(
  store: Store,
  settings: FrequentSettings,
  context: Context,
): AsyncGenerator<FrequentShape, void> {
  store.checkOpen();
  // In such a scope a shape can be rarer than its extension, so "maximal" and "closed" would mean nothing.
  if (goesByLength(settings.where))
    throw outOfRange('shapes of one length', 'a scope with latest or endsFrom', 'frequent shapes of any length');
  return findFrequent(store, new Scope(store, settings.where), settings, context);
}

async function* findFrequent(
  store: Store,
  scope: Scope,
  settings: FrequentSettings,
  context: Context,
): AsyncGenerator<FrequentShape, void> {
  const { kind, minCount, maxLength = 256, memoryLimit = USUAL_SHAPE_MEMORY } = settings;
  const scoped = new ScopedValues(store, await store.run(scope.seriesRanges(1), context), settings.onProgress);
  const refinement = native().newFrequentRefinement(
    VALUE_TYPES.indexOf(store.type),
    scoped.total,
    windowRules(settings),
    kind === 'closed',
    Math.min(minCount, scoped.total + 1),
    maxLength,
    bytesLeftAfterHolding(scoped.total, store.type, memoryLimit),
  );
  const takeSome: Task<ShapeList> = (how) => native().takeFrequent(refinement, how);
  try {
    await store.run(refineSteps(refinement, scoped), context);
    for (let list; (list = await store.run(one(takeSome), context)).length > 0;) {
      for (const shape of shapesIn(list)) {
        store.checkOpen();
        throwIfAborted(context.signal);
        yield shape.shape.length === maxLength ? { ...shape, cut: true } : shape;
      }
    }
  } catch (error) {
    throw withMemoryAdvice(error, memoryLimit, 'Ask for fewer with a higher minimum count or a narrower scope');
  } finally {
    native().release(refinement);
  }
}
