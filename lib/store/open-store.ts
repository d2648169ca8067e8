import { replay } from './changes/changes.js';
import { type Journal, readJournal } from './journal.js';
import { readIndex } from './read-index.js';
import type { OpenSettings } from './settings.js';
import { Store } from './store.js';

/** Reads an index from bytes, or from a file with the changes in its journal. Gives that journal too, if it has one. */
export async function openStore(source: unknown, settings: OpenSettings): Promise<{ store: Store; journal?: Journal }> {
  const journal = typeof source === 'string' ? await readJournal(source, settings.signal) : undefined;
  const saved = await Store.of(await readIndex(source, settings), settings);
  if (journal === undefined || journal.base !== saved.version) return { store: saved };
  let store: Store | undefined;
  try {
    return { store: (store = await replay(saved, journal, 0, settings.signal)), journal };
  } finally {
    if (store !== saved) saved.close();
  }
}
