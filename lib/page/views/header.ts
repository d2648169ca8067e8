import { countOf } from '../../output/format-numbers.js';
import type { Opened } from '../data/opening.js';
import { byId } from '../dom.js';
import { isDrawing } from '../state/state.js';
import type { View } from './view.js';

const COPIED_MS = 2000;

async function copyLink(button: HTMLButtonElement): Promise<void> {
  try {
    await navigator.clipboard.writeText(location.href);
    button.textContent = 'Copied';
  } catch {
    // Browsers offer the clipboard only on HTTPS and localhost.
    button.textContent = 'Copy it from the address bar';
  }
  setTimeout(() => (button.textContent = 'Copy link'), COPIED_MS);
}

/** The choice of index, the link, and the title by which the browser's history lists the page. */
export class Header implements View {
  readonly #choice = byId('index', HTMLSelectElement);
  #names: string[] = [];

  constructor(onChoose: (index: string) => void) {
    this.#choice.addEventListener('change', () => onChoose(this.#choice.value));
    const copy = byId('copy-link', HTMLButtonElement);
    copy.addEventListener('click', () => void copyLink(copy));
  }

  show({ names, source: { index }, state: { pattern } }: Opened): void {
    if (names !== this.#names) this.#choice.replaceChildren(...names.map((name) => new Option(name, name)));
    this.#names = names;
    this.#choice.value = index.name;
    const facts = `${countOf(index.length, 'value')} in ${countOf(index.seriesCount, 'series', 'series')}`;
    byId('index-facts', HTMLElement).textContent = facts;
    document.title = `${isDrawing(pattern) ? 'A sketch' : pattern.series} in ${index.name} · Find a shape`;
  }
}
