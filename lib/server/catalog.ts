import { parse, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { outOfRange, wrongType } from '../base/errors.js';
import type { OpenOptions } from '../base/types.js';
import { openSnapshot } from '../live/snapshot.js';
import { engineOf, OrderIndex } from '../order-index.js';
import { ServedFile, ServedIndex } from './served-file.js';

const POLL_MS = 250;

/** Paths, each named by its base name without the extension; or names, each with a path or an open index. */
export type IndexSources = readonly string[] | Readonly<Record<string, string | OrderIndex>>;

export interface ReloadOutcome {
  name: string;
  /** Why the old index stays in service. Absent if the new one took over. */
  error?: Error;
}

function namePath(path: unknown): [string, string] {
  if (typeof path !== 'string') throw wrongType('a path (to pass an open index, use { name: index })', 'indexes', path);
  return [parse(path).name, path];
}

function nameSources(sources: IndexSources): Map<string, string | OrderIndex> {
  if (typeof sources !== 'object' || sources === null || sources instanceof OrderIndex) {
    throw wrongType('an array of paths, or an object of named paths and indexes', 'indexes', sources);
  }
  const named = new Map<string, string | OrderIndex>();
  for (const [name, source] of Array.isArray(sources) ? sources.map(namePath) : Object.entries(sources)) {
    if (typeof source !== 'string' && !(source instanceof OrderIndex)) {
      throw wrongType('a path or an OrderIndex', `the index ${name}`, source);
    }
    if (/^\.{0,2}$/.test(name)) throw outOfRange('a name that can be part of a URL', 'an index', name);
    if (named.has(name)) throw outOfRange('a base name that no other file has', 'each index', name);
    named.set(name, source);
  }
  if (named.size === 0) throw outOfRange('at least one index', 'indexes', 0);
  return named;
}

/** The indexes in service, by name. Pass one to the plugin to be able to reload its files. */
export class IndexCatalog {
  readonly #served = new Map<string, ServedIndex>();
  readonly #files = new Map<string, ServedFile>();
  readonly #options: OpenOptions;
  readonly #closing = new AbortController();
  #lastReload: Promise<unknown> = Promise.resolve();
  #waitingReload: Promise<ReloadOutcome[]> | undefined;
  /** @internal */
  readonly reloads = { replaced: 0, kept: 0 };

  private constructor({ resident, threads }: OpenOptions) {
    this.#options = { resident, threads };
  }

  static async open(sources: IndexSources, options: OpenOptions = {}): Promise<IndexCatalog> {
    const catalog = new IndexCatalog(options);
    try {
      for (const [name, source] of nameSources(sources)) {
        if (typeof source === 'string') await catalog.#load(name, source, options.signal);
        else catalog.#served.set(name, new ServedIndex(engineOf(source), false));
      }
    } catch (error) {
      catalog.close();
      throw error;
    }
    return catalog;
  }

  /** @internal */
  get served(): ReadonlyMap<string, ServedIndex> {
    return this.#served;
  }

  /** @internal */
  get files(): ReadonlyMap<string, ServedFile> {
    return this.#files;
  }

  /**
   * Opens each file again and puts it in service, while running requests finish on the old index. Never rejects.
   * Calls made during a reload share one further reload, so each sees the files as they were at the call or later.
   */
  reload(): Promise<ReloadOutcome[]> {
    this.#waitingReload ??= this.#lastReload.then(() => {
      this.#waitingReload = undefined;
      return this.#reloadEach((file) => file.reload().then(() => true));
    });
    this.#lastReload = this.#waitingReload;
    return this.#waitingReload;
  }

  /**
   * Takes up each change to a file or its journal, until the catalog is closed.
   * It asks for the files' times, because change events miss network file systems and links that are turned.
   */
  watch(onReload: (outcome: ReloadOutcome) => void = () => undefined): void {
    if (typeof onReload !== 'function') throw wrongType('a function', 'onReload', onReload);
    void this.#poll(onReload);
  }

  /** Closes the indexes that were opened from paths, each once its running requests finish. */
  close(): void {
    this.#closing.abort();
    for (const served of this.#served.values()) served.release();
    this.#served.clear();
  }

  async #poll(onReload: (outcome: ReloadOutcome) => void): Promise<void> {
    while (!this.#closing.signal.aborted) {
      for (const outcome of await this.#reloadEach((file) => file.poll())) onReload(outcome);
      await sleep(POLL_MS, undefined, { ref: false });
    }
  }

  async #load(name: string, path: string, signal: AbortSignal | undefined): Promise<void> {
    const snapshot = await openSnapshot(path, { ...this.#options, signal });
    const serve = (fresh: ServedIndex): void => {
      const old = this.#served.get(name);
      this.#served.set(name, fresh);
      old?.release();
    };
    const options = { ...this.#options, signal: this.#closing.signal };
    this.#files.set(name, new ServedFile(resolve(path), snapshot, options, serve));
  }

  /** One file at a time, so that few indexes are in memory twice. `renew` says whether it replaced the index. */
  async #reloadEach(renew: (file: ServedFile) => Promise<boolean>): Promise<ReloadOutcome[]> {
    const outcomes: ReloadOutcome[] = [];
    for (const [name, file] of this.#files) {
      const outcome = await renew(file).then(
        (isReplaced): ReloadOutcome | undefined => (isReplaced ? { name } : undefined),
        (error: unknown) => ({ name, error: error as Error }),
      );
      if (this.#closing.signal.aborted) break;
      if (outcome === undefined) continue;
      this.reloads[outcome.error ? 'kept' : 'replaced']++;
      outcomes.push(outcome);
    }
    return outcomes;
  }
}
