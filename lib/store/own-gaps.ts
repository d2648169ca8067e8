// The rows with no value that lie just where the mark of a silence would. A mark goes when its silence is filled, and these stay.
import { createHash } from 'node:crypto';

/** A key for each. Null once there are too many to list, as where `maxGap` is the rows' usual step. */
export type OwnGaps = readonly string[] | null;

const MOST_OWN_GAPS = 2000;

/** A digest, so that it is short and keeps no name of a removed series. */
export function ownGapKey(name: string, time: number): string {
  return createHash('sha256').update(`${time} ${name}`).digest('hex').slice(0, 12);
}

/** Stops at one more than can be listed. */
export function noteOwnGap(keys: string[], name: string, time: number): void {
  if (keys.length <= MOST_OWN_GAPS) keys.push(ownGapKey(name, time));
}

export function withOwnGaps(known: OwnGaps, added: readonly string[] = []): OwnGaps {
  if (known === null || added.length === 0) return known;
  const keys = [...new Set([...known, ...added])];
  return Math.max(added.length, keys.length) > MOST_OWN_GAPS ? null : keys;
}

export function isKeyList(value: unknown): value is string[] {
  return Array.isArray(value) && value.every((key) => typeof key === 'string' && /^[0-9a-f]{12}$/.test(key));
}
