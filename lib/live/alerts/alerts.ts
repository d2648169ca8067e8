// One watch over a live index. It notes which rows are new as they come, and looks at them as its caller asks.
import { SmiError } from '../../base/errors.js';
import { watchAbort } from '../../base/work/abort.js';
import type { Steps } from '../../base/work/steps.js';
import type { SeriesWatcher } from '../../engine/watch/series-watcher.js';
import type { LiveMatch } from '../../engine/watch/types.js';
import { onlyExtends } from '../../store/changes/change.js';
import type { Store } from '../../store/store.js';
import type { Follower, VersionListener } from '../follower.js';
import type { Version } from '../versions.js';
import { newMatches } from './new-matches.js';
import { type NewOffsets, offsetsBetween, offsetsOfChange, offsetsSince } from './new-rows.js';

/** Each holds a version in memory. Appends in a row count as one. */
const MOST_BEHIND = 4096;

interface News {
  version: Version;
  /** The new rows, or how to find them. */
  offsets: NewOffsets | ((store: Store) => Steps<NewOffsets>);
  /** The series whose old rows have moved or changed, each with how many were trimmed from its front, or else Infinity. */
  moved: readonly (readonly [name: string, dropped: number])[] | 'all';
  /** Held for `offsets`. */
  earlier?: Version;
}

function release({ version, earlier }: News): void {
  version.release();
  earlier?.release();
}

export class Alerts implements AsyncIterableIterator<LiveMatch, void> {
  readonly #behind: News[] = [];
  readonly #matches = this.#all();
  readonly #stopWatching: (() => void)[];
  /** The last version that was noted. Nothing once it has stopped noting them. */
  #seen: Version | undefined;
  #failure: Error | undefined;
  #wake = (): void => undefined;

  /** It starts now, and not when it is first asked, so that it misses no row that comes in between. */
  constructor(
    private readonly follower: Follower,
    private readonly watcher: SeriesWatcher,
    endsFrom: number | undefined,
    private readonly signal: AbortSignal | undefined,
  ) {
    const version = (this.#seen = follower.versions.current.retain());
    if (endsFrom !== undefined)
      this.#behind.push({ version: version.retain(), offsets: (store) => offsetsSince(store, endsFrom), moved: [] });
    follower.listeners.add(this.#note);
    this.#stopWatching = [];
    this.#stopWatching.push(
      watchAbort(follower.signal, () => this.#stop()),
      watchAbort(signal, (error) => this.#drop(error)),
    );
  }

  [Symbol.asyncIterator](): this {
    return this;
  }

  next(): Promise<IteratorResult<LiveMatch, void>> {
    return this.#matches.next();
  }

  return(): Promise<IteratorResult<LiveMatch, void>> {
    this.#drop();
    return this.#matches.return();
  }

  readonly #note: VersionListener = (version, change) => {
    const [earlier, last] = [this.#seen!, this.#behind.at(-1)];
    this.#seen = version.retain();
    if (version.store.version === earlier.store.version) return earlier.release();
    version.retain();
    if (!change) {
      this.#behind.push({ version, earlier, offsets: (store) => offsetsBetween(earlier.store, store), moved: 'all' });
    } else {
      earlier.release();
      const offsets = offsetsOfChange(change);
      const moved = change.revisions.flatMap((revision) =>
        onlyExtends(revision) ? [] : [[revision.name, revision.dropped || Infinity] as const],
      );
      if (moved.length === 0 && last?.moved.length === 0 && typeof last.offsets !== 'function') {
        for (const [name, [from, to]] of offsets) last.offsets.set(name, [last.offsets.get(name)?.[0] ?? from, to]);
        last.version.release();
        last.version = version;
      } else this.#behind.push({ version, offsets, moved });
    }
    if (this.#behind.length <= MOST_BEHIND) return this.#wake();
    const cause = `The watch is over ${MOST_BEHIND} changes behind, since its matches are not being taken.`;
    this.#drop(new SmiError('ERR_SMI_OVERLOADED', `${cause} Start another with endsFrom.`));
  };

  /** What has been noted is still given. */
  #stop(): void {
    this.follower.listeners.delete(this.#note);
    for (const stop of this.#stopWatching.splice(0)) stop();
    this.#seen?.release();
    this.#seen = undefined;
    this.#wake();
  }

  #drop(failure?: Error): void {
    this.#failure ??= failure;
    this.#behind.splice(0).forEach(release);
    this.#stop();
  }

  async *#all(): AsyncGenerator<LiveMatch, void> {
    const { watcher, signal } = this;
    try {
      while (this.#seen || this.#behind.length > 0) {
        const news = this.#behind.shift();
        if (news === undefined) {
          await this.follower.awaiting(new Promise((resolve) => (this.#wake = resolve)));
          continue;
        }
        try {
          const {
            version: { store },
            offsets,
            moved,
          } = news;
          if (moved === 'all') watcher.forget();
          else for (const [name, dropped] of moved) watcher.shift(name, dropped);
          const found = typeof offsets === 'function' ? await store.run(offsets(store), { signal }) : offsets;
          yield* newMatches(watcher, store, found, { signal });
        } finally {
          release(news);
        }
      }
      if (this.#failure) throw this.#failure;
    } finally {
      this.#drop();
    }
  }
}
