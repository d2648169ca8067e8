// Parquet and Arrow files that hold a series a row, as a list, with labels in the other columns.
import { setImmediate } from 'node:timers/promises';
import { throwIfAborted } from '../../../base/errors.js';
import type { Series } from '../../../base/types.js';
import { nameIn } from '../../apply/row-order.js';
import { addRow, type Table } from '../../apply/table.js';
import { ArrayRow, type Cell } from '../../cells/cells.js';
import { findColumn, labelOf, listColumns, SAMPLE_ROWS } from '../../cells/columns.js';
import { isWide, loneBy } from '../../options.js';
import type { InputFile } from '../../source.js';
import { createTable } from '../create-table.js';
import { type Columnar, columnOf, converterFor, type Field, holdsNumbers, type Values } from './fields.js';

const LABEL_NAME = /(^|[._\s])(id|index|no|code|label|class)$|^__index_level_\d+__$/i;
const NAME_NAME = /(^|[._\s])(id|name|symbol|ticker|key)$/i;

/** The lists to read as series: those that are chosen, or else any, if all other numbers are labels. */
export function listsToRead(fields: readonly Field[], chosen: readonly number[], { options }: InputFile): number[] {
  const lists = [...fields.keys()].filter((at) => holdsNumbers(fields[at].type.item));
  if (options.column !== undefined) return chosen.every((at) => lists.includes(at)) ? [...chosen] : [];
  return fields.some(({ name, type }) => holdsNumbers(type) && !LABEL_NAME.test(name)) ? [] : lists;
}

/** The column that names the series, and the list that has their times. */
function companions(fields: readonly Field[], { options, report }: InputFile): { by: number; time: number } {
  const columns = fields.map(columnOf);
  const choice = loneBy(options, report);
  const by =
    choice === undefined
      ? fields.findIndex(({ name, type }) => !type.refused && NAME_NAME.test(name))
      : findColumn(columns, choice, '--by', report);
  if (fields[by]?.type.refused) throw report.error('COLUMN', `--by cannot take ${fields[by].type.refused}.`);
  if (options.time === false) return { by, time: -1 };
  if (options.time === undefined) return { by, time: fields.findIndex(({ type }) => type.item?.declared === 'date') };
  const [time, ...more] = [options.time].flat().map((each) => findColumn(columns, each, '--time', report));
  if (fields[time].type.item && more.length === 0) return { by, time };
  throw report.error('COLUMN', 'the values are in lists, so --time must name one column of lists too.');
}

export async function readLists(
  { fields, batches }: Columnar,
  lists: number[],
  file: InputFile,
): Promise<Iterable<Series>> {
  const { options, report } = file;
  const outer = fields.map(columnOf);
  if (lists.length > 1 && !isWide(options)) {
    const advice = 'Choose with --column, or pass --all-columns.';
    throw report.error('COLUMN', `several columns hold lists of numbers: ${listColumns(outer, lists)}. ${advice}`);
  }
  const { by, time } = companions(fields, file);
  const naming = by < 0 ? '' : `, named by column ${labelOf(outer[by], by)}`;
  report.notice(`each row's list in ${listColumns(outer, lists)} is a series${naming}.`);

  // The items become the rows of a table whose first column is their series' name.
  const sources = [...lists.filter((list) => list !== time), ...(time < 0 ? [] : [time])];
  const items = sources.map((at) => ({ ...fields[at], type: fields[at].type.item! }));
  const converters = items.map((item) => converterFor(item, true, file));
  const columns = [{ names: [], declared: 'text' as const }, ...items.map(columnOf)];
  const values = items.slice(0, time < 0 ? undefined : -1).map((_, at) => at + 2);
  const own = { by: 1, column: isWide(options) ? values : 2, time: time >= 0 && columns.length };
  const reader = { ...file, options: { ...options, ...own, allColumns: false, rows: false, skipColumns: 0 } };
  const toName = by < 0 ? undefined : converterFor(fields[by], false, file);
  const taken = new Set<string>();
  let [table, place] = [undefined as Table | undefined, 0];
  for (const batch of batches) {
    await setImmediate();
    throwIfAborted(options.signal);
    const data: Values[] = [];
    for (const column of by < 0 ? sources : [...sources, by]) data[column] = await batch.read(column, batch.length);
    for (let row = 0; row < batch.length; row++) {
      const label = toName ? nameIn(toName(data[by](row))) : String(place + 1);
      place++;
      // Only --by joins rows.
      const name = !options.by && taken.has(label) ? `${label}/${place}` : label;
      if (toName) taken.add(label);
      const stored = sources.map((column) => (data[column](row) ?? []) as ArrayLike<unknown>);
      const { length } = stored[0];
      if (stored.some((list) => list.length !== length))
        throw report.error('FORMAT', 'the lists differ in length.', place);
      if (length === 0) report.noticeOnce('rows with no samples are left out.', place);
      const cellsAt = (at: number): Cell[] => [name, ...stored.map((list, column) => converters[column](list[at]))];
      for (let at = 0; at < length; at++) {
        table ??= createTable(
          { columns, sample: Array.from({ length: Math.min(length, SAMPLE_ROWS) }, (_, first) => cellsAt(first)) },
          reader,
        );
        const nanos = (column: number): number => items[column - 1].type.toNanos!(stored[column - 1][at] ?? 0n);
        addRow(table, Object.assign(new ArrayRow(cellsAt(at)), { nanos }), place);
      }
    }
  }
  return table?.finish() ?? [{ name: '', values: new Float64Array(0) }];
}
