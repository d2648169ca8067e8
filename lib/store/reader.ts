import type { Steps } from '../base/work/steps.js';
import type { ValueSource } from './value-source.js';

/** The key of what questions need of an index beyond its public methods. */
export const READER = Symbol('internal');

export interface Reader {
  readonly values: ValueSource;
  /** Runs work on those values without holding up the event loop. */
  run<Result>(steps: Steps<Result>, signal: AbortSignal | undefined): Promise<Result>;
}
