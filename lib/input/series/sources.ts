// Which file each series of an index came from, where its name does not say.
import type { Reading } from '../../base/types.js';
import { partOf } from '../../store/index-settings.js';

/** Leaves room in what an index can remember. Beyond it, the files of all series count as unknown. */
const MOST_LISTED_BYTES = 1 << 21;

export const textsIn = (list: unknown): string[] =>
  Array.isArray(list) ? list.filter((each): each is string => typeof each === 'string') : [];

/** Files go by their stems. The first to give a series a bare name owns all that are not listed, so it needs no list. */
export class Sources {
  /** The series came from files of more than one name. */
  several = false;
  /** Some series got its file's prefix because its name was in use. */
  prefixed = false;
  #first: string | undefined;
  #main: string | undefined;
  #owners: Map<string, string> | undefined = new Map();
  #listedBytes = 0;
  /** The stems that two files had, so that a series got a number or a prefix that does not tell them apart. */
  readonly #shared = new Set<string>();

  /** Nothing if the index does not remember its files. */
  static of(reading: Reading | undefined): Sources | undefined {
    const { several, prefixed, first, main, owners, shared } = partOf(reading, 'sources');
    if (typeof several !== 'boolean') return undefined;
    const sources = new Sources();
    [sources.several, sources.prefixed] = [several, prefixed === true];
    [sources.#first, sources.#main] = [textsIn([first]).at(0), textsIn([main]).at(0)];
    for (const stem of textsIn(shared)) sources.#shared.add(stem);
    if (!Array.isArray(owners)) sources.#owners = undefined;
    else for (const [stem, ...names] of owners.map(textsIn)) for (const name of names) sources.#list(name, stem);
    return sources;
  }

  /** A series of the file `stem` took `name`. `own` is what the file called it, and is empty if nothing. */
  note(name: string, own: string, stem: string): void {
    this.#first ??= stem;
    if (stem !== this.#first) this.several = true;
    if (name === own) this.own(name, stem);
    else if (name !== (own ? `${stem}/${own}` : stem) || (own && this.#mayRepeat(own, stem))) {
      this.several = true;
      this.#shared.add(stem);
    } else if (own) this.prefixed = true;
  }

  /** `byFile`: every series gets its file's prefix. */
  constructor(private readonly byFile = false) {}

  own(name: string, stem: string): void {
    this.#main ??= stem;
    if (stem === this.#main) this.#owners?.delete(name);
    else this.#list(name, stem);
  }

  /** The file of a series with a bare name, if that is known. */
  ownerOf(name: string): string | undefined {
    return this.#owners && (this.#owners.get(name) ?? this.#main);
  }

  /** Otherwise every series is called after its file, and a column that gives such a name means that series. */
  get hasBareNames(): boolean {
    return this.#main !== undefined;
  }

  isShared(stem: string): boolean {
    return this.#shared.has(stem);
  }

  toJson(): Reading {
    const byStem = new Map<string, string[]>();
    for (const [name, stem] of this.#owners ?? []) {
      if (!byStem.has(stem)) byStem.set(stem, [stem]);
      byStem.get(stem)!.push(name);
    }
    const { several, prefixed } = this;
    const owners = this.#owners && [...byStem.values()];
    return { several, prefixed, first: this.#first, main: this.#main, owners, shared: [...this.#shared] };
  }

  #mayRepeat(own: string, stem: string): boolean {
    return !this.byFile && this.ownerOf(own) === stem;
  }

  #list(name: string, stem: string): void {
    if (!this.#owners) return;
    this.#owners.set(name, stem);
    this.#listedBytes += Buffer.byteLength(JSON.stringify([stem, name]));
    if (this.#listedBytes > MOST_LISTED_BYTES) this.#owners = undefined;
  }
}
