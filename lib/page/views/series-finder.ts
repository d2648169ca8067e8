import { formatCount } from '../../output/format-numbers.js';
import type { Source } from '../data/source.js';
import { byId, element, onKeys, setAttributes } from '../dom.js';
import { Latest } from '../latest.js';
import { onDiscardDrafts } from './drafts.js';
import type { Page } from './view.js';

const MOST_OFFERED = 50;

/** A combobox that finds series by part of a name, in any case. The server does the finding: there may be millions. */
export class SeriesFinder {
  #source: Source | undefined;
  readonly #input: HTMLInputElement;
  readonly #list = element('ul', 'offers');
  readonly #finding = new Latest((error) => this.page.recover(error) || this.#offer([], error.message));

  #names: string[] = [];
  #active = 0;
  #text = '';
  #sought = '';
  /** Set from a keystroke until its offers arrive. Enter then waits for them, and does not take an older offer. */
  #pending: { chooseFirst: boolean } | undefined;

  constructor(
    id: string,
    private readonly page: Page,
    private readonly onChoose: (name: string) => void,
  ) {
    const input = (this.#input = byId(id, HTMLInputElement));
    setAttributes(this.#list, {
      id: `${id}-offers`,
      role: 'listbox',
      'aria-label': 'Series',
      tabindex: -1,
      hidden: '',
    });
    setAttributes(input, { role: 'combobox', 'aria-autocomplete': 'list', 'aria-controls': this.#list.id });
    input.ariaExpanded = 'false';
    input.closest('.finder')!.append(this.#list);
    input.addEventListener('focus', () => input.select());
    input.addEventListener('mousedown', (event) => {
      if (!this.#list.hidden || this.#pending) return;
      // The browser would put the caret inside the name, and the next one would be typed into it.
      event.preventDefault();
      input.focus();
      input.select();
    });
    input.addEventListener('click', () => this.#list.hidden && !this.#pending && this.#find(''));
    onDiscardDrafts(() => this.#close());
    input.addEventListener('input', () => this.#find(input.value.trim()));
    input.addEventListener('blur', () => this.#close());
    // Keeps the focus in the input, whose blur would close the list before the click.
    this.#list.addEventListener('mousedown', (event) => event.preventDefault());
    onKeys(input, {
      ArrowDown: () => (this.#list.hidden ? this.#find('') : this.#activate(this.#active + 1)),
      ArrowUp: () => this.#activate(this.#active - 1),
      Enter: () => (this.#pending ? (this.#pending.chooseFirst = true) : this.#choose(this.#active)),
      Escape: () => this.#close(),
    });
  }

  /** What was sought in another version of the index is sought again, and an Enter that was waiting still counts. */
  set source(source: Source) {
    if (source === this.#source) return;
    this.#source = source;
    if (this.#pending ?? !this.#list.hidden) this.#find(this.#sought, this.#pending?.chooseFirst);
  }

  /** `text` is what the input holds while nothing is being typed. */
  show(text: string): void {
    const changed = text !== this.#text;
    this.#text = text;
    if (changed && this.#list.hidden && !this.#pending) this.#rest();
  }

  /** The name is selected, so that the next one replaces it. */
  #rest(): void {
    this.#input.value = this.#text;
    if (document.activeElement === this.#input) this.#input.select();
  }

  #find(text: string, chooseFirst = false): void {
    this.#sought = text;
    this.#pending = { chooseFirst };
    this.#finding.start(async (signal) => {
      const source = this.#source!;
      const { series, found = source.index.seriesCount } = await source.findSeries(text, MOST_OFFERED);
      signal.throwIfAborted();
      const rest = found > series.length ? `${formatCount(found - series.length)} more. Type to narrow them.` : '';
      this.#offer(
        series.map(({ name }) => name),
        found === 0 ? `No series has “${text}” in its name.` : rest,
      );
    });
  }

  #offer(names: string[], note: string): void {
    const chooseFirst = this.#pending?.chooseFirst;
    this.#pending = undefined;
    this.#names = names;
    const options = names.map((name, at) => {
      const option = setAttributes(element('li', '', name), { id: `${this.#list.id}-${at}`, role: 'option' });
      option.addEventListener('click', () => this.#choose(at));
      return option;
    });
    this.#list.replaceChildren(
      ...options,
      ...(note ? [setAttributes(element('li', 'quiet', note), { role: 'none' })] : []),
    );
    this.#list.hidden = false;
    this.#input.ariaExpanded = 'true';
    this.#activate(0);
    if (chooseFirst) this.#choose(0);
  }

  #activate(wanted: number): void {
    this.#active = Math.max(0, Math.min(wanted, this.#names.length - 1));
    this.#list.querySelectorAll('[role=option]').forEach((option, at) => {
      option.ariaSelected = String(at === this.#active);
      if (at !== this.#active) return;
      this.#input.setAttribute('aria-activedescendant', option.id);
      option.scrollIntoView({ block: 'nearest' });
    });
  }

  #choose(at: number): void {
    const name = this.#names.at(at);
    if (name === undefined) return;
    this.#close();
    this.onChoose(name);
  }

  #close(): void {
    this.#finding.cancel();
    this.#pending = undefined;
    this.#names = [];
    this.#list.hidden = true;
    this.#input.ariaExpanded = 'false';
    this.#input.removeAttribute('aria-activedescendant');
    this.#rest();
  }
}
