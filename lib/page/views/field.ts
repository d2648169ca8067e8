import { byId } from '../dom.js';
import { onDiscardDrafts } from './drafts.js';

/** What is wrong with each field. Several fields may share the element that says so. */
const problems = new Map<Field, string>();

/** A text input that says what is wrong with its text, in the element that its `aria-errormessage` names. */
export class Field {
  readonly input: HTMLInputElement;
  readonly #problem: HTMLElement;
  #shown: string | undefined;

  constructor(id: string) {
    this.input = byId(id, HTMLInputElement);
    this.#problem = byId(this.input.getAttribute('aria-errormessage')!, HTMLElement);
    onDiscardDrafts(() => this.set(this.#shown ?? this.input.defaultValue));
  }

  /** `accept` throws to refuse the text. */
  on(event: 'input' | 'change', accept: (text: string) => void): this {
    this.input.addEventListener(event, () => this.read(accept));
    return this;
  }

  /** Gives undefined if `parse` throws. */
  read<Value>(parse: (text: string) => Value): Value | undefined {
    try {
      this.#flag('');
      return parse(this.input.value.trim());
    } catch (error) {
      this.#flag((error as Error).message);
      return undefined;
    }
  }

  /** Leaves what is being typed alone, unless the state has another text than before. */
  show(text: string): void {
    if (text !== this.#shown) this.set(text);
  }

  set(text: string): void {
    this.input.value = this.#shown = text;
    this.#flag('');
  }

  /** Takes `text` as shown, while keeping the user's own spelling of it. */
  keep(text: string): void {
    this.#shown = text;
  }

  #flag(message: string): void {
    if (message === '') problems.delete(this);
    else problems.set(this, message);
    const sharing = [...problems].filter(([field]) => field.#problem === this.#problem);
    const text = sharing.map(([, problem]) => problem).join(' ');
    // An alert that is written again is read out again.
    if (text !== this.#problem.textContent) this.#problem.textContent = text;
    this.input.ariaInvalid = String(message !== '');
  }
}
