import type { OpenOptions } from '../base/types.js';
import { closedError } from '../base/work/scheduler.js';
import { type IndexEngine, indexEngine } from '../engine/engine.js';
import type { FollowedFile } from '../live/journal-writer.js';
import { areSame, caughtUp, openSnapshot, type Snapshot, type Stamps, stampsOf } from '../live/snapshot.js';

/** Counts an index's users, because closing it would fail the queries that still run on it. */
export class ServedIndex {
  /** The catalog is the first user. */
  #users = 1;

  /** An index that is not owned is the caller's, and is never closed here. */
  constructor(
    readonly engine: IndexEngine,
    private readonly isOwned: boolean,
  ) {}

  retain(): void {
    this.#users++;
  }

  release(): void {
    if (--this.#users === 0 && this.isOwned) this.engine.values.close();
  }
}

/** An index file in service. Running requests keep the index that they started on. */
export class ServedFile implements FollowedFile {
  #lastTurn: Promise<unknown> = Promise.resolve();
  /** Those of files that could not be opened, which are not tried again until they change. */
  #refused: Stamps | undefined;
  #lastSeen: Stamps | undefined;
  #wasSeenChanged = false;

  /** An abort of the options' signal ends its service. */
  constructor(
    readonly path: string,
    public snapshot: Snapshot,
    private readonly options: OpenOptions & { signal: AbortSignal },
    private readonly serve: (served: ServedIndex) => void,
  ) {
    serve(new ServedIndex(indexEngine(snapshot.index), true));
  }

  inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const result = this.#lastTurn.then(work);
    this.#lastTurn = result.catch(() => undefined);
    return result;
  }

  publish(snapshot: Snapshot): void {
    const isNew = snapshot.index !== this.snapshot.index;
    this.snapshot = snapshot;
    if (isNew && this.options.signal.aborted) snapshot.index.close();
    else if (isNew) this.serve(new ServedIndex(indexEngine(snapshot.index), true));
  }

  async catchUp(): Promise<void> {
    if (this.options.signal.aborted) throw closedError();
    this.publish(await caughtUp(this.snapshot, this.path, this.options));
  }

  reload(): Promise<void> {
    return this.inTurn(async () => {
      const stamps = await stampsOf(this.path);
      try {
        this.publish(await openSnapshot(this.path, this.options));
      } catch (error) {
        this.#refused = stamps;
        throw error;
      }
    });
  }

  /**
   * Takes up a change that it has now seen twice, however often the files changed in between. True if a new index is in
   * service. A file that fails to open while it still changes is being copied, which is no error.
   */
  poll(): Promise<boolean> {
    return this.inTurn(async () => {
      const stamps = await stampsOf(this.path);
      const { index, stamps: opened } = this.snapshot;
      const isChanged = stamps.file !== undefined && !areSame(stamps, opened) && !areSame(stamps, this.#refused);
      const isDue = isChanged && (this.#wasSeenChanged || stamps.file === opened.file);
      const hasSettled = areSame(stamps, this.#lastSeen);
      [this.#wasSeenChanged, this.#lastSeen] = [isChanged && !isDue, stamps];
      if (!isDue) return false;
      try {
        await this.catchUp();
        return this.snapshot.index !== index;
      } catch (error) {
        if (!hasSettled || !areSame(stamps, await stampsOf(this.path))) return false;
        this.#refused = stamps;
        throw error;
      }
    });
  }
}
