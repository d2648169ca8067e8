import { statSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { throwIfAborted } from '../base/errors.js';
import type { Series } from '../base/types.js';
import { detectFormat, stemOf } from './sniff/format.js';
import type { FolderFile } from './folder.js';
import { hooksOf } from './hooks.js';
import type { Member } from './format-names.js';
import { readFormat } from './formats/read-format.js';
import { Merger } from './series/merge.js';
import type { ReadOptions, Source } from './options.js';
import { Report } from './report.js';
import { SeriesNames, type Origin } from './series/series-names.js';
import { openSource } from './source.js';
import { isTimeKey } from './sniff/partition-keys.js';
import { markSilences } from './series/silences.js';

const MOST_NESTING = 2;
/** Names that only number the files of one table. */
const PART = /^part[-.]\d+/;
const PART_IN_PARTITION = /^((part|data|chunk|file)_?\d*|\d+|[\da-f-]{20,})([-_.].*)?$/i;

/** A file's place in a folder that was given as an input. */
interface InFolder extends FolderFile {
  /** Of that folder. */
  name: string;
  /** Joins the parts of the folder's data sets. */
  parts: Merger;
}

function isFolder(source: Source): source is string {
  try {
    return typeof source === 'string' && source !== '-' && statSync(source).isDirectory();
  } catch {
    // Opening it will give the reason.
    return false;
  }
}

/** One call of `readSeries`: opens each input, and names or merges what the readers find. */
export class Reading {
  readonly #names: SeriesNames;
  readonly #merger: Merger | undefined;

  /** `divert` gets every series in place of the caller, under its own name, which is empty if its file gives none. */
  constructor(
    private readonly options: ReadOptions,
    private readonly divert?: (series: Series, origin: Origin) => void,
  ) {
    this.#names = new SeriesNames(options.nameByFile);
    if (options.merge) this.#merger = new Merger(true);
  }

  all(sources: readonly Source[]): AsyncGenerator<Series> {
    return markSilences(this.#series(sources), this.options);
  }

  async *#series(sources: readonly Source[]): AsyncGenerator<Series> {
    for (const source of sources) yield* isFolder(source) ? this.#folder(source) : this.#file(source, 0);
    if (!this.#merger) return;
    if (!this.#merger.joinsAny && sources.length > 1) {
      const advice = 'A series is named after its file, unless --by or --all-columns names it.';
      this.options.onNotice?.(`--merge found no two series of one name. ${advice}`, 'GENERAL');
    }
    for (const [series] of this.#merger.finish()) {
      throwIfAborted(this.options.signal);
      yield series;
    }
  }

  async *#folder(path: string): AsyncGenerator<Series> {
    hooksOf(this.options).onPath?.(path);
    const { listFolder } = await import('./folder.js');
    const files = await listFolder(path, this.options, new Report(path, this.options.onNotice));
    const [name, parts] = [basename(resolve(path)) || 'series', new Merger(false)];
    for (const file of files) yield* this.#file(file.path, 0, { ...file, name, parts });
    for (const [series, report] of parts.finish()) {
      throwIfAborted(this.options.signal);
      if (this.divert) this.divert(series, { stem: name, report });
      else if (this.#merger) this.#merger.add(series, report);
      else yield { ...series, name: this.#claim(series.name, { stem: name, report }) };
    }
  }

  async *#file(source: Member['member'], depth: number, place?: InFolder): AsyncGenerator<Series> {
    const { options } = this;
    throwIfAborted(options.signal);
    if (typeof source === 'string') hooksOf(options).onPath?.(source);
    const file = await openSource(source, options);
    try {
      const { report } = file;
      const stem = stemOf(file);
      const origin: Origin = { stem: [...(place?.folders ?? []), stem].join('/'), report };
      const isPart = place !== undefined && (place.partition.length > 0 || PART.test(stem));
      const reader = place?.partition.length ? { ...file, partition: place.partition } : file;
      let name = '';
      for await (const found of await readFormat(reader, detectFormat(file))) {
        throwIfAborted(options.signal);
        if ('member' in found) {
          if (depth === MOST_NESTING) throw report.error('LIMIT', 'archives are nested too deeply. Unpack this one.');
          yield* this.#file(found.member, depth + 1, place);
          continue;
        }
        const isEmpty = found.values.length === 0 && !found.name;
        if (isEmpty) report.notice('there are no values.');
        if (isPart) {
          if (!isEmpty) place.parts.add({ ...found, name: this.#nameInDataSet(found.name, stem, place) }, report);
        } else if (this.divert) this.divert(found, origin);
        else if (this.#merger) {
          if (!found.name || options.nameByFile) hooksOf(options).onNamed?.(stem, '', stem);
          const own = found.name && options.nameByFile ? `${stem}/${found.name}` : found.name;
          this.#merger.add({ ...found, name: own || stem }, report);
        } else {
          if (!found.continues) name = this.#claim(found.name, origin);
          yield { ...found, name };
        }
      }
    } finally {
      file.close();
    }
  }

  #claim(own: string, origin: Origin): string {
    const name = this.#names.claim(own, origin);
    hooksOf(this.options).onNamed?.(name, own, origin.stem);
    return name;
  }

  /** The files of a data set are one table. Without `by`, the keys that are no times still tell its series apart. */
  #nameInDataSet(own: string, stem: string, { name, folders, partition }: InFolder): string {
    if (this.options.by !== undefined) return [...folders, own].join('/');
    const keys = partition.filter(([key]) => !isTimeKey(key)).map((key) => key.join('='));
    const steps = [...folders, ...keys, PART_IN_PARTITION.test(stem) ? '' : stem, own];
    return steps.filter(Boolean).join('/') || name;
  }
}
