import type { AbortOptions } from '../base/types.js';
import type { Changed } from '../store/changes/rebuild.js';
import { openStore } from '../store/open-store.js';
import { openSettings } from '../store/settings.js';
import type { Store } from '../store/store.js';
import { withWriteLock } from '../store/write-lock.js';

/** Both versions are closed, and still tell their sizes. */
export interface FileChange extends Changed {
  before: Store;
  /** False if the change came to nothing, and the file was left alone. */
  written: boolean;
}

export interface ChangeOptions extends AbortOptions {
  threads?: number;
  /** Called if another writer has to finish first. */
  onWait?: () => void;
  /** Write the file if it has a journal, even if the change comes to nothing. */
  foldsJournal?: boolean;
}

/** Replaces an index file by what `change` makes of it. The lock covers the reading too, so no writer's values are lost. */
export function changeFile(
  path: string,
  change: (store: Store) => Promise<Changed>,
  options: ChangeOptions,
): Promise<FileChange> {
  const { threads, signal, onWait, foldsJournal = false } = options;
  const work = async (): Promise<FileChange> => {
    const { store: before, journal } = await openStore(path, openSettings({ threads, signal }));
    let changed: Changed | undefined;
    try {
      changed = await change(before);
      const written = changed.store.version !== before.version || (foldsJournal && journal !== undefined);
      if (written) await changed.store.save(path, signal);
      return { ...changed, before, written };
    } finally {
      changed?.store.close();
      before.close();
    }
  };
  return withWriteLock(path, work, { signal, onWait });
}
