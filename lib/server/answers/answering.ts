import type { OrderIndex } from '../../index.js';
import type { Pacer } from '../../work/pacer.js';

/** What an admitted request is answered with. */
export interface Answering {
  readonly index: OrderIndex;
  readonly signal: AbortSignal;
  readonly pacer: Pacer;
}
