import { formatCount } from '../../output/format-numbers.js';
import { exactRows, type Answer } from '../data/answer.js';
import type { Opened } from '../data/opening.js';
import { sorted, type Row } from '../data/rows.js';
import { byId, element } from '../dom.js';
import { Latest } from '../latest.js';
import { toCsv } from '../text/csv.js';
import type { Page } from './view.js';

const MOST_EXPORTED = 100_000;
/** Time for the browser to start the download. */
const KEEP_FILE_MS = 60_000;

function download(name: string, text: string): void {
  const link = element('a', '');
  link.download = name;
  link.href = URL.createObjectURL(new Blob([text], { type: 'text/csv' }));
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), KEEP_FILE_MS);
}

/** Saves the results as CSV: the nearest shapes that are listed, or the exact matches, listed or not. */
export class Export {
  readonly #button = byId('export', HTMLButtonElement);
  readonly #status = byId('export-status', HTMLElement);
  readonly #saving = new Latest((error) => {
    this.page.recover(error);
    this.#status.textContent = `Nothing was exported. ${error.message}`;
  });
  /** What a click would save. */
  #results: { opened: Opened; answer: Answer } | 'awaited' | undefined;
  #isRequested = false;

  constructor(private readonly page: Page) {
    this.#button.addEventListener('click', () => {
      this.#isRequested = true;
      this.#saveIfRequested();
    });
  }

  /**
   * Stops an export that is under way. The button stays enabled: pressing it makes a filter that is being typed take
   * effect, and the click that follows is meant for the new answer.
   */
  awaitAnswer(): void {
    this.#saving.cancel();
    this.#results = 'awaited';
    this.#button.disabled = false;
    this.#status.textContent = '';
  }

  offer(opened: Opened, answer: Answer): void {
    this.#results = { opened, answer };
    this.#saveIfRequested();
  }

  /** For a question that has no answer. */
  withdraw(): void {
    this.#results = undefined;
    this.#saveIfRequested();
  }

  #saveIfRequested(): void {
    const results = this.#results;
    if (!this.#isRequested || results === 'awaited') return;
    this.#isRequested = false;
    if (results?.answer.rows.length) this.#saving.start((signal) => this.#save(results.opened, results.answer, signal));
    else this.#status.textContent = 'There is no match to export.';
  }

  async #save(opened: Opened, answer: Answer, signal: AbortSignal): Promise<void> {
    const { source, state } = opened;
    const total = answer.total ?? answer.rows.length;
    let rows: Row[] = answer.rows;
    if (rows.length < total) {
      rows = [];
      for await (const page of exactRows(source, state, answer, MOST_EXPORTED, signal)) {
        // The file needs only the figures, and so many windows would fill the memory.
        for (const row of page) rows.push({ ...row, values: [], times: undefined });
        this.#status.textContent = `Exporting ${formatCount(rows.length)} of ${formatCount(Math.min(total, MOST_EXPORTED))}…`;
      }
    }
    download(
      `${state.index}-${state.find}.csv`,
      toCsv(sorted(rows, state.sort), { steps: state.steps, relative: answer.relative }),
    );
    const cut = `The file has the first ${formatCount(rows.length)} matches. Use filters, or “smi search” for all.`;
    this.#status.textContent = rows.length < total ? cut : '';
  }
}
