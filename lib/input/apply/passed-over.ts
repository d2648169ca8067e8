import { kindOf, type Row } from '../cells/cells.js';
import { splitUnit } from '../cells/unit.js';
import type { ColumnsPlan } from '../recipe.js';

/** A column of one word must give this many numbers before the word is taken for a gap, and not the number for a code. */
const NUMBERS_AFTER_A_WORD = 20;

export type Undecided = ColumnsPlan['undecided'][number];

/** Watches the columns whose first rows say nothing, being empty or all one word, for what they hold further down. */
export class PassedOver {
  #watched: (Undecided & { numbersLeft: number })[];

  constructor(
    undecided: readonly Undecided[],
    private readonly missing: readonly string[] | undefined,
    private readonly onData: (column: Undecided, kind: 'number' | 'date', place: number) => void,
  ) {
    this.#watched = undecided.map((each) => ({
      ...each,
      numbersLeft: each.word === undefined ? 1 : NUMBERS_AFTER_A_WORD,
    }));
  }

  check(row: Row, place: number): void {
    for (const entry of this.#watched) {
      const cell = row.cell(entry.column);
      if (cell === '' || cell === null || cell === entry.word) continue;
      const found = kindOf(cell, this.missing);
      const kind = found === 'text' && entry.word === undefined && splitUnit(cell) ? 'number' : found;
      if (kind === 'missing' || (kind === 'number' && --entry.numbersLeft > 0)) continue;
      this.#watched = this.#watched.filter((other) => other !== entry);
      if (kind === 'number' || kind === 'date') this.onData(entry, kind, place);
    }
  }
}
