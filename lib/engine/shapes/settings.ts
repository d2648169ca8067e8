import { outOfRange, wrongType } from '../../base/errors.js';
import type { WindowRules } from '../../base/native/shapes-binding.js';
import { type Given, known, limitOf, signalOf, tiesOf, wholeNumber } from '../../base/option-checks.js';
import { goesByLength, SCOPE_OPTIONS, type ScopeSettings, scopeSettings } from '../scope/scope-settings.js';
import { MAX_PATTERN_LENGTH, MAX_SHAPE_LENGTH } from '../../base/sizes.js';
import type { Ties } from '../../base/types.js';
import type { ShapeCountingOptions } from './types.js';

const COUNTING_OPTIONS = ['ties', 'memoryLimit', 'signal', 'onProgress', ...SCOPE_OPTIONS];

export interface CountingSettings {
  readonly scope: ScopeSettings;
  readonly rules: WindowRules;
  readonly memoryLimit: number;
  readonly signal: AbortSignal | undefined;
  readonly onProgress: ShapeCountingOptions['onProgress'];
}

export interface CensusSettings extends CountingSettings {
  readonly length: number;
  readonly limit: number;
}

export interface FrequentSettings extends CountingSettings {
  readonly minCount: number;
  readonly kind: 'maximal' | 'closed';
  readonly maxLength: number;
}

function countingSettings(given: Given, usualTies: Ties): CountingSettings {
  const { ties = usualTies, memoryLimit = 2 ** 31, onProgress } = given;
  if (onProgress !== undefined && typeof onProgress !== 'function')
    throw wrongType('a function', 'onProgress', onProgress);
  const scope = scopeSettings(given);
  const { minRange, minRelativeRange } = scope;
  return {
    scope,
    rules: { ties: tiesOf(ties), minRange, minRelativeRange },
    memoryLimit: memoryLimit === Infinity ? memoryLimit : wholeNumber(memoryLimit, 'memoryLimit', 1, Infinity),
    signal: signalOf(given),
    onProgress: onProgress as ShapeCountingOptions['onProgress'],
  };
}

export function shapesSettings(options: unknown): CensusSettings {
  const given = known(options, ['length', 'limit', ...COUNTING_OPTIONS]);
  const { length, limit = 10 } = given;
  return {
    ...countingSettings(given, 'equal'),
    length: wholeNumber(length, 'length', 1, MAX_SHAPE_LENGTH),
    limit: limitOf(limit),
  };
}

export function entropySettings(options: unknown): CensusSettings {
  const given = known(options, ['length', ...COUNTING_OPTIONS]);
  const length = wholeNumber(given.length, 'length', 1, MAX_SHAPE_LENGTH);
  return { ...countingSettings(given, 'position'), length, limit: 0 };
}

export function frequentSettings(options: unknown): FrequentSettings {
  const given = known(options, ['minCount', 'kind', 'maxLength', ...COUNTING_OPTIONS]);
  const { minCount, kind = 'maximal', maxLength = 256 } = given;
  if (kind !== 'maximal' && kind !== 'closed')
    throw (typeof kind === 'string' ? outOfRange : wrongType)("'maximal' or 'closed'", 'kind', kind);
  const settings = countingSettings(given, 'equal');
  // In such a scope a shape can be rarer than its extension, so "maximal" and "closed" would mean nothing.
  if (goesByLength(settings.scope))
    throw outOfRange('shapes of one length', 'a scope with latest or endsFrom', 'frequent shapes of any length');
  return {
    ...settings,
    minCount: wholeNumber(minCount, 'minCount', 1, Infinity),
    kind,
    maxLength: wholeNumber(maxLength, 'maxLength', 1, MAX_PATTERN_LENGTH),
  };
}
