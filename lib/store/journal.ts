// Reads the journal in which release 1 kept changes beside a file of format 1 to 3. docs/format.md has the form.
import { createHash } from 'node:crypto';

import { corruptError, SmiError } from '../base/errors.js';
import { fileError } from '../base/system/file-error.js';
import { readFile, realpath } from '../base/system/fs.js';
import { naming } from './read-index.js';

const JOURNAL_VERSION = 1;
const CHECKSUM_LENGTH = 16;
const LINE_FEED = 10;

export interface Journal {
  readonly path: string;
  /** The version of the content that it extends. */
  readonly base: string;
  readonly records: readonly Buffer[];
}

/** `target` is the real path of the index file, so that every link to it finds the one journal. */
export const journalPath = (target: string): string => `${target}.journal`;

function checksumOf(json: Buffer): string {
  return createHash('sha256').update(json).digest('hex').slice(0, CHECKSUM_LENGTH);
}

export function parseRecord(json: Buffer): Record<string, unknown> {
  try {
    return { ...(JSON.parse(json.toString()) as object) };
  } catch {
    throw corruptError('a line is not JSON');
  }
}

/** Each line is synced before the next is written, so only the last can be torn. */
function parseJournal(path: string, text: Buffer): Journal | undefined {
  const lines: Buffer[] = [];
  for (let bytes = 0, end; (end = text.indexOf(LINE_FEED, bytes)) >= 0; bytes = end + 1) {
    const checksum = text.toString('latin1', bytes, bytes + CHECKSUM_LENGTH);
    const json = text.subarray(bytes + CHECKSUM_LENGTH + 1, end);
    if (checksumOf(json) === checksum) lines.push(json);
    else if (end + 1 < text.length) throw corruptError(`line ${lines.length + 1} has the wrong checksum`);
    else break;
  }
  if (lines.length === 0) return undefined;
  const { journal: version, extends: base } = parseRecord(lines[0]);
  if (typeof version === 'number' && version > JOURNAL_VERSION)
    throw new SmiError('ERR_SMI_VERSION', `it has version ${version}, and this release reads ${JOURNAL_VERSION}`);
  if (version !== JOURNAL_VERSION || typeof base !== 'string') throw corruptError('it has no heading');
  return { path, base, records: lines.slice(1) };
}

export async function readJournal(indexPath: string, signal?: AbortSignal): Promise<Journal | undefined> {
  // Opening the file itself will say what is wrong with its path.
  const target = await realpath(indexPath).catch(() => undefined);
  if (target === undefined) return undefined;
  const path = journalPath(target);
  try {
    return parseJournal(path, await readFile(path, signal));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENAMETOOLONG' || signal?.aborted) return undefined;
    throw naming(path, fileError('read', path, error));
  }
}
