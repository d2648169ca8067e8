import type { Cell } from '../cells/cells.js';
import { quote, type Report } from '../report.js';
import type { ColumnValues } from './value-column.js';

/** The rows of one series. Without `rows`, all of the table's. */
export interface Group {
  name: string;
  rows?: Uint32Array;
}

export const BLANK_NAME = '(blank)';

export function nameIn(cell: Cell): string {
  // The round trip frees the name from the large string it is a slice of.
  return Buffer.from(String(cell ?? '').normalize()).toString() || BLANK_NAME;
}

/** Names that are typed by hand, and so may be misspelled, are few. */
const MOST_NAMES_COMPARED = 50_000;

/** Numbers the names in a column, in order of first appearance. */
export class Keys {
  readonly #ids = new Map<string, number>();
  #idOfRow = new Uint32Array(64);
  #length = 0;
  #lastKey: Cell | undefined;
  #lastId = 0;

  get count(): number {
    return this.#ids.size;
  }

  push(key: Cell): void {
    if (key !== this.#lastKey) {
      this.#lastKey = key;
      this.#lastId = this.#ids.get(String(key)) ?? this.#idOf(nameIn(key));
    }
    // A new array is all zeros, so a column of one name takes no memory.
    if (this.#lastId > 0) {
      if (this.#length >= this.#idOfRow.length) this.#resize(2 * this.#length);
      this.#idOfRow[this.#length] = this.#lastId;
    }
    this.#length++;
  }

  /** Hands its memory over. */
  finish(): { names: string[]; ids: Uint32Array } {
    if (this.#length > this.#idOfRow.length) this.#resize(this.#length);
    const all = { names: [...this.#ids.keys()], ids: this.#idOfRow.subarray(0, this.#length) };
    this.#ids.clear();
    this.#idOfRow = new Uint32Array(0);
    return all;
  }

  #resize(length: number): void {
    const larger = new Uint32Array(length);
    larger.set(this.#idOfRow);
    this.#idOfRow = larger;
  }

  #idOf(name: string): number {
    if (!this.#ids.has(name)) this.#ids.set(name, this.#ids.size);
    return this.#ids.get(name)!;
  }
}

export function warnOfLookalikes(names: readonly string[], report: Report): void {
  const seen = new Map<string, string>();
  for (const name of names) {
    const loose = name
      .normalize('NFKC')
      .toLowerCase()
      .replace(/\s|\.$/g, '');
    const other = seen.get(loose);
    if (other) return report.notice(`${quote(other)} and ${quote(name)} look alike but are separate series.`);
    if (seen.size < MOST_NAMES_COMPARED) seen.set(loose, name);
  }
}

/** Can be gone through more than once. All groups share one array, since there may be millions. */
export function groupsOf(keys: Keys, report: Report): Iterable<Group> {
  const { names, ids } = keys.finish();
  const starts = new Uint32Array(names.length + 1);
  for (let row = 0; row < ids.length; row++) starts[ids[row]]++;
  for (let id = 1; id < starts.length; id++) starts[id] += starts[id - 1];
  const rows = new Uint32Array(ids.length);
  for (let row = ids.length - 1; row >= 0; row--) rows[--starts[ids[row]]] = row;
  warnOfLookalikes(names, report);
  return {
    *[Symbol.iterator]() {
      for (const [id, name] of names.entries()) yield { name, rows: rows.subarray(starts[id], starts[id + 1]) };
    },
  };
}

export function pick<Items extends ColumnValues | Uint32Array>(items: Items, rows: Uint32Array | undefined): Items {
  if (!rows) return items;
  const picked = new (items.constructor as new (length: number) => Items)(rows.length);
  for (let at = 0; at < rows.length; at++) picked[at] = items[rows[at]];
  return picked;
}

/** Like `pick` for ascending rows, but gives a view where they follow one another, as those of a key mostly do. */
export function take<Items extends ColumnValues | Uint32Array>(items: Items, rows: Uint32Array | undefined): Items {
  const isRun = rows !== undefined && rows[rows.length - 1] - rows[0] === rows.length - 1;
  return isRun ? (items.subarray(rows[0], rows[0] + rows.length) as Items) : pick(items, rows);
}

export interface Trend {
  direction: 'rising' | 'falling' | 'mixed';
  /** For `mixed`, the first step against the way most steps go. */
  breakAt: number;
  /** The first time that equals the one before it, or 0. */
  repeatAt: number;
}

export function trendOf(times: Float64Array): Trend {
  let [rises, falls, firstRise, firstFall, repeatAt] = [0, 0, 0, 0, 0];
  for (let at = 1; at < times.length; at++) {
    if (times[at] > times[at - 1] && rises++ === 0) firstRise = at;
    if (times[at] < times[at - 1] && falls++ === 0) firstFall = at;
    if (times[at] === times[at - 1]) repeatAt ||= at;
  }
  const direction = falls === 0 ? 'rising' : rises === 0 ? 'falling' : 'mixed';
  return { direction, breakAt: rises >= falls ? firstFall : firstRise, repeatAt };
}

/** Rows with equal times keep their order. */
export function sortedRows(times: Float64Array): Uint32Array {
  return Uint32Array.from(times.keys()).sort((one, other) => times[one] - times[other] || one - other);
}

/** Advice that would leave a newest-first file backwards, so it is given only where the times rise. */
export function orNoTimes(times: Float64Array): string {
  let lead = 0;
  for (let at = 1; at < times.length; at++) lead += Math.sign(times[at] - times[at - 1]) || 0;
  if (lead < 0) return '';
  return `, or --time none to keep the order of the file${lead === 0 ? ' if its oldest row comes first' : ''}`;
}
