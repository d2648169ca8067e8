import type { Outcome } from './revision.js';

/** What the append that made an index did with its rows, for the fronts to report. */
export const outcomes = new WeakMap<object, Outcome>();
