import { dirname } from 'node:path';

import { close, open, readFile } from './fs.js';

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
