import { formatCount } from '../../output/format-numbers.js';
import { sparkline } from '../charts/sparkline.js';
import type { Answer } from '../data/answer.js';
import { sorted, type Row } from '../data/rows.js';
import { byId, element, onKeys } from '../dom.js';
import { COLUMNS, type Column, type Reference, type Sort, type State } from '../state/state.js';
import { formatAmount, formatChange, formatScore, formatTime } from '../text/format.js';

export interface TableEvents {
  onSort: (sort: Sort) => void;
  onChoose: (row: Row) => void;
  /** The row under the pointer, or else the chosen one. */
  onHighlight: (row: Row | undefined) => void;
}

/** So many characters at the end of a name are never cut, since that is where long names tend to differ. */
const KEPT_ENDING = 6;
/** Classes that each give up something for width, in the order in which they are tried. */
const SAVINGS = ['small-shapes', 'no-range', 'no-shapes', 'wrapped'];

function nameButton(name: string): HTMLButtonElement {
  const characters = Array.from(new Intl.Segmenter().segment(name), ({ segment }) => segment);
  const ending = characters.splice(-KEPT_ENDING).join('');
  const parts = characters.length > 2 ? [characters.join(''), ending] : [name];
  const button = element('button', 'plain', ...parts.map((part) => element('span', '', part)));
  button.title = button.ariaLabel = name;
  button.dir = 'auto';
  return button;
}

function isAt(row: Row, place: Pick<Reference, 'series' | 'offset'> | undefined): boolean {
  return row.series === place?.series && row.offset === place.offset;
}

/** A time of day goes on a line of its own, which leaves room for the other columns. */
function startCell({ offset, time }: Row): HTMLElement {
  const [day, clock] = time === undefined ? [formatCount(offset)] : formatTime(time).split(' ');
  return element('td', '', day, ...(clock ? [' ', element('div', 'quiet', clock)] : []));
}

function scoreCell(row: Row, { pattern, bySize }: Answer): HTMLElement {
  if (row.score < 1 || bySize) return element('td', 'figure', formatScore(row.score));
  return element('td', 'figure', element('span', 'badge', isAt(row, pattern.origin) ? 'itself' : 'exact'));
}

/** The matches as a list that can be sorted. It is one stop for Tab, and the arrow keys move within it. */
export class MatchTable {
  readonly #body = byId('matches', HTMLTableSectionElement);
  readonly #list = byId('match-list', HTMLElement);
  #answer: Answer | undefined;
  #sort: Sort | undefined;
  #rows: readonly Row[] = [];
  #chosen: Row | undefined;

  constructor(private readonly events: TableEvents) {
    for (const column of COLUMNS) {
      this.#header(column).addEventListener('click', () => {
        const usual = column !== 'series' && column !== 'start';
        events.onSort({ column, descending: this.#sort?.column === column ? !this.#sort.descending : usual });
      });
    }
    this.#body.addEventListener('pointerleave', () => events.onHighlight(this.#chosen));
    this.#body.addEventListener('focusout', () => events.onHighlight(this.#chosen));
    new ResizeObserver(() => requestAnimationFrame(() => this.#fit())).observe(this.#list);
    onKeys(this.#body, {
      ArrowDown: () => this.#moveFocus(1),
      ArrowUp: () => this.#moveFocus(-1),
      Home: () => this.#moveFocus(-Infinity),
      End: () => this.#moveFocus(Infinity),
    });
  }

  show(answer: Answer, { sort: wanted, match, steps, find }: State): void {
    const sort = wanted ?? (find === 'nearest' ? { column: 'score', descending: true } : undefined);
    if (answer !== this.#answer || JSON.stringify(sort) !== JSON.stringify(this.#sort)) {
      [this.#answer, this.#sort, this.#rows] = [answer, sort, sorted(answer.rows, sort)];
      this.#body.replaceChildren(...this.#rows.map((row, at) => this.#line(row, at, answer.relative)));
      for (const column of COLUMNS) {
        const direction = sort?.descending ? 'descending' : 'ascending';
        this.#header(column).ariaSort = column === sort?.column ? direction : null;
      }
      byId('change-name', HTMLElement).textContent = `After ${formatCount(steps)}`;
      byId('start-name', HTMLElement).textContent = answer.rows.some(({ time }) => time !== undefined)
        ? 'Start'
        : 'Offset';
      this.#fit();
    }
    this.#chosen = this.#rows.find((row) => isAt(row, match));
    this.#rows.forEach((row, at) => (this.#body.rows[at].ariaCurrent = row === this.#chosen ? 'true' : null));
    this.events.onHighlight(this.#chosen);
  }

  focusRow(at: number): void {
    this.#buttons.at(Math.max(0, Math.min(at, this.#rows.length - 1)))?.focus();
  }

  clear(): void {
    this.#answer = undefined;
    this.#body.replaceChildren();
  }

  /** Measured, because the width that the figures need depends on the data. */
  #fit(): void {
    const list = this.#list;
    list.classList.remove(...SAVINGS);
    for (const saving of SAVINGS) if (list.scrollWidth > list.clientWidth) list.classList.add(saving);
  }

  get #buttons(): HTMLButtonElement[] {
    return [...this.#body.querySelectorAll('button')];
  }

  #header(column: Column): HTMLElement {
    return byId(`by-${column}`, HTMLTableCellElement);
  }

  #moveFocus(distance: number): void {
    this.focusRow(this.#buttons.indexOf(document.activeElement as HTMLButtonElement) + distance);
  }

  #line(row: Row, at: number, relative: boolean): HTMLTableRowElement {
    const name = nameButton(row.series);
    name.tabIndex = at === 0 ? 0 : -1;
    name.addEventListener('focus', () => {
      for (const other of this.#buttons) other.tabIndex = other === name ? 0 : -1;
      this.events.onHighlight(row);
    });
    const trend = !row.change ? '' : row.change > 0 ? ' rose' : ' fell';
    const line = element(
      'tr',
      'match',
      element('td', '', sparkline(row.values, row.length)),
      element('td', 'name', name),
      startCell(row),
      scoreCell(row, this.#answer!),
      element('td', 'figure roomy', formatAmount(row.range, relative)),
      element('td', `figure${trend}`, formatChange(row.change, relative)),
    );
    line.addEventListener('click', () => this.events.onChoose(row));
    // A row that scrolls under a resting pointer gets `pointerenter`, but nobody pointed at it.
    line.addEventListener('pointermove', () => this.events.onHighlight(row));
    return line;
  }
}
