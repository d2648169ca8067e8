import { hashOf } from '../base/name-set.js';
import { eachInSteps, type Steps } from '../base/work/steps.js';
import type { ListSink } from './json-in-steps.js';

const NAMES_PER_TEXT = 1024;

/** A catalogue's names, joined into long texts so that there is no object for each, and a hash table over them. */
export class NameTable implements ListSink {
  count = 0;
  hasDuplicates = false;
  readonly #texts: string[] = [];
  /** For each text, where each of its names starts, and where the last ends. */
  readonly #starts: Uint32Array[] = [];
  #unjoined: string[] = [];
  /** Open addressing: a name's number from 1, or 0 for a free cell. At most half are taken. */
  #cells = new Uint32Array(1);

  constructor(private readonly most: number) {}

  take(items: readonly unknown[]): boolean {
    for (const name of items) {
      if (typeof name !== 'string' || ++this.count > this.most) return false;
      if (this.#unjoined.push(name) === NAMES_PER_TEXT) this.#join();
    }
    return true;
  }

  /** To be run after the last name. */
  *seal(): Steps {
    this.#join();
    this.#cells = new Uint32Array(2 ** Math.ceil(Math.log2(2 * this.count + 1)));
    yield* eachInSteps(this.count, NAMES_PER_TEXT, (number) => {
      const name = this.at(number);
      const cell = this.#cellOf(name, hashOf(name));
      this.hasDuplicates ||= this.#cells[cell] > 0;
      this.#cells[cell] = number + 1;
    });
  }

  at(number: number): string {
    const [text, within] = [Math.floor(number / NAMES_PER_TEXT), number % NAMES_PER_TEXT];
    return this.#texts[text].slice(this.#starts[text][within], this.#starts[text][within + 1]);
  }

  /** The name's number, or -1. */
  find(name: string, hash: number): number {
    return this.#cells[this.#cellOf(name, hash)] - 1;
  }

  #cellOf(name: string, hash: number): number {
    const cells = this.#cells;
    const mask = cells.length - 1;
    let cell = hash & mask;
    while (cells[cell] > 0 && this.at(cells[cell] - 1) !== name) cell = (cell + 1) & mask;
    return cell;
  }

  #join(): void {
    const starts = new Uint32Array(this.#unjoined.length + 1);
    this.#unjoined.forEach((name, at) => (starts[at + 1] = starts[at] + name.length));
    this.#starts.push(starts);
    this.#texts.push(this.#unjoined.join(''));
    this.#unjoined = [];
  }
}
