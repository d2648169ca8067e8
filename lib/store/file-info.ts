import { createHash } from 'node:crypto';

import type { ShardFacts, ShardMeasure } from '../native/binding.js';
import { native } from '../native/load.js';
import type { FileInfo } from '../types.js';
import type { Contents } from './contents.js';

export function fileInfo(shards: readonly ShardFacts[], contents: Contents): FileInfo {
  const total = (fact: ShardMeasure): number => shards.reduce((sum, shard) => sum + shard[fact], 0);
  const { length, gaps, type, window, blockSize, series, segments, formatVersion } = contents;
  return {
    length,
    gaps,
    type,
    window,
    blockSize,
    shards: shards.length,
    segments: segments.length,
    formatVersion,
    bytes: native().frameBytes + total('bytes') + contents.bytes.length,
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
