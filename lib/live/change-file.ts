import { replayed } from '../store/changes/changes.js';
import { OrderIndex } from '../order-index.js';
import { READER } from '../question/source.js';
import type { Store } from '../store/store.js';
import { withWriteLock } from '../store/write-lock.js';
import type { AbortOptions, IndexInfo } from '../base/types.js';

export interface Changed {
  before: IndexInfo;
  after: IndexInfo;
  /** The lengths of their `series`, which are costly to list. */
  seriesCounts: { before: number; after: number };
  /** The file still holds values that were removed, trimmed or replaced. */
  hasDeadValues: boolean;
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
  change: (index: OrderIndex) => Promise<OrderIndex>,
  options: ChangeOptions,
): Promise<Changed> {
  const { threads, signal, onWait, foldsJournal = false } = options;
  const work = async (): Promise<Changed> => {
    const index = await OrderIndex.open(path, { threads, signal });
    let changed: OrderIndex | undefined;
    try {
      changed = await change(index);
      const written = changed.version !== index.version || (foldsJournal && replayed.has(index));
      if (written) await changed.save(path, { signal });
      return {
        before: index.info,
        after: changed.info,
        seriesCounts: { before: index.seriesCount, after: changed.seriesCount },
        hasDeadValues: (changed[READER].values as Store).contents.hasDeadValues,
        written,
      };
    } finally {
      changed?.close();
      index.close();
    }
  };
  return withWriteLock(path, work, { signal, onWait });
}
