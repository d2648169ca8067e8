import type { Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import type { RefinementHandle, ShapeList } from '../../base/native/shapes-binding.js';
import { all, inWaves, PAUSE, type Steps } from '../../base/work/steps.js';
import { CHUNK_LENGTH, type ScopedValues } from './scoped-values.js';
import type { ShapeCount } from './types.js';

export function shapesIn(list: ShapeList): ShapeCount[] {
  const shapes: ShapeCount[] = [];
  for (let at = 0; at < list.length;) {
    const count = list[at++];
    const shape = new Array<number>(list[at++]);
    // As small integers, which V8 stores and prints faster than the doubles that they arrive as.
    for (let i = 0; i < shape.length; i++) shape[i] = list[at++] | 0;
    shapes.push({ shape, count });
  }
  return shapes;
}

/** Threads wait for the slowest at the end of a wave, which matters less the longer it is. */
const TASKS_PER_THREAD = 8;

function* surveys(refinement: RefinementHandle, total: number): Generator<Task<undefined>> {
  for (let from = 0; from < total; from += CHUNK_LENGTH) {
    yield (how) => native().surveyValues(refinement, from, Math.min(total, from + CHUNK_LENGTH), how);
  }
}

/** Gives a refinement its values, and runs it to the end. */
export function* refineSteps(refinement: RefinementHandle, scoped: ScopedValues): Steps {
  let held = 0;
  yield* scoped.read('read', 0, function* (chunks) {
    for (const { values, cuts } of chunks) {
      native().holdValues(refinement, values, held, cuts);
      held += values.length;
      yield PAUSE;
    }
  });
  const waveSize = TASKS_PER_THREAD * scoped.source.threads;
  scoped.report('count', 0);
  for (const wave of inWaves(surveys(refinement, scoped.total), waveSize)) yield* all(wave);
  const wave = Array<Task<number>>(waveSize).fill((how) => native().refine(refinement, how));
  for (let left = scoped.total; left > 0;) {
    left = Math.min(...(yield* all(wave)));
    scoped.report('count', scoped.total - left);
  }
}
