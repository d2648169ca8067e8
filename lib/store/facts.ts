import { createHash, type Hash } from 'node:crypto';
import type { ShardFacts } from '../base/native/binding.js';
import type { Reading, ValueType } from '../base/types.js';
import type { OwnGaps } from './own-gaps.js';

/** Whether an index has changed since its build. Formats before 4 do not always tell. */
export const HISTORIES = ['built', 'changed', 'unknown'] as const;

/** What an index holds beside its series. */
export interface Facts {
  type: ValueType;
  gaps: number;
  reading: Reading | undefined;
  /** 16 hex digits. It goes by the build and the changes since, and never by how those are stored. */
  version: string;
  history: (typeof HISTORIES)[number];
  /** A series has been removed, and its values may still be in the segments or in the file. */
  holdsRemoved: boolean;
  ownGaps: OwnGaps;
}

export const versionFrom = (hash: Hash): string => hash.digest('hex').slice(0, 16);

/** `rest` stands for all but the values. */
export function versionOfShards(shards: readonly ShardFacts[], ...rest: (Uint8Array | string)[]): string {
  const hash = createHash('sha256');
  for (const part of [...shards.map(({ checksums }) => checksums), ...rest]) hash.update(part);
  return versionFrom(hash);
}

export function gapsOfShards(shards: readonly ShardFacts[]): number {
  return shards.reduce((sum, { gaps }) => sum + gaps, 0);
}

/** `digest` is that of the catalogue. */
export function builtFacts(
  type: ValueType,
  shards: readonly ShardFacts[],
  digest: Buffer,
  reading: Reading | undefined,
): Facts {
  const version = versionOfShards(shards, digest, JSON.stringify(reading ?? null));
  return { type, gaps: gapsOfShards(shards), reading, version, history: 'built', holdsRemoved: false, ownGaps: [] };
}
