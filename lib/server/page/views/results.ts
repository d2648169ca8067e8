import type { Match, SearchReply } from '../../replies.js';
import * as api from '../data/api.js';
import { drawChart } from '../charts/chart.js';
import { byId, element, onClick } from '../dom.js';
import { counted, formatNumber, formatTime } from '../text/format.js';
import { Latest } from '../latest.js';
import type { Query } from '../state/link.js';
import type { Source, Span, Stretch } from '../data/source.js';

/** Fetched in one go, because a search cannot resume after its last match. */
const MOST_MATCHES = 240;
const CARDS_AT_A_TIME = 12;
const LEAST_CONTEXT = 8;

interface Listing {
  source: Source;
  patternLength: number;
  matches: Match[];
}

interface Card {
  match: Match;
  span: Span;
  stretch: Stretch;
}

async function loadCard({ source, patternLength }: Listing, match: Match, signal: AbortSignal): Promise<Card> {
  const span = { from: match.offset, to: match.offset + patternLength };
  const room = Math.max(0, Math.floor((source.maxValues - patternLength) / 2));
  const context = Math.min(Math.max(LEAST_CONTEXT, patternLength), room);
  const series = await source.series(match.series, signal);
  const stretch = await source.read(series, { from: span.from - context, to: span.to + context }, signal);
  return { match, span, stretch };
}

function noteOn({ count, truncated }: SearchReply): string {
  if (truncated) return `${formatNumber(count)} of them can be viewed here.`;
  return count === 0 ? 'Try fewer points.' : '';
}

/** The count, and the matches as small charts. */
export class Results {
  readonly #section = byId('results', HTMLElement);
  readonly #count = byId('count', HTMLElement);
  readonly #note = byId('count-note', HTMLElement);
  readonly #list = byId('matches', HTMLOListElement);
  readonly #more = byId('more', HTMLButtonElement);
  readonly #searching = new Latest((error) => this.#fail(error));
  #listing: Listing | undefined;
  #chartRemovers: (() => void)[] = [];

  constructor(
    private readonly onChoose: (series: string, span: Span) => void,
    private readonly onFailure: (error: Error) => void,
  ) {
    onClick('more', () => this.#searching.join((signal) => this.#showMore(signal)));
  }

  search(source: Source, query: Query): void {
    this.#section.ariaBusy = 'true';
    this.#listing = undefined;
    this.#searching.start(async (signal) => {
      await Promise.all([this.#showCount(query, signal), this.#showMatches(source, query, signal)]);
      this.#section.ariaBusy = 'false';
    });
  }

  async #showCount(query: Query, signal: AbortSignal): Promise<void> {
    const { count } = await api.count(query, signal);
    this.#count.textContent = counted(count, 'match', 'matches');
  }

  async #showMatches(source: Source, query: Query, signal: AbortSignal): Promise<void> {
    const reply = await api.search(query, MOST_MATCHES, signal);
    const listing = { source, patternLength: query.pattern.length, matches: reply.matches };
    const cards = await this.#loadCards(listing, 0, signal);
    this.#clear();
    this.#note.textContent = noteOn(reply);
    this.#append(listing, cards);
  }

  async #showMore(signal: AbortSignal): Promise<void> {
    const listing = this.#listing;
    if (!listing) return;
    // Until the cards arrive, a second click has nothing to add.
    this.#listing = undefined;
    const shown = this.#list.children.length;
    this.#append(listing, await this.#loadCards(listing, shown, signal));
    this.#list.children[shown].querySelector('button')?.focus();
  }

  #loadCards(listing: Listing, first: number, signal: AbortSignal): Promise<Card[]> {
    const matches = listing.matches.slice(first, first + CARDS_AT_A_TIME);
    return Promise.all(matches.map((match) => loadCard(listing, match, signal)));
  }

  #append(listing: Listing, cards: Card[]): void {
    cards.forEach((card) => this.#addCard(card));
    this.#listing = listing;
    this.#more.hidden = this.#list.children.length === listing.matches.length;
  }

  #addCard({ match: { series, offset, time }, span, stretch }: Card): void {
    const place = `offset ${formatNumber(offset)}`;
    const when = element('span', 'quiet', time === undefined ? place : formatTime(time));
    const chart = element('span', 'chart');
    const button = element(
      'button',
      'card match',
      element('span', 'row spread', element('strong', '', series), when),
      chart,
    );
    button.title = `${series}, ${place}`;
    button.addEventListener('click', () => this.onChoose(series, span));
    this.#list.append(element('li', '', button));
    this.#chartRemovers.push(drawChart(chart, { stretch, marked: span }));
  }

  #clear(): void {
    for (const remove of this.#chartRemovers.splice(0)) remove();
    this.#list.replaceChildren();
    this.#note.textContent = '';
    this.#more.hidden = true;
  }

  #fail(error: Error): void {
    this.#searching.cancel();
    this.#clear();
    this.#count.textContent = 'No answer';
    this.#section.ariaBusy = 'false';
    this.onFailure(error);
  }
}
