import { throwIfAborted } from '../../base/errors.js';
import { native } from '../../base/native/load.js';
import type { ShapeList } from '../../base/native/shapes-binding.js';
import { Scope } from '../scope/scope.js';
import type { ValueSource } from '../../store/value-source.js';
import { VALUE_TYPES } from '../../base/values.js';
import type { Scheduler } from '../../base/work/scheduler.js';
import { AsyncRunner, one } from '../../base/work/steps.js';
import { bytesLeftAfterHolding, withMemoryAdvice } from './memory.js';
import { refineSteps } from './refinement.js';
import { ScopedValues } from './scoped-values.js';
import { frequentSettings } from './settings.js';
import { shapesIn } from './shape-list.js';
import type { FrequentShape } from './types.js';

/** Checks the options at once. The work starts when the first shape is asked for. */
export function frequentShapesOf(
  source: ValueSource,
  scheduler: Scheduler,
  options: unknown,
  checkOpen: () => void,
): AsyncGenerator<FrequentShape, void> {
  checkOpen();
  const settings = frequentSettings(options);
  const { rules, kind, minCount, maxLength, memoryLimit, signal } = settings;
  const scope = new Scope(source, settings.scope);
  return (async function* () {
    checkOpen();
    const runner = new AsyncRunner(scheduler, signal);
    const scoped = new ScopedValues(
      source,
      await runner.run(scope.seriesRanges(1)),
      scheduler.threads,
      settings.onProgress,
    );
    const refinement = native().newFrequentRefinement(
      VALUE_TYPES.indexOf(source.type),
      scoped.total,
      rules,
      kind === 'closed',
      Math.min(minCount, scoped.total + 1),
      maxLength,
      bytesLeftAfterHolding(scoped.total, source.type, memoryLimit),
    );
    try {
      await runner.run(refineSteps(refinement, scoped));
      for (;;) {
        const list = await runner.run(one<ShapeList>((how) => native().takeFrequent(refinement, how)));
        if (list.length === 0) return;
        for (const shape of shapesIn(list)) {
          checkOpen();
          throwIfAborted(signal);
          yield shape.shape.length === maxLength ? { ...shape, cut: true } : shape;
        }
      }
    } catch (error) {
      throw withMemoryAdvice(error, memoryLimit, 'Ask for fewer with a higher minimum count or a narrower scope');
    } finally {
      native().release(refinement);
    }
  })();
}
