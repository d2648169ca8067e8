// The columns of text beside the values, which may show that the rows are of several series or units.
import type { Row } from '../cells/cells.js';
import { choiceOf, type Column, labelOf, listColumns, type Quantity } from '../cells/columns.js';
import type { ColumnsPlan } from '../recipe.js';
import { quote, type Report } from '../report.js';
import { BLANK_NAME, Keys, sortedRows, take } from './row-order.js';

/** A column with more names than this is remarks or ids. */
const MOST_NAMES = 1 << 16;

interface Label {
  column: number;
  role: ColumnsPlan['labels'][number]['role'];
  names: string[];
  ids: Uint32Array;
}

/** Whether `keyAt` names series: it parts the rows that share a time, and those are many of the rows that it parts. */
function partsTies(times: Float64Array, order: Uint32Array, keyAt: (at: number) => string, isName: boolean): boolean {
  const counts = new Map<string, number>();
  const atThisTime = new Set<string>();
  let [ties, parted, widest, commonest] = [0, 0, 0, 0];
  for (const [step, at] of order.entries()) {
    const key = keyAt(at);
    if (times[at] !== times[order[step - 1]]) atThisTime.clear();
    else [ties, parted] = [ties + 1, parted + Number(!atThisTime.has(key))];
    widest = Math.max(widest, atThisTime.add(key).size);
    counts.set(key, (counts.get(key) ?? 0) + 1);
    commonest = Math.max(commonest, counts.get(key)!);
  }
  if (isName || parted === 0) return parted > 0;
  const recurs = counts.size <= Math.max(order.length / 2, 2 * widest);
  return recurs && parted >= 0.9 * ties && 2 * parted >= order.length - commonest;
}

export class Labels {
  #open: (Pick<Label, 'column' | 'role'> & { keys: Keys })[];
  #finished: Label[] | undefined;

  constructor(
    private readonly plan: ColumnsPlan,
    private readonly columns: readonly Column[],
    private readonly report: Report,
  ) {
    this.#open = plan.labels.map((label) => ({ ...label, keys: new Keys() }));
  }

  push(row: Row): void {
    for (const { column, keys } of this.#open) {
      keys.push(row.cell(column));
      if (keys.count > MOST_NAMES) this.#open = this.#open.filter((label) => label.keys !== keys);
    }
  }

  /** The unit and the name that the rows of one series all have. Two units or keys are an error. */
  quantityOf(rows: Uint32Array | undefined, placeOf: (at: number) => number): Quantity {
    const quantity: Quantity = {};
    for (const { column, role, names, ids } of this.#labels) {
      if (role === 'other') continue;
      const [own, blank] = [names.length > 1 ? take(ids, rows) : ids.subarray(0, 1), names.indexOf(BLANK_NAME)];
      const first = own.find((id) => id !== blank);
      const other = own.findIndex((id) => id !== blank && id !== first);
      if (other < 0 && first !== undefined) quantity[role === 'unit' ? 'unit' : 'label'] ??= names[first];
      if (other >= 0 && role === 'key' && !rows) {
        const cause = `column ${labelOf(this.columns[column], column)} names ${quote(names[first!])} and ${quote(names[own[other]])}`;
        const advice = `Pass ${this.#byFlags([column])} for a series each, or --by none if they are one.`;
        throw this.report.error('AMBIGUOUS', `${cause}. ${advice}`, placeOf(other));
      }
      if (other < 0 || role !== 'unit') continue;
      const cause = `column ${labelOf(this.columns[column], column)} gives two units, ${quote(names[first!])} and ${quote(names[own[other]])}`;
      const advice = `Convert the values to one, or pass ${this.#byFlags([column])} for a series each.`;
      throw this.report.error('VALUE', `${cause}. ${advice}`, placeOf(other));
    }
    return quantity;
  }

  /** Throws if a column, or all together, tell apart the rows that have the same time. */
  refuseSeveralSeries(times: Float64Array, rows: Uint32Array | undefined, placeOf: (at: number) => number): void {
    const varied = this.#labels
      .map((label) => ({ ...label, ids: take(label.ids, rows) }))
      .filter(({ ids }) => ids.some((id) => id !== ids[0]));
    if (varied.length === 0) return;
    const order = sortedRows(times);
    const parts = (some: Label[], isName = false): boolean =>
      partsTies(times, order, (at) => some.map(({ ids }) => ids[at]).join(), isName);
    const choices = [...varied.map((label) => [label]), ...varied.slice(1).map((_, at) => varied.slice(0, at + 2))];
    const found = choices.find((some) => parts(some)) ?? choices.find((some) => parts(some, some[0].role !== 'other'));
    if (!found) return;
    const indexes = found.map(({ column }) => column);
    const cause = `some rows have the same time, and differ in ${listColumns(this.columns, indexes)}`;
    const orNone = this.plan.by.length === 0 ? ', or --by none if they are one series' : '';
    const place = placeOf(order.find((at, step) => times[at] === times[order[step - 1]])!);
    throw this.report.error('AMBIGUOUS', `${cause}. Pass ${this.#byFlags(indexes)} for a series each${orNone}.`, place);
  }

  get #labels(): Label[] {
    return (this.#finished ??= this.#open.map(({ column, role, keys }) => ({ column, role, ...keys.finish() })));
  }

  #byFlags(more: readonly number[]): string {
    return [...this.plan.by, ...more].map((column) => `--by ${choiceOf(this.columns, column)}`).join(' ');
  }
}
