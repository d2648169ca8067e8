import { byId } from '../dom.js';

export type Panel = 'shape' | 'data';

/** As in style.css. */
const NARROW = matchMedia('(max-width: 860px)');

/** On a narrow screen one panel shows at a time and the lesser controls fold away, which keeps the results in sight. */
export function foldWhenNarrow(): void {
  const fold = (): void => document.querySelectorAll('details').forEach((details) => (details.open = !NARROW.matches));
  NARROW.addEventListener('change', fold);
  fold();
}

export function turnToPanel(panel: Panel): void {
  byId(`panel-${panel}`, HTMLInputElement).checked = true;
}

/** A wide page has the chart just above the list, and a scroll would move the list under the pointer. */
export function revealData(): void {
  turnToPanel('data');
  if (NARROW.matches) byId('series-chart', HTMLElement).scrollIntoView({ block: 'center' });
}

export function showPart(part: 'workspace' | 'token-form'): void {
  byId('token-form', HTMLElement).hidden = part !== 'token-form';
  byId('workspace', HTMLElement).hidden = byId('index-choice', HTMLElement).hidden = part !== 'workspace';
}
