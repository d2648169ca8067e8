import { stat } from './fs.js';

/** Changes whenever the file at this path is written or replaced, also behind a link. Undefined if there is none. */
export async function fileStamp(path: string): Promise<string | undefined> {
  const facts = await stat(path, { bigint: true }).catch(() => undefined);
  return facts && [facts.dev, facts.ino, facts.size, facts.mtimeNs, facts.ctimeNs].join();
}
