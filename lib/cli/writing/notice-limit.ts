import { countOf } from '../../output/format-numbers.js';

const MOST_ALIKE = 5;

/** Passes on the first few notices of each wording, so that thousands of files do not bury one that differs. */
export class NoticeLimit {
  readonly #counts = new Map<string, { count: number; last: string }>();

  constructor(private readonly show: (notice: string) => void) {}

  readonly onNotice = (notice: string): void => {
    const wording = notice.slice(notice.indexOf(': ') + 1).replace(/(name|series is|prefix) "[^"]*"/g, '');
    const count = (this.#counts.get(wording)?.count ?? 0) + 1;
    this.#counts.set(wording, { count, last: notice });
    if (count <= MOST_ALIKE) this.show(notice);
  };

  finish(): void {
    for (const { count, last } of this.#counts.values()) {
      const unseen = count - MOST_ALIKE - 1;
      if (unseen >= 0) this.show(unseen > 0 ? `${last} The same holds for ${countOf(unseen, 'more file')}.` : last);
    }
  }
}
