import { MAX_PATTERN_LENGTH } from '../../sizes.js';
import { byId, onClick, onSubmit } from '../dom.js';
import type { Reference } from '../state/state.js';
import { formatTime } from '../text/format.js';
import { parsePeriod, parseWholeNumber } from '../text/parse.js';
import { Field } from './field.js';

/** Names a window of the series in view: by date if it has dates, and else by offset. */
export class WindowForm {
  readonly #start = new Field('window-start');
  readonly #length = new Field('window-length');
  #series: string | undefined;
  #dated = false;
  #marked: Reference | undefined;

  constructor(private readonly onChoose: (pattern: Reference) => void) {
    onSubmit('window-form', () => this.#choose(this.#start.read((text) => this.#parseStart(text))));
    onClick('use-latest', () => this.#choose({}));
  }

  show(series: string, dated: boolean, marked: Reference | undefined): void {
    [this.#series, this.#dated, this.#marked] = [series, dated, marked];
    byId('window-start-name', HTMLElement).textContent = dated ? 'Date' : 'Offset';
    this.#start.input.placeholder = dated ? 'YYYY-MM-DD' : '0';
    this.#start.show(this.#markedStart ?? '');
    if (marked) this.#length.show(String(marked.length));
  }

  get #markedStart(): string | undefined {
    const marked = this.#marked;
    return marked && (marked.time === undefined ? String(marked.offset) : formatTime(marked.time));
  }

  #parseStart(text: string): Pick<Reference, 'offset' | 'time'> {
    if (text === '') return {};
    // The text alone cannot tell apart values that share a time.
    if (text === this.#markedStart) return { offset: this.#marked!.offset, time: this.#marked!.time };
    return this.#dated ? { time: parsePeriod(text).start } : { offset: parseWholeNumber(text, 0, Infinity) };
  }

  #choose(start: Pick<Reference, 'offset' | 'time'> | undefined): void {
    const length = start && this.#length.read((text) => parseWholeNumber(text, 2, MAX_PATTERN_LENGTH));
    if (length && this.#series !== undefined) this.onChoose({ series: this.#series, length, ...start });
  }
}
