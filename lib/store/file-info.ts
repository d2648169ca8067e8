import type { ShardFacts, ShardMeasure } from '../base/native/binding.js';
import { native } from '../base/native/load.js';
import type { FileInfo, SeriesInfo } from '../base/types.js';
import { NEWEST_FORMAT, type Section } from './encode-section.js';
import type { Facts } from './facts.js';
import { settingsIn } from './index-settings.js';
import { LOG_FIELD_BYTES } from './log.js';

interface Described extends Pick<Facts, 'type' | 'gaps' | 'reading'> {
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
    bytes:
      native().frameBytes -
      (section.formatVersion < NEWEST_FORMAT ? LOG_FIELD_BYTES : 0) +
      total('bytes') +
      section.bytes.length,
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
