import { wrongType } from '../base/errors.js';
import { wholeNumber } from '../base/option-checks.js';
import type { QuestionLimits } from '../question/limits.js';
import type { Limits } from './replies.js';

export type { Limits };

export const DEFAULT_LIMITS: Readonly<Limits> = Object.freeze({
  maxBody: 1_048_576,
  maxBatch: 1000,
  maxResults: 1000,
  maxBatchResults: 10_000,
  maxValues: 10_000,
  maxMatchValues: 100_000,
  maxSteps: 1000,
  maxOutlookMatches: 65_536,
  maxShapeMemory: 134_217_728,
  maxQueue: 10_000,
  maxQueueBytes: 12_582_912,
  maxWrites: 1000,
  timeout: 10_000,
});

export const SERIES_IN_A_REPLY = 10_000;

export const LIMIT_NAMES = Object.keys(DEFAULT_LIMITS) as readonly (keyof Limits)[];

/** Below the longest delay of a timer, with room to spare. */
export const LARGEST_LIMIT = 1_000_000_000;

export function questionLimitsOf(limits: Limits): QuestionLimits {
  return { ...limits, maxNames: SERIES_IN_A_REPLY };
}

/** For flags and query strings. Only digits become a number, where `Number` would also take "", "0x10" and "1e3". */
export function digitsOrText(text: unknown): unknown {
  return typeof text === 'string' && /^\d+$/.test(text) ? Number(text) : text;
}

export function resolveLimits(chosen: Partial<Limits> = {}): Limits {
  if (typeof chosen !== 'object' || chosen === null) throw wrongType('an object', 'limits', chosen);
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, value] of Object.entries(chosen) as [keyof Limits, unknown][]) {
    if (!LIMIT_NAMES.includes(name)) throw wrongType(`one of ${LIMIT_NAMES.join(', ')}`, 'the name of a limit', name);
    if (value !== undefined) limits[name] = wholeNumber(value, `limits.${name}`, 1, LARGEST_LIMIT);
  }
  return limits;
}
