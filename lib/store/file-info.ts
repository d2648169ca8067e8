import { createHash } from 'node:crypto';

import type { ShardFacts, ShardMeasure } from '../native/binding.js';
import { native } from '../native/load.js';
import type { BuildSettings } from '../options.js';
import type { FileInfo, SeriesInfo } from '../types.js';
import type { Built } from './build.js';
import { Catalogue } from './catalogue.js';
import type { Contents } from './contents.js';

type Described = Pick<
  Contents,
  'length' | 'gaps' | 'type' | 'window' | 'blockSize' | 'series' | 'formatVersion' | 'bytes'
>;

export function fileInfo(
  shards: readonly ShardFacts[],
  contents: Described & { segments: readonly unknown[] },
): FileInfo {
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

/** Lists the series only when asked: a million of them take 200 MB. */
export function builtFileInfo(
  shards: readonly ShardFacts[],
  built: Built,
  { window, blockSize }: BuildSettings,
): FileInfo {
  const { catalogue: bytes, type, length } = built;
  const gaps = shards.reduce((sum, shard) => sum + shard.gaps, 0);
  let series: readonly SeriesInfo[] | undefined;
  return {
    ...fileInfo(shards, {
      length,
      gaps,
      type,
      window,
      blockSize,
      bytes,
      formatVersion: 1,
      segments: [built],
      series: [],
    }),
    get series() {
      return (series ??= new Catalogue(bytes).series);
    },
    set series(value) {
      series = value;
    },
  };
}

export function contentVersion(shards: readonly ShardFacts[], catalogue: Uint8Array): string {
  const hash = createHash('sha256');
  for (const { checksums } of shards) hash.update(checksums);
  return hash.update(catalogue).digest('hex').slice(0, 16);
}
