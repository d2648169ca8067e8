import { countOf } from '../../output/format-numbers.js';
import { sparkline } from '../charts/sparkline.js';
import { shapesQuestion } from '../data/answer.js';
import type { Opened } from '../data/opening.js';
import { button, byId, element } from '../dom.js';
import { Latest } from '../latest.js';
import type { Page, View } from './view.js';

const COMPACT = new Intl.NumberFormat('en-US', { notation: 'compact' });

/** The commonest shapes within the filters. A click searches for one, and finds as many as it says. */
export class CommonShapes implements View {
  readonly #list = byId('common-shapes', HTMLElement);
  readonly #length = byId('common-length', HTMLSelectElement);
  readonly #counting = new Latest((error) => this.page.recover(error) || this.#say(error.message));

  constructor(private readonly page: Page) {
    this.#length.addEventListener('change', () => page.change({ common: Number(this.#length.value) }));
  }

  show({ source, state }: Opened): void {
    this.#length.value = String(state.common);
    const body = shapesQuestion(state);
    this.#counting.startFor([source.key, body], async (signal) => {
      this.#say('Counting…');
      const { shapes } = await source.ask('shapes', body, signal);
      if (shapes.length === 0) this.#say('No window to count.');
      else this.#list.replaceChildren(...shapes.map(({ shape, count }) => this.#button(shape, count)));
    });
  }

  #say(text: string): void {
    this.#list.replaceChildren(element('span', 'quiet', text));
  }

  #button(points: number[], count: number): HTMLButtonElement {
    const search = (): void => this.page.change({ pattern: { points }, find: 'exact', overlap: undefined });
    const created = button('common-shape', search, sparkline(points), COMPACT.format(count));
    created.title = created.ariaLabel = `${points.join(' ')}: ${countOf(count, 'time')}`;
    return created;
  }
}
