import { kindOf, type Row } from '../cells/cells.js';
import { varies, type Profile } from '../cells/columns.js';
import { splitUnit } from '../cells/unit.js';

/** A column of one word must give this many numbers before the word is taken for a gap, and not the number for a code. */
const NUMBERS_AFTER_A_WORD = 20;

/** Watches the columns whose first rows say nothing, being empty or all one word, for what they hold further down. */
export class PassedOver {
  #watched: { column: Profile; numbersLeft: number }[];

  constructor(
    candidates: readonly Profile[],
    private readonly missing: readonly string[] | undefined,
    private readonly onData: (column: Profile, kind: 'number' | 'date', place: number) => void,
  ) {
    this.#watched = candidates
      .filter((column) => column.kind === 'missing' || (column.kind === 'text' && !column.declared && !varies(column)))
      .map((column) => ({ column, numbersLeft: column.kind === 'text' ? NUMBERS_AFTER_A_WORD : 1 }));
  }

  get columns(): number[] {
    return this.#watched.map(({ column }) => column.index);
  }

  check(row: Row, place: number): void {
    for (const entry of this.#watched) {
      const { column } = entry;
      const cell = row.cell(column.index);
      if (cell === '' || cell === null || cell === column.cells[0]) continue;
      const found = kindOf(cell, this.missing);
      const kind = found === 'text' && column.kind === 'missing' && splitUnit(cell) ? 'number' : found;
      if (kind === 'missing' || (kind === 'number' && --entry.numbersLeft > 0)) continue;
      this.#watched = this.#watched.filter((other) => other !== entry);
      if (kind === 'number' || kind === 'date') this.onData(column, kind, place);
    }
  }
}
