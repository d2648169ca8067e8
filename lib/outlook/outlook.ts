import { flag, known, signalOf, wholeNumber } from '../option-checks.js';
import { forEachExcerpt } from '../store/excerpts.js';
import type { ValueSource } from '../store/value-source.js';
import type { OutlookStep } from '../types.js';
import { allocate } from '../values.js';
import type { Steps, Work } from '../work/steps.js';
import { summarize } from './summary.js';
import { checkLength, checkPositions, withinSeries } from './windows.js';

export const MOST_STEPS = 65_536;

/** Changes held at once, unless one step has more: 32 MB. */
const MOST_CHANGES = 1 << 22;

/** From a match's last value to a later one of the same type. 64-bit integers are subtracted before they are rounded. */
export function changeBetween(last: number | bigint, later: number | bigint, relative: boolean): number {
  const change = Number((later as number) - (last as number));
  return relative ? change / Math.abs(Number(last)) : change;
}

function* outlookSteps(
  source: ValueSource,
  positions: Float64Array,
  length: number,
  steps: number,
  relative: boolean,
): Steps<OutlookStep[]> {
  const count = positions.length;
  const stepsAtOnce = Math.min(steps, Math.max(1, Math.floor(MOST_CHANGES / count)));
  const changes = allocate('float64', stepsAtOnce * count);
  const lasts = allocate(source.type, count);
  const outlook: OutlookStep[] = [];
  for (let first = 1; first <= steps; first += stepsAtOnce) {
    const width = Math.min(stepsAtOnce, steps - first + 1);
    // The first round reads each match's last value too.
    const lead = first === 1 ? 1 : 0;
    const rangeOf = (i: number): [number, number] => {
      const from = positions[i] + length - 1 + first;
      return withinSeries(source, positions[i], from - lead, from + width);
    };
    yield* forEachExcerpt(source, count, rangeOf, (i, values, at, size) => {
      if (lead === 1 && size > 0) lasts[i] = values[at];
      for (let step = 0; step < width; step++)
        changes[step * count + i] =
          lead + step < size ? changeBetween(lasts[i], values[at + lead + step], relative) : NaN;
    });
    for (let step = 0; step < width; step++)
      outlook.push({ step: first + step, ...(yield* summarize(changes.subarray(step * count, (step + 1) * count))) });
  }
  return outlook;
}

export function outlookOf(source: ValueSource, positions: unknown, options: unknown): Work<OutlookStep[]> {
  const given = known(options, ['length', 'steps', 'relative', 'signal']);
  const length = checkLength(given.length);
  const steps = wholeNumber(given.steps, 'steps', 1, MOST_STEPS);
  const relative = flag(given.relative ?? false, 'relative');
  return {
    steps: outlookSteps(source, checkPositions(source, positions), length, steps, relative),
    signal: signalOf(given),
  };
}
