import { erased } from './changes/rebuild.js';
import type { Store } from './store.js';
import { writeStore } from './write-index.js';
import { withWriteLock } from './write-lock.js';

/** Writes the index with no trace of a removed series. It finishes even if `store` is closed meanwhile. */
export async function saveStore(store: Store, path: string, signal: AbortSignal | undefined): Promise<void> {
  const own = store.share();
  const clean = await erased(own, signal).finally(() => own.close());
  await withWriteLock(path, (lock) => writeStore(clean, lock, { signal }), { signal }).finally(() => clean.close());
}
