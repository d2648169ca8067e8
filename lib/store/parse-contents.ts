// Reads a file's last section, in any format, and checks it against the shards.
import { corruptError } from '../base/errors.js';
import type { ShardFacts } from '../base/native/binding.js';
import type { Reading, ValueType } from '../base/types.js';
import { VALUE_TYPES } from '../base/values.js';
import type { AsyncRunner } from '../base/work/steps.js';
import { FULL_WINDOW, SHARD_OVERLAP } from './build.js';
import { Catalogue, MOST_SERIES } from './catalogue.js';
import { Contents } from './contents.js';
import { decodeCuts } from './cuts.js';
import { FORMAT_MARKS, type Section } from './encode-section.js';
import { type Facts, gapsOfShards, HISTORIES, versionOfShards } from './facts.js';
import { inflateJsonLater, splitFrames } from './frames.js';
import { joinEntries, type ListedSegment } from './join-entries.js';
import { isCount, malformed, NumberSink, parseInSteps, parseJson } from './json-in-steps.js';
import { isKeyList } from './own-gaps.js';
import { LEAD_LENGTH, Segment } from './segment.js';
import { checkReading, MOST_READING_BYTES } from './settings.js';

/** Far more than merging ever leaves. */
const MOST_SEGMENTS = 64;

const SINKS = {
  leads: () => new NumberSink((lead) => isCount(lead) && lead <= LEAD_LENGTH, MOST_SERIES),
  removed: () => new NumberSink(isCount, MOST_SERIES),
};

/** The first frame from format 2 on. Format 4 adds all but `type` and `gaps`. */
interface Manifest extends Omit<Facts, 'reading'> {
  segments: { shards: number; leads: NumberSink; removed: NumberSink }[];
}

function isManifest(value: unknown, format: number): value is Manifest {
  const { type, gaps, segments, version, history, holdsRemoved, ownGaps } = (value ?? {}) as Record<
    keyof Manifest,
    unknown
  >;
  const isVersion = typeof version === 'string' && /^[0-9a-f]{16}$/.test(version);
  const isSegment = (segment: unknown): boolean => {
    const { shards, leads, removed } = (segment ?? {}) as Record<string, unknown>;
    return isCount(shards) && leads instanceof NumberSink && removed instanceof NumberSink;
  };
  return (
    VALUE_TYPES.includes(type as ValueType) &&
    isCount(gaps) &&
    (format < 4 ||
      (isVersion &&
        HISTORIES.includes(history as Facts['history']) &&
        typeof holdsRemoved === 'boolean' &&
        (ownGaps === null || isKeyList(ownGaps)))) &&
    Array.isArray(segments) &&
    segments.length >= 1 &&
    segments.length <= MOST_SEGMENTS &&
    segments.every(isSegment)
  );
}

function parseReading(json: Buffer): Reading | undefined {
  const reading = json.length <= MOST_READING_BYTES ? parseJson(json.toString()) : malformed();
  try {
    // What a build would refuse could not be written again after a change.
    return checkReading(reading ?? undefined);
  } catch {
    return malformed();
  }
}

/** What formats before 4 leave unsaid. Their journals name the version, so it must be derived as it was then. */
function factsOfOldFormat(
  { bytes }: Section,
  shards: readonly ShardFacts[],
  listed: readonly ListedSegment[],
): Pick<Facts, 'version' | 'history' | 'holdsRemoved' | 'ownGaps'> {
  const holdsRemoved = listed.some(({ removed }) => removed.length > 0);
  const isChanged = holdsRemoved || listed.length > 1 || listed.some(({ cuts }) => cuts.length > 0);
  return {
    version: versionOfShards(shards, bytes),
    history: isChanged ? 'changed' : 'unknown',
    holdsRemoved,
    ownGaps: [],
  };
}

async function parseFormat1(section: Section, shards: readonly ShardFacts[], runner: AsyncRunner): Promise<Contents> {
  const catalogue = await Catalogue.read(section.bytes, runner);
  const facts = { type: catalogue.type, gaps: gapsOfShards(shards), reading: undefined };
  return Contents.ofOne(catalogue, shards.length, { ...facts, ...factsOfOldFormat(section, shards, []) }, section);
}

async function parseSegments(section: Section, shards: readonly ShardFacts[], runner: AsyncRunner): Promise<Contents> {
  const [head, ...frames] = splitFrames(section.bytes.subarray(4));
  const manifest = await runner.run(parseInSteps(await inflateJsonLater(head, runner), SINKS));
  const { segments, ...facts } = isManifest(manifest, section.formatVersion) ? manifest : malformed();
  const hasCuts = section.formatVersion >= 3;
  if (frames.length !== (hasCuts ? 2 * segments.length + 1 : segments.length))
    throw corruptError('its catalogue is cut short');
  const listed: ListedSegment[] = [];
  for (const [number, { shards: shardCount, leads, removed }] of segments.entries()) {
    const catalogue = await Catalogue.read(frames[number], runner);
    if (![0, catalogue.count].includes(leads.numbers.length)) malformed();
    listed.push({
      segment: new Segment(shardCount, catalogue, new Uint8Array(leads.numbers)),
      removed: removed.numbers,
      cuts: hasCuts ? decodeCuts(frames[segments.length + number]) : new Float64Array(0),
    });
  }
  const reading = hasCuts ? parseReading(await inflateJsonLater(frames[frames.length - 1], runner)) : undefined;
  const table = await runner.run(joinEntries(listed, section.formatVersion));
  const unsaid = section.formatVersion < 4 && factsOfOldFormat(section, shards, listed);
  return new Contents(table, { ...facts, reading, ...unsaid }, section);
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
    agrees &&= after === segment.weight;
  }
  if (!agrees || next !== shards.length) throw corruptError('its catalogue disagrees with its shards');
}

export async function parseContents(
  bytes: Buffer,
  shards: readonly ShardFacts[],
  runner: AsyncRunner,
): Promise<Contents> {
  const mark = bytes.length >= 4 ? bytes.readUInt32LE(0) : NaN;
  const formatVersion = [2, 3, 4].find((version) => mark === FORMAT_MARKS[version]) ?? 1;
  const contents = await (formatVersion > 1 ? parseSegments : parseFormat1)({ formatVersion, bytes }, shards, runner);
  checkAgreement(contents, shards);
  return contents;
}
