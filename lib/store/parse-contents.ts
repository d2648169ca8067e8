// Reads a file's last section, in either format, and checks it against the shards.
import { corruptError } from '../errors.js';
import type { ShardFacts } from '../native/binding.js';
import type { ValueType } from '../types.js';
import { VALUE_TYPES } from '../values.js';
import { FULL_WINDOW, SHARD_OVERLAP } from './build.js';
import { Catalogue, inflateJson, isCount, MOST_SERIES, splitFrames } from './catalogue.js';
import { Contents, LEAD_LENGTH, type Manifest, type Segment, weightOf } from './contents.js';

/** Far more than merging ever leaves. */
const MOST_SEGMENTS = 64;

function isManifest(value: unknown): value is Manifest {
  const { type, gaps, segments } = (value ?? {}) as Record<keyof Manifest, unknown>;
  const areCounts = (list: unknown, most: number): boolean =>
    Array.isArray(list) &&
    list.length <= MOST_SERIES &&
    list.every((item) => isCount(item) && (item as number) <= most);
  const isSegment = (segment: unknown): boolean => {
    const { shards, leads, removed } = (segment ?? {}) as Record<string, unknown>;
    return isCount(shards) && areCounts(leads, LEAD_LENGTH) && areCounts(removed, MOST_SERIES);
  };
  return (
    VALUE_TYPES.includes(type as ValueType) &&
    isCount(gaps) &&
    Array.isArray(segments) &&
    segments.length >= 1 &&
    segments.length <= MOST_SEGMENTS &&
    segments.every(isSegment)
  );
}

function parseSegments(bytes: Buffer): Contents {
  const [head, ...catalogues] = splitFrames(bytes.subarray(4));
  const { type, gaps, segments } = inflateJson(head, isManifest);
  if (catalogues.length !== segments.length) throw corruptError('its catalogue is cut short');
  const parsed = segments.map(({ shards, leads, removed }, i): Segment => {
    const catalogue = new Catalogue(catalogues[i]);
    const entries = catalogue.series.length;
    if (![0, entries].includes(leads.length) || removed.some((entry) => entry >= entries))
      throw corruptError('its catalogue is malformed');
    return { shardCount: shards, catalogue, leads, removed: new Set(removed) };
  });
  return new Contents(parsed, type, gaps, bytes);
}

function checkAgreement({ window, blockSize, type, segments }: Contents, shards: readonly ShardFacts[]): void {
  let next = 0;
  let agrees = shards.every(
    (shard) =>
      shard.blockSize === blockSize &&
      (shard.window === window || (shard.window === FULL_WINDOW - 1 && window === FULL_WINDOW)) &&
      (type === 'float64' || VALUE_TYPES[shard.type] === type),
  );
  for (const segment of segments) {
    let after = 0;
    for (const { length, held } of shards.slice(next, (next += segment.shardCount)).reverse()) {
      if (held - length !== Math.min(after, SHARD_OVERLAP)) throw corruptError('its shards do not belong together');
      after += length;
    }
    agrees &&= after === weightOf(segment);
  }
  if (!agrees || next !== shards.length) throw corruptError('its catalogue disagrees with its shards');
}

export function parseContents(bytes: Buffer, shards: readonly ShardFacts[]): Contents {
  const listsSegments = bytes.length >= 4 && bytes.readUInt32LE(0) === 0;
  const contents = listsSegments ? parseSegments(bytes) : Contents.ofOne(new Catalogue(bytes), shards);
  checkAgreement(contents, shards);
  return contents;
}
