// An open index together with the state of its file and journal, which says how to bring it up to date.
import { fileStamp, realpath } from '../base/system/fs.js';
import type { OpenOptions } from '../base/types.js';
import { replay } from '../store/changes/changes.js';
import { type Journal, journalPath, readJournal } from '../store/journal.js';
import { openStore } from '../store/open-store.js';
import { openSettings } from '../store/settings.js';
import type { Store } from '../store/store.js';

export interface Stamps {
  readonly file: string | undefined;
  readonly journal: string | undefined;
}

export interface Snapshot {
  readonly index: Store;
  /** Taken before the files were read, so that a change meanwhile is noticed. */
  readonly stamps: Stamps;
  /** The version of the file alone. */
  readonly base: string;
  /** Of the journal's records that the index has. */
  readonly checksums: readonly string[];
  /** Where they end. 0 if no journal extends the file. */
  readonly journalBytes: number;
}

export async function stampsOf(path: string): Promise<Stamps> {
  const target = await realpath(path).catch(() => path);
  const [file, journal] = await Promise.all([target, journalPath(target)].map(fileStamp));
  return { file, journal };
}

export const areSame = (a: Stamps, b: Stamps | undefined): boolean => a.file === b?.file && a.journal === b?.journal;

function snapshotOf(index: Store, stamps: Stamps, journal: Journal | undefined): Snapshot {
  const checksums = journal?.records.map(({ checksum }) => checksum) ?? [];
  return { index, stamps, base: journal?.base ?? index.version, checksums, journalBytes: journal?.bytes ?? 0 };
}

export async function openSnapshot(path: string, options: OpenOptions): Promise<Snapshot> {
  const stamps = await stampsOf(path);
  const { store, journal } = await openStore(path, openSettings(options));
  return snapshotOf(store, stamps, journal);
}

/** What the files hold now. Where only the journal has grown, only its news is applied. The old index stays open. */
export async function caughtUp(old: Snapshot, path: string, options: OpenOptions): Promise<Snapshot> {
  const stamps = await stampsOf(path);
  if (areSame(stamps, old.stamps)) return old;
  const journal = stamps.file === old.stamps.file ? await readJournal(path, options.signal) : undefined;
  if (journal?.base !== old.base || old.checksums.some((checksum, at) => checksum !== journal.records[at]?.checksum))
    return openSnapshot(path, options);
  return snapshotOf(await replay(old.index, journal, old.checksums.length, options.signal), stamps, journal);
}
