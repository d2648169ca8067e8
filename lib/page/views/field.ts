import { byId } from '../dom.js';

/** A text input that says what is wrong with its text, in the element that its `aria-errormessage` names. */
export class Field {
  readonly input: HTMLInputElement;
  readonly #problem: HTMLElement;
  #shown: string | undefined;

  constructor(id: string) {
    this.input = byId(id, HTMLInputElement);
    this.#problem = byId(this.input.getAttribute('aria-errormessage')!, HTMLElement);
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
    // Fields may share the element, and each clears only its own message.
    if (message !== '' || this.input.ariaInvalid === 'true') this.#problem.textContent = message;
    this.input.ariaInvalid = String(message !== '');
  }
}
