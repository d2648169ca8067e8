import type { Ties } from '../../types.js';
import * as api from './data/api.js';
import { byId, onClick, onSubmit } from './dom.js';
import { counted } from './text/format.js';
import { Latest } from './latest.js';
import { readLink, writeLink, type Query } from './state/link.js';
import { Results } from './views/results.js';
import { SeriesView } from './views/series-view.js';
import { parsePattern, ranks } from './data/shape.js';
import { Sketch } from './views/sketch.js';
import { Source } from './data/source.js';

/** Spares the server the shapes that a drag only passes through. */
const SETTLE_MS = 60;
const COPIED_MS = 1500;

const failure = byId('failure', HTMLElement);
const indexChoice = byId('index', HTMLSelectElement);
const numbers = byId('numbers', HTMLInputElement);
const overlap = byId('overlap', HTMLInputElement);
const ties = byId('ties', HTMLSelectElement);
const token = byId('token', HTMLInputElement);

const opening = new Latest(showFailure);
const sketch = new Sketch(byId('sketch', SVGSVGElement), setPattern);
const seriesView = new SeriesView(setPattern);
const results = new Results((series, span) => {
  seriesView.show(series, span);
  byId('browser-title', HTMLElement).closest('section')?.scrollIntoView({ block: 'nearest' });
}, showFailure);

let query = readLink('');
let source: Source | undefined;
let searched: string | undefined;
let settling: number | undefined;

function showPart(part: 'workspace' | 'token-form'): void {
  byId('token-form', HTMLElement).hidden = part !== 'token-form';
  byId('workspace', HTMLElement).hidden = byId('index-choice', HTMLElement).hidden = part !== 'workspace';
}

function showFailure(error: Error): void {
  failure.textContent = error.message;
  searched = undefined;
  if (!(error instanceof api.Unauthorized)) return;
  showPart('token-form');
  token.select();
}

function showNumbersProblem(message: string): void {
  byId('numbers-problem', HTMLElement).textContent = message;
  numbers.ariaInvalid = String(message !== '');
}

function search(): void {
  if (!source) return;
  writeLink(query);
  // Moving a point without passing another leaves the answer as it is.
  const question = JSON.stringify({ ...query, pattern: ranks(query.pattern) });
  if (question === searched) return;
  searched = question;
  results.search(source, query);
}

function change(changes: Partial<Query>): void {
  query = { ...query, ...changes };
  failure.textContent = '';
  showNumbersProblem('');
  sketch.show(query.pattern);
  clearTimeout(settling);
  settling = setTimeout(search, SETTLE_MS);
}

function setPattern(pattern: number[]): void {
  numbers.value = pattern.join(' ');
  change({ pattern });
}

function readNumbers(): void {
  try {
    change({ pattern: parsePattern(numbers.value) });
  } catch (error) {
    showNumbersProblem((error as Error).message);
  }
}

async function open(wanted: Query, signal: AbortSignal): Promise<void> {
  source = searched = undefined;
  const { indexes, limits } = await api.listIndexes(signal);
  const { name } = indexes.find((index) => index.name === wanted.index) ?? indexes[0];
  const index = await api.describeIndex(name, signal);
  source = new Source(index, limits.maxValues);
  query = { ...wanted, index: name };

  indexChoice.replaceChildren(...indexes.map((each) => new Option(each.name, each.name, false, each.name === name)));
  const facts = `${counted(index.length, 'value', 'values')} in ${counted(index.seriesCount, 'series', 'series')}`;
  byId('index-facts', HTMLElement).textContent = facts;
  overlap.checked = query.overlap;
  ties.value = query.ties;
  showPart('workspace');
  seriesView.open(source);
  setPattern(query.pattern);
  if (wanted.index && wanted.index !== name) throw new Error(`No index is named “${wanted.index}”. This is “${name}”.`);
}

async function followLink(signal: AbortSignal): Promise<void> {
  let linked: Query;
  try {
    linked = readLink(location.hash);
  } catch (cause) {
    await open(query, signal);
    throw new Error(`The link's pattern is damaged. ${(cause as Error).message}`, { cause });
  }
  await open(linked, signal);
}

async function copyLink(): Promise<void> {
  const button = byId('copy-link', HTMLButtonElement);
  try {
    await navigator.clipboard.writeText(location.href);
    button.textContent = 'Copied';
  } catch {
    // Browsers offer the clipboard only on HTTPS and localhost.
    button.textContent = 'Copy it from the address bar';
  }
  setTimeout(() => (button.textContent = 'Copy link'), COPIED_MS);
}

numbers.addEventListener('input', readNumbers);
overlap.addEventListener('change', () => change({ overlap: overlap.checked }));
ties.addEventListener('change', () => change({ ties: ties.value as Ties }));
indexChoice.addEventListener('change', () => {
  opening.start((signal) => open({ ...query, index: indexChoice.value }, signal));
});
onClick('add-point', () => sketch.addPoint());
onClick('remove-point', () => sketch.removePoint());
onClick('copy-link', () => void copyLink());
onSubmit('token-form', () => {
  api.rememberToken(token.value.trim());
  opening.start(followLink);
});
addEventListener('hashchange', () => opening.start(followLink));
opening.start(followLink);
