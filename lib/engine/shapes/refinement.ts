import type { Task } from '../../base/native/binding.js';
import { native } from '../../base/native/load.js';
import type { RefinementHandle } from '../../base/native/shapes-binding.js';
import { all, inWaves, PAUSE, type Steps } from '../../base/work/steps.js';
import { PORTION_LENGTH } from './portions.js';
import type { ScopedValues } from './scoped-values.js';

/** Threads wait for the slowest at the end of a wave, which matters less the longer it is. */
const TASKS_PER_THREAD = 8;

function* surveys(refinement: RefinementHandle, total: number): Generator<Task<undefined>> {
  for (let from = 0; from < total; from += PORTION_LENGTH) {
    yield (how) => native().surveyValues(refinement, from, Math.min(total, from + PORTION_LENGTH), how);
  }
}

/** Gives a refinement its values, and runs it to the end. */
export function* refineSteps(refinement: RefinementHandle, scoped: ScopedValues): Steps {
  let held = 0;
  yield* scoped.read('read', 0, function* (portions) {
    for (const { values, cuts } of portions) {
      native().holdValues(refinement, values, held, cuts);
      held += values.length;
      yield PAUSE;
    }
  });
  const waveSize = TASKS_PER_THREAD * scoped.threads;
  scoped.report('count', 0);
  for (const wave of inWaves(surveys(refinement, scoped.total), waveSize)) yield* all(wave);
  const wave = Array<Task<number>>(waveSize).fill((how) => native().refine(refinement, how));
  for (let left = scoped.total; left > 0;) {
    left = Math.min(...(yield* all(wave)));
    scoped.report('count', scoped.total - left);
  }
}
