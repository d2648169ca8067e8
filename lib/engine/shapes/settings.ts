import type { WindowRules } from '../../base/native/shapes-binding.js';
import type { Ties } from '../../base/types.js';
import type { ScopeSettings } from '../scope/scope-settings.js';
import type { FrequentShapesOptions, ShapeCountingOptions } from './types.js';

export interface CountingSettings {
  readonly where: ScopeSettings;
  readonly ties?: Ties;
  readonly memoryLimit?: number;
  readonly onProgress?: ShapeCountingOptions['onProgress'];
}

export interface CensusSettings extends CountingSettings {
  readonly length: number;
  readonly limit: number;
}

export type FrequentSettings = CountingSettings & Pick<FrequentShapesOptions, 'minCount' | 'kind' | 'maxLength'>;

export function windowRules({ ties = 'equal', where: { minRange, minRelativeRange } }: CountingSettings): WindowRules {
  return { ties, minRange, minRelativeRange };
}
