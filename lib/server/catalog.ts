import { parse, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { outOfRange, wrongType } from '../errors.js';
import { OrderIndex, type OpenOptions } from '../index.js';
import { fileStamp } from '../system/file-stamp.js';
import { ServedIndex } from './served-index.js';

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
  /** By path, each file's stamp when it was last opened, with success or without. */
  readonly #stamps = new Map<string, string | undefined>();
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
        const served =
          typeof source === 'string' ? await catalog.#load(source, options.signal) : new ServedIndex(source);
        catalog.#served.set(name, served);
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

  /**
   * Opens each file again and puts it in service, while running requests finish on the old index. Never rejects.
   * Calls made during a reload share one further reload, so each sees the files as they were at the call or later.
   */
  reload(): Promise<ReloadOutcome[]> {
    this.#waitingReload ??= this.#lastReload.then(() => {
      this.#waitingReload = undefined;
      return this.#reloadEach(() => true);
    });
    this.#lastReload = this.#waitingReload;
    return this.#waitingReload;
  }

  /**
   * Reloads each file that changes, once it has stayed the same for a moment, until the catalog is closed.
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
    const seen = new Map<string, string | undefined>();
    while (!this.#closing.signal.aborted) {
      const settled = new Map<string, string>();
      for (const [path, opened] of this.#stamps) {
        const stamp = await fileStamp(path);
        if (stamp !== undefined && stamp !== opened && stamp === seen.get(path)) settled.set(path, stamp);
        seen.set(path, stamp);
      }
      if (settled.size > 0) {
        const reloaded = this.#lastReload.then(() => {
          // A reload that was under way may have taken the file already.
          const due = [...settled].filter(([path, stamp]) => stamp !== this.#stamps.get(path));
          return this.#reloadEach((path) => due.some(([duePath]) => duePath === path));
        });
        this.#lastReload = reloaded;
        for (const outcome of await reloaded) onReload(outcome);
      }
      await sleep(POLL_MS, undefined, { ref: false });
    }
  }

  async #load(path: string, signal: AbortSignal | undefined): Promise<ServedIndex> {
    const absolute = resolve(path);
    // First, so that a change during the opening is noticed.
    this.#stamps.set(absolute, await fileStamp(absolute));
    return new ServedIndex(await OrderIndex.open(path, { ...this.#options, signal }), absolute);
  }

  /** One file at a time, so that few indexes are in memory twice. */
  async #reloadEach(isDue: (path: string) => boolean): Promise<ReloadOutcome[]> {
    const outcomes: ReloadOutcome[] = [];
    const { signal } = this.#closing;
    for (const [name, old] of this.#served) {
      if (old.path === undefined || !isDue(old.path)) continue;
      try {
        const fresh = await this.#load(old.path, signal);
        if (signal.aborted) {
          fresh.release();
          break;
        }
        this.#served.set(name, fresh);
        old.release();
        this.reloads.replaced++;
        outcomes.push({ name });
      } catch (error) {
        if (signal.aborted) break;
        this.reloads.kept++;
        outcomes.push({ name, error: error as Error });
      }
    }
    return outcomes;
  }
}
