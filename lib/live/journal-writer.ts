// Makes writes to one index file last: each goes to its journal, which is folded into the file from time to time.
import { isCoded, SmiError } from '../base/errors.js';
import { encodeChanges } from '../store/changes/changes.js';
import { checksumOf, lineOf } from '../store/journal.js';
import { addToJournal, cutJournal, syncAsFound } from '../store/write-journal.js';
import { holdingLock, withWriteLock } from '../store/write-lock.js';
import { changeFile } from './change-file.js';
import { areSame, type Snapshot, type Stamps, stampsOf } from './snapshot.js';
import { type RowCounts, WriteBatch } from './write-batch.js';
import type { Write } from './write-fields.js';

/** Every opening replays the journal, at a few milliseconds a record. Every fold writes the whole file. */
const MOST_RECORDS = 400;
const LEAST_FOLDED_BYTES = 1 << 20;
const MOST_SHARE_OF_FILE = 0.25;
const MOST_AGE_MS = 60_000;

/** After a failed fold, such as on a full disk, writes go on into the journal. */
const RETRY_MS = 5000;

/** Encoding a line holds the event loop for a few milliseconds at this size. */
const ROWS_PER_LINE = 1 << 18;

/** An index in service. */
export interface FollowedFile {
  readonly path: string;
  readonly snapshot: Snapshot;
  /** Runs `work` while nothing else replaces the snapshot. */
  inTurn<Result>(work: () => Promise<Result>): Promise<Result>;
  /** These two are for work that has the turn. */
  catchUp(): Promise<void>;
  publish(snapshot: Snapshot): void;
}

export interface WriteTotals {
  syncs: number;
  journalBytes: number;
  folds: { done: number; failed: number };
}

export interface WriterOptions {
  /** How long a write waits for the file's lock, in milliseconds. */
  patience: number;
  totals: WriteTotals;
  onFoldError: (error: unknown) => void;
}

export type Written = Partial<RowCounts> & { version: string };

interface Waiting {
  write: Write;
  resolve: (written: Written) => void;
  reject: (error: unknown) => void;
}

function rowsIn(write: Write): number {
  return write.kind === 'append' ? write.series.reduce((sum, { values }) => sum + values.length + 32, 0) : 0;
}

export class JournalWriter {
  readonly #waiting: Waiting[] = [];
  #draining: Promise<void> | undefined;
  #foldTimer: NodeJS.Timeout | undefined;
  #noFoldBefore = 0;
  #closed = false;
  /** The state of the files when this writer last knew them to be on the disk. */
  #synced: Stamps | undefined;

  constructor(
    private readonly followed: FollowedFile,
    private readonly options: WriterOptions,
  ) {
    this.#foldLater();
  }

