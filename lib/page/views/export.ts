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
  #results: { opened: Opened; answer: Answer } | undefined;

  constructor(private readonly page: Page) {
    this.#button.addEventListener('click', () => this.#saving.start((signal) => this.#save(signal)));
  }

  offer(opened: Opened, answer: Answer): void {
    this.#results = { opened, answer };
    this.#button.disabled = answer.rows.length === 0;
  }

  /** Also stops an export that is under way. */
  withdraw(): void {
    this.#saving.cancel();
    this.#button.disabled = true;
    this.#status.textContent = '';
  }

  async #save(signal: AbortSignal): Promise<void> {
    const { opened, answer } = this.#results!;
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
