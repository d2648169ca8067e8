import { checkWindow } from '../../store/settings.js';
import { readSequence } from './read.js';

// A symbol is the paper's number doubled: 1 is "smallest", 2k "equal to the value k back", 2k + 1 "just above it".
export const SMALLEST = 1;

/** One symbol of the order component (equation 2). Among equal predecessors the nearest wins. */
export function symbolAt(values: Float64Array, position: number, window: number): number {
  const value = values[position];
  let best = -1;
  for (let earlier = Math.max(0, position - window + 1); earlier < position; earlier++) {
    if (values[earlier] <= value && (best < 0 || values[earlier] >= values[best])) best = earlier;
  }
  return best < 0 ? SMALLEST : 2 * (position - best) + Number(values[best] < value);
}

/**
 * The order component (T_o) in the paper's numbers: 0.5, 1, 1.5 and so on.
 *
 * @example [...orderComponent([3, 8, 3, 5], 4)] // [0.5, 1.5, 2, 1.5]
 */
export function orderComponent(values: ArrayLike<number | bigint | null>, window: number): IterableIterator<number> {
  const sequence = readSequence(values, 'the values');
  checkWindow(window);
  return (function* () {
    for (let position = 0; position < sequence.length; position++) yield symbolAt(sequence, position, window) / 2;
  })();
}
