import type { Stats } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';

import { SmiError } from '../errors.js';
import { fileError } from './file-error.js';
import { close, open, readFile, readlink, realpath, stat } from './fs.js';

const MOST_LINKS = 40;

/** Words the failure of a step for the file that it was to write. */
export function writing<Result>(path: string, step: Promise<Result>): Promise<Result> {
  return step.catch((error: unknown) => {
    throw fileError('write', path, error);
  });
}

/** `undefined` if there is no such file. */
export function statusIfAny(path: string): Promise<Stats | undefined> {
  return stat(path).catch((error: unknown) => {
    if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    return undefined;
  });
}

/** The real path of the regular file that writing to `path` replaces or creates. Links are followed, dangling ones too. */
export async function resolveTarget(path: string): Promise<string> {
  const refusal = (cause: string): SmiError => new SmiError('ERR_SMI_IO', `Cannot write ${path}: ${cause}.`);
  // The system follows the links first, so that its own rules hold, such as that against others' links in /tmp.
  const status = await writing(path, statusIfAny(path));
  if (status && !status.isFile()) throw refusal(status.isDirectory() ? 'it is a folder' : 'it is not a regular file');

  for (let next = path, links = 0; links <= MOST_LINKS; links++) {
    if (next.endsWith('/')) throw refusal('it names a folder');
    const folder = await writing(path, realpath(dirname(next)));
    const target = join(folder, basename(next));
    const link = await readlink(target).catch(() => undefined);
    if (link === undefined) return target;
    // Not `join`, which cancels a `..` against a folder that may itself be a link.
    next = isAbsolute(link) ? link : `${folder}/${link}`;
  }
  throw refusal('it leads through too many links');
}

/** Undefined where the system does not say. Device numbers would miss a mount from the same disk. */
async function mountOf(path: string): Promise<string | undefined> {
  try {
    const descriptor = await open(path, 'r');
    const about = await readFile(`/proc/self/fdinfo/${descriptor}`).finally(() => close(descriptor));
    return /^mnt_id:\s*(\d+)$/m.exec(about.toString())?.[1];
  } catch {
    return undefined;
  }
}

/** Whether the file at this real path is mounted by itself, apart from its folder. */
export async function isMountedAlone(target: string): Promise<boolean> {
  const [own, folder] = await Promise.all([mountOf(target), mountOf(dirname(target))]);
  return own !== undefined && folder !== undefined && own !== folder;
}
