import { Body } from '../apply/body.js';
import { tableFor } from '../apply/plan-table.js';
import type { Table } from '../apply/table.js';
import { ANY_SUMMARY, isData, kindOf, type Row } from '../cells/cells.js';
import type { Shape } from '../cells/columns.js';
import type { TableLayout } from '../cells/text-rows.js';
import { splitUnit } from '../cells/unit.js';
import type { Read } from '../recipe.js';
import { inOwnDialect } from '../sniff/fit-recipe.js';
import { planTable } from '../sniff/table-plan.js';
import type { InputFile, Partition } from '../source.js';

function withPartition(shape: Shape, partition: Partition, file: InputFile): Table {
  const keys = partition.filter(([key]) => !shape.columns.some(({ names }) => names.includes(key)));
  const cells = keys.map(([, value]) => value);
  const width = shape.columns.length;
  const whole = {
    ...shape,
    columns: [...shape.columns, ...keys.map(([key]) => ({ names: [key], fromPath: true }))],
    sample: shape.sample.map((row) => [...shape.columns.map((_, column) => row[column] ?? null), ...cells]),
  };
  const table = tableFor(planTable(whole, file), file);
  const extend = (row: Row): Row => ({
    width: width + cells.length,
    cell: (column) => (column < width ? row.cell(column) : cells[column - width]),
    nanos: (column) => row.nanos?.(column) ?? 0,
  });
  return {
    used: table.used.filter((column) => column < width),
    parsed: table.parsed,
    needsTimes: table.needsTimes,
    offer: (row, place) => table.offer(extend(row), place),
    refusal: (row, place) => table.refusal(extend(row), place),
    continuesWith: (row) => table.continuesWith(extend(row)),
    lacksTime: (row) => table.lacksTime(extend(row)),
    finish: () => table.finish(),
  };
}

/** Settles a plan from the first rows, and gives the table that reads all rows by it. */
export function createTable(shape: Shape, given: InputFile): Table {
  const file = inOwnDialect(given, shape.delimiter);
  if (file.partition?.length && !file.options.rows) return withPartition(shape, file.partition, file);
  return tableFor(planTable(shape, file), file);
}

function mayBeData(cells: readonly string[]): boolean {
  return !ANY_SUMMARY.test(cells[0]) && cells.some((cell) => isData(kindOf(cell)) || splitUnit(cell));
}

/** For text or a sheet, which may have notes and totals. A lone row of numbers is one series. */
export function startBody(layout: TableLayout, file: InputFile): [body: Body, finish: () => Iterable<Read>] {
  const { rows, column, allColumns, by, time } = file.options;
  const { columns, delimiter } = layout;
  const all = layout.body.map(({ cells }) => cells);
  // In a short table, its notes and totals would outweigh the rows.
  const sample = all.slice(0, all.findLastIndex(mayBeData) + 1 || undefined);
  const isOneList = all.length === 1 && sample[0].length > 2 && layout.headers.length === 0;
  const asRow =
    isOneList && !rows && !column && !allColumns && !by && !time && sample[0].every((cell) => kindOf(cell) !== 'date');
  const reader = asRow
    ? { ...file, options: { ...file.options, rows: true, skipColumns: file.options.skipColumns ?? 0 } }
    : file;
  const body = new Body(createTable({ columns, sample, delimiter }, reader), layout, reader);
  const finish = (): Iterable<Read> => {
    if (!asRow) return body.finish();
    const series = [...body.finish()];
    return series.length === 1 ? [{ ...series[0], name: '' }] : series;
  };
  return [body, finish];
}
