import { SmiError } from '../errors.js';

const SURELY_FITTING_BYTES = 1 << 24;

/** Running out of heap would end the process, so a result that may not fit is refused before it is made. */
export function checkHeapRoom(bytes: number, refusal: () => string): void {
  if (bytes <= SURELY_FITTING_BYTES) return;
  if (bytes < process.getBuiltinModule('node:v8').getHeapStatistics().total_available_size / 2) return;
  throw new SmiError('ERR_SMI_OUT_OF_MEMORY', refusal());
}
