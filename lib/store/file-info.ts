import type { ShardFacts } from '../native/binding.js';
import { native } from '../native/load.js';
import type { FileInfo } from '../types.js';
import type { Catalogue } from './catalogue.js';

export function fileInfo(shards: readonly ShardFacts[], catalogue: Catalogue): FileInfo {
  const total = (fact: keyof ShardFacts): number => shards.reduce((sum, shard) => sum + shard[fact], 0);
  const { length, type, window, blockSize, series } = catalogue;
  return {
    length,
    gaps: total('gaps'),
    type,
    window,
    blockSize,
    shards: shards.length,
    formatVersion: native().formatVersion,
    bytes: native().frameBytes + total('bytes') + catalogue.bytes.length,
    csaBytes: total('csaBytes'),
    deltaBytes: total('deltaBytes'),
    series,
  };
}
