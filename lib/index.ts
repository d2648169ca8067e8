export { type ErrorCode, SmiError } from './errors.js';
export { OrderIndex } from './order-index.js';
export { candidateSequences } from './pattern/corollary.js';
export { orderComponent } from './pattern/order.js';
export { MAX_PATTERN_LENGTH } from './pattern/read.js';
export { scan, scanSync } from './search/scan.js';
export type * from './types.js';
