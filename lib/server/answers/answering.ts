import type { OrderIndex } from '../../index.js';
import type { Replying } from '../../question/asking.js';

/** What an admitted request is answered with. */
export interface Answering extends Replying {
  readonly source: OrderIndex;
  readonly signal: AbortSignal;
}