  /** Resolves once the change is on the disk and in service. */
  write(write: Write): Promise<Written> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw new SmiError('ERR_SMI_CLOSED', 'The server is stopping.');
      this.#waiting.push({ write, resolve, reject });
      this.#draining ??= this.#drain();
    });
  }

  /** Afterwards the file alone holds everything. */
  async close(): Promise<void> {
    this.#closed = true;
    clearTimeout(this.#foldTimer);
    await this.#draining;
    await this.#fold().catch(async (error: unknown) => {
      // A host app may close its catalog before the routes' own hook runs.
      if (!isCoded(error) || error.code !== 'ERR_SMI_CLOSED') throw error;
      const signal = AbortSignal.timeout(this.options.patience);
      await changeFile(this.followed.path, (store) => Promise.resolve({ store }), { signal, foldsJournal: true });
    });
  }

  async #drain(): Promise<void> {
    while (this.#waiting.length > 0) {
      const { path } = this.followed;
      // Writes that arrive while the lock is awaited share the sync too.
      let taken: Waiting[] | undefined;
      const commit = (target: string): Promise<void> =>
        this.followed.inTurn(() => this.#commit(target, (taken = this.#take())));
      const signal = AbortSignal.timeout(this.options.patience);
      await holdingLock(path, { signal }, ({ target }) => commit(target)).catch((error: unknown) => {
        const busy =
          !taken &&
          signal.aborted &&
          new SmiError('ERR_SMI_OVERLOADED', 'Another program is writing the index file. Try again shortly.');
        for (const { reject } of taken ?? this.#waiting.splice(0)) reject(busy || error);
      });
      if (this.#isFoldDue()) await this.#foldAndReport();
      this.#foldLater();
    }
    this.#draining = undefined;
  }

  #take(): Waiting[] {
    let count = 1;
    for (let rows = rowsIn(this.#waiting[0].write); count < this.#waiting.length; count++)
      if ((rows += rowsIn(this.#waiting[count].write)) > ROWS_PER_LINE) break;
    return this.#waiting.splice(0, count);
  }

  async #commit(target: string, taken: readonly Waiting[]): Promise<void> {
    const { followed } = this;
    await followed.catchUp();
    const old = followed.snapshot;
    const batch = new WriteBatch(old.index);
    try {
      await batch.apply(taken.map(({ write }) => write));
      if (batch.changes.length > 0) followed.publish(await this.#record(target, old, batch));
      // The reply to rows that the index has already is a promise too.
      else if (!areSame(old.stamps, this.#synced)) await syncAsFound(target, old.journalBytes > 0);
      this.#synced = followed.snapshot.stamps;
    } catch (error) {
      batch.discard();
      throw error;
    }
    const { version } = batch.index;
    for (const [at, verdict] of batch.verdicts.entries()) {
      if ('error' in verdict) taken[at].reject(verdict.error);
      else taken[at].resolve({ ...verdict.counts, version });
    }
  }

  async #record(target: string, old: Snapshot, { changes, index }: WriteBatch): Promise<Snapshot> {
    const json = encodeChanges(changes);
    const journalBytes = await addToJournal(target, old.base, old.journalBytes, lineOf(json));
    this.options.totals.syncs++;
    this.options.totals.journalBytes += journalBytes - old.journalBytes;
    const stamps = await stampsOf(target);
    // No reader would replay the journal onto what `cp` or `mv` has put there, since those take no lock.
    if (stamps.file !== old.stamps.file) {
      // The content may be the same, as after `touch` or `chmod`. The refused write would then be replayed after all.
      if (stamps.journal) await cutJournal(target, old.journalBytes);
      throw new SmiError('ERR_SMI_CONFLICT', 'The index file was replaced during the write. Try again.');
    }
    return { index, stamps, base: old.base, checksums: [...old.checksums, checksumOf(json)], journalBytes };
  }

  #isFoldDue(): boolean {
    const { checksums, journalBytes, index } = this.followed.snapshot;
    if (this.#closed || performance.now() < this.#noFoldBefore) return false;
    if (checksums.length >= MOST_RECORDS) return true;
    return journalBytes > LEAST_FOLDED_BYTES && journalBytes > MOST_SHARE_OF_FILE * index.info.bytes;
  }

  #foldLater(): void {
    if (this.#closed || this.#foldTimer || this.followed.snapshot.journalBytes === 0) return;
    const fold = async (): Promise<void> => {
      await this.#foldAndReport();
      this.#foldTimer = undefined;
      this.#foldLater();
    };
    this.#foldTimer = setTimeout(() => void fold(), MOST_AGE_MS).unref();
  }

  #foldAndReport(): Promise<void> {
    return this.#fold().catch((error: unknown) => {
      this.#noFoldBefore = performance.now() + RETRY_MS;
      this.options.onFoldError(error);
    });
  }

  async #fold(): Promise<void> {
    const { followed } = this;
    const { path } = followed;
    const { folds } = this.options.totals;
    const fold = async (): Promise<void> => {
      await followed.catchUp();
      const { index, journalBytes } = followed.snapshot;
      if (journalBytes === 0) return;
      const before = followed.snapshot.stamps;
      const saved = await index.save(path);
      folds.done++;
      // A file of an older format has become another version, which the next write opens.
      if (saved !== index.version) return;
      const stamps = await stampsOf(path);
      // With a journal that could not be removed, the next write starts from what is on the disk.
      followed.publish({
        index,
        stamps: stamps.journal ? before : stamps,
        base: index.version,
        checksums: [],
        journalBytes: 0,
      });
    };
    if ((await stampsOf(path)).journal === undefined) return;
    const signal = AbortSignal.timeout(this.options.patience);
    await withWriteLock(path, () => followed.inTurn(fold), { signal }).catch((error: unknown) => {
      folds.failed++;
      throw error;
    });
  }
}
