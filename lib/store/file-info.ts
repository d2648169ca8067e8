import { createHash } from 'node:crypto';

import type { ShardFacts, ShardMeasure } from '../base/native/binding.js';
import { native } from '../base/native/load.js';
import type { FileInfo, SeriesInfo } from '../base/types.js';
import type { Facts, Section } from './encode-section.js';
import { settingsIn } from './index-settings.js';

interface Described extends Facts {
  length: number;
  window: number;
  blockSize: number;
  segments: { length: number };
  section: Section;
}

export function fileInfo(shards: readonly ShardFacts[], contents: Described): Omit<FileInfo, 'series'> {
  const total = (fact: ShardMeasure): number => shards.reduce((sum, shard) => sum + shard[fact], 0);
  const { length, gaps, type, window, blockSize, segments, section, reading } = contents;
  const { zone } = settingsIn(reading);
  return {
    length,
    gaps,
    type,
    window,
    blockSize,
    shards: shards.length,
    segments: segments.length,
    formatVersion: section.formatVersion,
    bytes: native().frameBytes + total('bytes') + section.bytes.length,
    csaBytes: total('csaBytes'),
    deltaBytes: total('deltaBytes'),
    ...(zone !== undefined && { zone }),
    ...(reading && { reading: structuredClone(reading) }),
  };
}

/** Adds a member that lists the series only when it is read: a million of them take 100 MB. */
export function withSeries<Info extends object>(
  info: Info,
  list: () => readonly SeriesInfo[],
): Info & Pick<FileInfo, 'series'> {
  let series: readonly SeriesInfo[] | undefined;
  return {
    ...info,
    get series() {
      return (series ??= list());
    },
    set series(value) {
      series = value;
    },
  };
}

export function contentVersion(shards: readonly ShardFacts[], section: Uint8Array): string {
  const hash = createHash('sha256');
  for (const { checksums } of shards) hash.update(checksums);
  return hash.update(section).digest('hex').slice(0, 16);
}
