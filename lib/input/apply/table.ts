import type { Row } from '../cells/cells.js';
import type { Read } from '../recipe.js';

/** Takes the rows of any tabular format and makes series of them. */
export interface Table {
  /** The columns that it looks at, and those among them that must hold numbers or times. */
  readonly used: readonly number[];
  readonly parsed: readonly number[];
  /** Every row must have a time. */
  readonly needsTimes: boolean;
  /** Adds nothing, and gives false, if the row lacks the time that it needs. */
  offer(row: Row, place: number): boolean;
  /** For a row that `offer` did not take. */
  refusal(row: Row, place: number): Error;
  /** Whether the row's time carries on from the rows so far. */
  continuesWith(row: Row): boolean;
  /** Whether all the row's cells for the time are empty. */
  lacksTime(row: Row): boolean;
  /** Makes each series when it is asked for, so that a great many never exist at once. */
  finish(): Iterable<Read>;
}

/** For a format that has no notes or totals among its rows. */
export function addRow(table: Table, row: Row, place: number): void {
  if (!table.offer(row, place)) throw table.refusal(row, place);
}
