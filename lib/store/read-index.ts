import { isCoded, SmiError, throwIfAborted } from '../base/errors.js';
import type { IndexHandle } from '../base/native/binding.js';
import { native } from '../base/native/load.js';
import { fileError } from '../base/system/file-error.js';
import { runJob } from '../base/work/scheduler.js';
import { AsyncRunner } from '../base/work/steps.js';
import type { Contents } from './contents.js';
import { parseContents } from './parse-contents.js';
import type { OpenSettings } from './settings.js';

export interface Stored {
  handle: IndexHandle;
  contents: Contents;
  /** What to call it in an error. */
  name?: string;
}

const VERDICTS: Readonly<Record<string, (name: string, cause: string) => string>> = {
  ERR_SMI_NOT_INDEX: (name, cause) => `${name} is not an index file: ${cause}. Make one with "smi build".`,
  ERR_SMI_CORRUPT: (name, cause) =>
    `${name} is damaged: ${cause}. Restore it, or build it again from its input with --force.`,
  ERR_SMI_VERSION: (name, cause) => `${name} comes from a newer release: ${cause}. Upgrade order-preserving-index.`,
};

/** Puts the file's name, and the way out, round the cause that a check gave. */
export function naming(name: string, error: unknown): unknown {
  if (!isCoded(error) || !(error.code in VERDICTS)) return error;
  return new SmiError(error.code, VERDICTS[error.code](name, error.message));
}

/** Reads all but the log. */
export async function loadIndex(
  source: number | Uint8Array,
  name: string,
  { threads, signal }: OpenSettings,
): Promise<Stored> {
  const { handle, catalogue: bytes } = await runJob<{ handle: IndexHandle; catalogue: ArrayBuffer }>(
    (how) => native().open(source, threads, how),
    signal,
    (late) => native().release(late.handle),
  );
  try {
    const runner = new AsyncRunner(undefined, { signal });
    return { handle, contents: await parseContents(Buffer.from(bytes), native().describe(handle), runner), name };
  } catch (error) {
    native().release(handle);
    throw error;
  }
}

/** Words a failure to read that source. */
export function whileReading<Result>(name: string, step: Promise<Result>, signal?: AbortSignal): Promise<Result> {
  return step.catch((error: unknown) => {
    throwIfAborted(signal);
    throw naming(name, fileError('read', name, error));
  });
}
