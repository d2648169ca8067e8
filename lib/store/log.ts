// The log of changes at the end of a file of format 4. docs/format.md has the form, and the reasons for it.
import { createHash, type Hash } from 'node:crypto';
import { corruptError } from '../base/errors.js';
import { PAUSE, type Steps } from '../base/work/steps.js';
import { versionFrom } from './facts.js';

const FORMAT_AT = 8;
const LOG_START_AT = 16;

/** The header's last field, and the only one that changes: the log's acknowledged length, twice. */
export const LOG_FIELD_AT = 32;
export const LOG_FIELD_BYTES = 16;
export const HEADER_BYTES = LOG_FIELD_AT + LOG_FIELD_BYTES;

/** A writer folds long before, so more than this is no log. */
export const MOST_LOG_BYTES = 2 ** 29;

const RECORD = 0x52;
export const BLANK = 0x0a;
const PAYLOAD_AT = 5;
const VERSION_BYTES = 8;
const HASHED_PER_STEP = 1 << 19;

export interface LogRecord {
  /** The version that it leads to. */
  readonly version: string;
  readonly payload: Buffer;
}

/** How far a log has been read. All are positions in the file. */
export interface LogPlace {
  readonly start: number;
  /** Of the last whole record. */
  readonly end: number;
  /** Beyond `end` only in a copy that was made during a write. */
  readonly acknowledged: number;
  /** That of the file. What lies past `end` is a record that is being written, or never was whole. */
  readonly size: number;
  readonly version: string;
}

export function hasLog(header: Buffer): boolean {
  return header.length >= HEADER_BYTES && header.readUInt32LE(FORMAT_AT) >= 4;
}

export const logStartIn = (header: Buffer): number => Number(header.readBigUInt64LE(LOG_START_AT));

/** A field that was read while it was written says nothing. It is not written before there is a log. */
function acknowledgedIn(header: Buffer, size: number): number {
  const [length, again] = [0, 8].map((at) => header.readBigUInt64LE(LOG_FIELD_AT + at));
  if (length !== again && size === logStartIn(header)) throw corruptError('its header fails its checksum');
  return logStartIn(header) + (length === again ? Number(length) : 0);
}

export function logField(length: number): Buffer {
  return Buffer.from(new BigUint64Array(2).fill(BigInt(length)).buffer);
}

/** A version is the digest of the one before and the change's payload, so it is also the record's checksum. */
export const hashAfter = (version: string): Hash => createHash('sha256').update(version);

/** The bytes to write at `at`, for these records. */
export function encodeRecords(records: readonly LogRecord[], at: number): Buffer {
  const parts = records.flatMap(({ version, payload }) => {
    const head = Buffer.alloc(PAYLOAD_AT, RECORD);
    head.writeUInt32LE(payload.length, 1);
    return [head, payload, Buffer.from(version, 'hex')];
  });
  const end = parts.reduce((sum, { length }) => sum + length, at);
  return Buffer.concat([...parts, Buffer.alloc(1 - (end % 2), BLANK)]);
}

function* recordAt(bytes: Buffer, at: number, earlier: string): Steps<LogRecord | undefined> {
  if (bytes[at] !== RECORD || at + PAYLOAD_AT > bytes.length) return undefined;
  const end = at + PAYLOAD_AT + bytes.readUInt32LE(at + 1);
  if (end + VERSION_BYTES > bytes.length) return undefined;
  const [payload, hash] = [bytes.subarray(at + PAYLOAD_AT, end), hashAfter(earlier)];
  for (let from = 0; from < payload.length; from += HASHED_PER_STEP) {
    hash.update(payload.subarray(from, from + HASHED_PER_STEP));
    yield PAUSE;
  }
  const version = versionFrom(hash);
  return version === bytes.toString('hex', end, end + VERSION_BYTES) ? { version, payload } : undefined;
}

/** `bytes` are the file's from `known.end` to its end, and were read after `header`. */
export function* parseLog(
  header: Buffer,
  bytes: Buffer,
  known: Pick<LogPlace, 'end' | 'version'>,
): Steps<{ records: LogRecord[]; place: LogPlace }> {
  const records: LogRecord[] = [];
  let [at, { version }] = [0, known];
  for (;;) {
    while (bytes[at] === BLANK) at++;
    const record = yield* recordAt(bytes, at, version);
    if (record === undefined) break;
    records.push(record);
    ({ version } = record);
    at += PAYLOAD_AT + record.payload.length + VERSION_BYTES;
  }
  const [end, size] = [known.end + at, known.end + bytes.length];
  const [start, acknowledged] = [logStartIn(header), acknowledgedIn(header, size)];
  // Many programs take a file's size before they copy it, and so may give an earlier size with a later header.
  const isEarlierSize = end === size && (size === start || size % 2 === 1);
  if (end < acknowledged && !isEarlierSize) {
    throw corruptError(
      size < acknowledged
        ? `it is cut short, with ${size} bytes in place of ${acknowledged}`
        : `the change at byte ${end} fails its checksum`,
    );
  }
  return { records, place: { start, end, acknowledged, size, version } };
}
