import { flag, known, signalOf, wholeNumber } from '../../base/option-checks.js';
import { MOST_STEPS } from '../../base/sizes.js';
import type { ValueSource } from '../../store/value-source.js';
import type { OutlookStep } from '../../base/types.js';
import type { Steps, Work } from '../../base/work/steps.js';
import { Aftermath, type Reach } from './aftermath.js';
import { checkLength, checkPositions } from './windows.js';

function* outlookSteps(
  source: ValueSource,
  positions: Float64Array,
  reach: Reach,
  relative: boolean,
): Steps<OutlookStep[]> {
  return yield* (yield* Aftermath.read(source, positions, reach)).outlook(relative);
}

export function outlookOf(source: ValueSource, positions: unknown, options: unknown): Work<OutlookStep[]> {
  const given = known(options, ['length', 'steps', 'relative', 'signal']);
  const reach = { length: checkLength(given.length), steps: wholeNumber(given.steps, 'steps', 1, MOST_STEPS) };
  const relative = flag(given.relative ?? false, 'relative');
  return { steps: outlookSteps(source, checkPositions(source, positions), reach, relative), signal: signalOf(given) };
}
