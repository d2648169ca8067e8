// What each series' values are of, so that rows of another column, unit or ticker never join it.
import { createHash } from 'node:crypto';
import { partOf } from '../../store/index-settings.js';
import { namesMatch, plainName, type Quantity } from '../cells/columns.js';
import type { Recipe } from '../options.js';
import { quote, type Report } from '../report.js';
import { textsIn } from './sources.js';

/** Leaves room in what an index can remember. */
const MOST_LISTED_BYTES = 1 << 20;
/** In place of a label that is its series' name. */
const OWN_NAME = '';

/** Short, and keeps no name of a removed series. */
function digestOf(name: string): string {
  return createHash('sha256').update(name).digest('base64url').slice(0, 8);
}

const textIn = (value: unknown): string | undefined => (typeof value === 'string' ? value : undefined);
const plainUnit = (unit: string): string => unit.normalize('NFKC').replace(/\s|(°|deg(rees?)?)(?= ?[CF]$)/g, '');
const isSameName = (one: string, other: string): boolean => namesMatch([one], other) || namesMatch([other], one);

/** The first part of the two that both have, and that differs. */
export function difference(one: Quantity, other: Quantity): keyof Quantity | undefined {
  const tests: [keyof Quantity, (a: string, b: string) => boolean][] = [
    ['column', isSameName],
    ['unit', (a, b) => plainUnit(a) === plainUnit(b)],
    ['label', (a, b) => plainName(a) === plainName(b)],
  ];
  return tests.find(
    ([key, isSame]) => one[key] !== undefined && other[key] !== undefined && !isSame(one[key], other[key]),
  )?.[0];
}

/** The first quantity is that of every series which no other lists. */
export class Quantities {
  readonly #byKey = new Map<string, Quantity>();
  readonly #listed = new Map<string, Quantity>();
  #bytes = 0;
  /** Some series could not be listed, so one that is not may have any quantity. */
  #isFull = false;

  constructor(recipe?: Recipe) {
    const { list, isFull } = partOf(recipe, 'quantities');
    // Version 1 remembered only a column that it had inferred.
    const entries: unknown[] = Array.isArray(list)
      ? list
      : recipe
        ? [{ column: partOf(recipe, 'inferred').column }]
        : [];
    for (const entry of entries) {
      const { column, unit, label, series } = Object(entry) as Record<string, unknown>;
      const quantity = this.#known({ column: textIn(column), unit: textIn(unit), label: textIn(label) });
      for (const digest of textsIn(series)) this.#list(digest, quantity);
    }
    this.#isFull = isFull === true;
  }

  get all(): Quantity[] {
    return [...this.#byKey.values()];
  }

  note(name: string, { column, unit, label }: Quantity): void {
    if (this.#isFull) return;
    const quantity = this.#known({
      column,
      unit,
      label: label !== undefined && plainName(label) === plainName(name) ? OWN_NAME : label,
    });
    if (quantity !== this.#byKey.values().next().value) this.#list(digestOf(name), quantity);
    else if (this.#listed.size > 0) this.#listed.delete(digestOf(name));
    this.#isFull = this.#bytes > MOST_LISTED_BYTES;
  }

  /** Throws unless the rows fit the series. `choseColumn`: the user has said which column stands for the earlier one. */
  check(name: string, given: Quantity, choseColumn: boolean, report: Report): void {
    const listed = this.#listed.size > 0 ? this.#listed.get(digestOf(name)) : undefined;
    const known = listed ?? (this.#isFull ? undefined : this.#byKey.values().next().value);
    if (!known) return;
    const held = { ...known, label: known.label === OWN_NAME ? name : known.label };
    const key = difference(held, choseColumn ? { ...given, column: undefined } : given);
    if (!key) return;
    const [old, own] = [quote(held[key]!), quote(given[key]!)];
    const causes = {
      column: `came from column ${old}, and these rows from ${own}. Pass --column ${own} if that is the same`,
      unit: `is in ${old}, and these rows are in ${own}. Convert them and their unit`,
      label: `is of ${old}, and these rows are of ${own}. Pass --by none if that is the same`,
    };
    throw report.error(
      'COLUMN',
      `series ${quote(name)} ${causes[key]}, or give them a series of their own with --series.`,
    );
  }

  toJson(): Recipe {
    const lists = new Map(this.all.map((quantity): [Quantity, string[]] => [quantity, []]));
    for (const [digest, quantity] of this.#listed) lists.get(quantity)!.push(digest);
    const list = [...lists].map(([quantity, series]) => ({
      ...quantity,
      series: series.length > 0 ? series : undefined,
    }));
    return { list, isFull: this.#isFull || undefined };
  }

  #known(quantity: Quantity): Quantity {
    const key = JSON.stringify(quantity);
    if (!this.#byKey.has(key)) this.#bytes += Buffer.byteLength(key);
    return this.#byKey.get(key) ?? this.#byKey.set(key, quantity).get(key)!;
  }

  #list(digest: string, quantity: Quantity): void {
    this.#listed.set(digest, quantity);
    this.#bytes += digest.length + 3;
  }
}
