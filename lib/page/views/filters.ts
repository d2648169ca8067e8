import type { Ties } from '../../types.js';
import { isFiltered } from '../data/answer.js';
import type { Opened } from '../data/opening.js';
import { button, byId, element, onClick, setAttributes } from '../dom.js';
import { allowsOverlap, isDrawing } from '../state/state.js';
import { parseLeastRange, parsePeriod } from '../text/parse.js';
import { Field } from './field.js';
import { SeriesFinder } from './series-finder.js';
import type { Page, View } from './view.js';

/** The controls that say which windows count as matches. */
export class Filters implements View {
  readonly #finder: SeriesFinder;
  readonly #from = this.#textFilter('from', 'from', parsePeriod);
  readonly #to = this.#textFilter('to', 'to', parsePeriod);
  readonly #leastRange = this.#textFilter('least-range', 'leastRange', parseLeastRange);
  readonly #past = byId('past', HTMLInputElement);
  readonly #overlap = byId('overlap', HTMLInputElement);
  readonly #ties = byId('ties', HTMLSelectElement);
  #within: string[] = [];

  constructor(private readonly page: Page) {
    const { change } = page;
    this.#finder = new SeriesFinder('within', page, (name) =>
      change({ within: [...new Set([...this.#within, name])] }),
    );
    for (const find of ['nearest', 'exact'] as const) {
      byId(`find-${find}`, HTMLInputElement).addEventListener('change', () => change({ find }));
    }
    this.#past.addEventListener('change', () => change({ past: this.#past.checked }));
    this.#overlap.addEventListener('change', () => change({ overlap: this.#overlap.checked }));
    this.#ties.addEventListener('change', () => change({ ties: this.#ties.value as Ties }));
    onClick('clear-filters', () => {
      for (const field of [this.#from, this.#to, this.#leastRange]) field.set('');
      change({ within: [], from: '', to: '', leastRange: '', past: false });
    });
  }

  show({ source, state, dated }: Opened): void {
    byId(`find-${state.find}`, HTMLInputElement).checked = true;
    this.#finder.source = source;
    this.#showWithin(state.within);
    byId('within-choice', HTMLElement).hidden = source.index.seriesCount < 2 && state.within.length === 0;
    this.#from.show(state.from);
    this.#to.show(state.to);
    byId('dates', HTMLElement).hidden = !dated && !state.from && !state.to;
    this.#leastRange.show(state.leastRange);
    // A drawing has no place in time.
    this.#past.disabled = isDrawing(state.pattern);
    this.#past.checked = state.past && !this.#past.disabled;
    this.#overlap.checked = allowsOverlap(state);
    this.#ties.value = state.ties;
    byId('ties-choice', HTMLElement).hidden = state.find !== 'exact';
    byId('clear-filters', HTMLElement).hidden = byId('filters-on', HTMLElement).hidden = !isFiltered(state);
  }

  #textFilter(id: string, key: 'from' | 'to' | 'leastRange', check: (text: string) => unknown): Field {
    return new Field(id).on('change', (text) => {
      if (text !== '') check(text);
      this.page.change({ [key]: text });
    });
  }

  #showWithin(names: string[]): void {
    if (names === this.#within) return;
    this.#within = names;
    const input = byId('within', HTMLInputElement);
    input.placeholder = names.length > 0 ? 'add a series' : 'all series';
    const chips = names.map((name) => {
      const remove = (): void => {
        this.page.change({ within: names.filter((other) => other !== name) });
        input.focus();
      };
      return setAttributes(button('chip', remove, element('span', '', name), '×'), { 'aria-label': `Remove ${name}` });
    });
    byId('within-names', HTMLElement).replaceChildren(...chips);
  }
}
