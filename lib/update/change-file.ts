import { OrderIndex } from '../order-index.js';
import { withWriteLock } from '../store/write-lock.js';
import type { AbortOptions, IndexInfo } from '../types.js';

export interface Changed {
  before: IndexInfo;
  after: IndexInfo;
  /** After the change. Counting `after.series` would list them all. */
  seriesCount: number;
  /** False if the change came to nothing, and the file was left alone. */
  written: boolean;
}

export interface ChangeOptions extends AbortOptions {
  threads?: number;
  /** Called if another writer has to finish first. */
  onWait?: () => void;
}

/** Replaces an index file by what `change` makes of it. The lock covers the reading too, so no writer's values are lost. */
export function changeFile(
  path: string,
  change: (index: OrderIndex) => Promise<OrderIndex>,
  options: ChangeOptions,
): Promise<Changed> {
  const { threads, signal, onWait } = options;
  const work = async (): Promise<Changed> => {
    const index = await OrderIndex.open(path, { threads, signal });
    let changed: OrderIndex | undefined;
    try {
      changed = await change(index);
      const written = changed.version !== index.version;
      if (written) await changed.save(path, { signal });
      return { before: index.info, after: changed.info, seriesCount: changed.seriesCount, written };
    } finally {
      changed?.close();
      index.close();
    }
  };
  return withWriteLock(path, work, { signal, onWait });
}
