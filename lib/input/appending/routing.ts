// Settles which series of an index each part of an append's input belongs to.
import { basename, posix, resolve } from 'node:path';
import { SmiError } from '../../base/errors.js';
import { UNNAMED } from '../../base/values.js';
import { countOf } from '../../output/format-numbers.js';
import { someNames } from '../../output/some-names.js';
import type { Store } from '../../store/store.js';
import { eachOf } from '../../store/value-source.js';
import type { ReadOptions } from '../index.js';
import type { Sourced } from '../reading.js';
import { asFlag } from '../recall.js';
import { quote } from '../report.js';
import type { Origin } from '../series/series-names.js';
import type { Sources } from '../series/sources.js';
import { stemOfPath } from '../sniff/format.js';

export type Routed = [name: string, found: Sourced];

/** Whether the index has some NAME beside a FILE/NAME, as a build from several files leaves them. */
function hasPrefixedTwins(index: Store): boolean {
  for (const { name } of eachOf(index.series)) {
    for (let at = name.indexOf('/'); at >= 0; at = name.indexOf('/', at + 1))
      if (index.find(name.slice(at + 1))) return true;
  }
  return false;
}

export class Router {
  #hasTwins: boolean | undefined;
  /** The bare names that this append starts, each with its file. */
  readonly #started = new Map<string, string>();

  /** `sources` is absent if the index does not remember its files. */
  constructor(
    private readonly index: Store,
    private readonly sources: Sources | undefined,
    private readonly options: ReadOptions,
    private readonly indexPath: string,
  ) {}

  /** `chosen` is the value of `--series`. */
  namesFor(found: readonly Sourced[], chosen: string | undefined): string[] {
    if (chosen !== undefined) {
      const own = [...new Set(found.map(({ series }) => series.name))].filter(Boolean);
      if (own.length <= 1) return found.map(() => chosen);
      throw new SmiError(
        'ERR_SMI_INPUT_AMBIGUOUS',
        `--series names one series, and the input has ${own.length}: ${someNames(own)}. Leave it out to keep their names.`,
      );
    }
    // Where some files are called after their series, the others are taken to be as well.
    const goByFiles =
      this.index.series.length === 0 ||
      this.options.nameByFile === true ||
      found.some((each) => !each.series.name && this.#calledAfter(each, '') !== undefined);
    return found.map((each) => {
      if (this.sources?.isShared(each.stem) && !(each.series.name && this.options.merge)) {
        const cause = `the index was built from several files called ${quote(each.stem)}.`;
        throw each.report.error('AMBIGUOUS', `${cause} Pass --series NAME, with one --column, to say which is meant.`);
      }
      return each.series.name ? this.#ofNamed(each) : this.#ofUnnamed(each, goByFiles);
    });
  }

  /** Records the file of a series that the append starts. */
  noteStarted(name: string, { series, stem }: Sourced): void {
    if (!this.sources) return;
    if (name === series.name) {
      if (this.sources.several && this.sources.hasBareNames) this.sources.own(name, stem);
    } else if (this.index.series.length > 0) this.sources.several = true;
    else this.sources.note(name, series.name, stem);
  }

  /** Under `nameByFile`, files of one name have as much of their paths as tells them apart. */
  #calledAfter({ stem, path }: Origin, ending: string): string | undefined {
    const steps = this.options.nameByFile && path ? resolve(path).split('/') : [];
    const longer = steps.flatMap((_, at) =>
      [steps.at(-1), stemOfPath(path!)].map((name) => [...steps.slice(at, -1), name].join('/')),
    );
    return [...longer, stem, posix.basename(stem)].map((name) => name + ending).find((name) => this.index.find(name));
  }

  #ofUnnamed(found: Sourced, goByFiles: boolean): string {
    const { index } = this;
    const { stem, path, report } = found;
    const known = this.#calledAfter(found, '');
    if (known !== undefined) return known;
    const only =
      index.series.length === 1 && !this.sources?.several && !this.options.nameByFile
        ? index.series.at(0).name
        : undefined;
    // A pipe has no name to go by, and nor has a series that came from one or from a bare array.
    const isMeant =
      !path ||
      /^\/(dev|proc)\/(?!shm)/.test(path) ||
      [basename(this.indexPath).replace(/\.smi$/i, ''), 'stdin', UNNAMED].includes(only ?? '\0');
    if (only !== undefined && isMeant) return only;
    if (goByFiles) return stem;
    if (only !== undefined) {
      const advice = `Pass ${asFlag('--series', only)} to extend it, or ${asFlag('--series', stem)} to start another.`;
      throw report.error(
        'AMBIGUOUS',
        `the index's only series is ${quote(only)}, and this file has another name. ${advice}`,
      );
    }
    throw report.error(
      'AMBIGUOUS',
      `the index has ${countOf(index.series.length, 'series', 'series')}, and none is called ${someNames([stem])}. ` +
        'Pass --series NAME to extend or start one, or --by for a column of names.',
    );
  }

  #ofNamed(found: Sourced): string {
    const {
      series: { name },
      stem,
      report,
    } = found;
    const { index, sources, options } = this;
    const known = this.#calledAfter(found, `/${name}`);
    if (known !== undefined) return known;
    const isHeld = index.find(name) !== undefined;
    const owner = isHeld ? sources?.ownerOf(name) : this.#started.get(name);
    const isOwn = owner === stem || owner === posix.basename(stem);
    if (options.nameByFile) return isOwn ? name : `${stem}/${name}`;
    if (options.merge || isOwn || (sources && !(sources.several && sources.hasBareNames))) return name;
    if (!isHeld && owner === undefined) {
      if (sources?.prefixed) this.#started.set(name, stem);
      return name;
    }
    if (!sources && !(this.#hasTwins ??= hasPrefixedTwins(index))) return name;
    // As a build of all the files would name it, unless this may be the same file in another folder.
    if (owner !== undefined && sources?.prefixed && posix.basename(owner) !== posix.basename(stem))
      return `${stem}/${name}`;
    const cause =
      owner === undefined
        ? `the index has series from several files, and does not remember which gave ${quote(name)}.`
        : `series ${quote(name)} came from ${quote(owner)}, one of several files.`;
    const advice = `Pass --merge to extend it, or --name-by-file to start ${quote(`${stem}/${name}`)}.`;
    throw report.error('AMBIGUOUS', `${cause} ${advice}`);
  }
}
