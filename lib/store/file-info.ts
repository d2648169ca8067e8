import { createHash } from 'node:crypto';

import type { ShardFacts, ShardMeasure } from '../native/binding.js';
import { native } from '../native/load.js';
import type { FileInfo } from '../types.js';
import type { Catalogue } from './catalogue.js';

export function fileInfo(shards: readonly ShardFacts[], catalogue: Catalogue): FileInfo {
  const total = (fact: ShardMeasure): number => shards.reduce((sum, shard) => sum + shard[fact], 0);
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

export function contentVersion(shards: readonly ShardFacts[], catalogue: Uint8Array): string {
  const hash = createHash('sha256');
  for (const { checksums } of shards) hash.update(checksums);
  return hash.update(catalogue).digest('hex').slice(0, 16);
}
