import { dateOf } from '../../base/time/calendar.js';
import { ArrayRow, type Cell, kindOf, type Row } from '../cells/cells.js';
import type { GridPlan, TablePlan } from '../recipe.js';
import type { InputFile } from '../source.js';
import { ColumnTable } from './column-table.js';
import { RowTable } from './row-table.js';
import type { Table } from './table.js';
import { monthIn } from './time-reader.js';

/** Blocks of columns that each have times of their own, read as one table. */
function sideBySide(tables: readonly Table[]): Table {
  let refusing = tables[0];
  return {
    used: [...new Set(tables.flatMap(({ used }) => used))],
    parsed: tables.flatMap(({ parsed }) => parsed),
    needsTimes: true,
    offer: (row, place) => tables.every((table) => (refusing = table).offer(row, place)),
    refusal: (row, place) => refusing.refusal(row, place),
    continuesWith: (row) => tables[0].continuesWith(row),
    lacksTime: (row) => tables.every((table) => table.lacksTime(row)),
    *finish() {
      for (const table of tables) yield* table.finish();
    },
  };
}

/** A row for each of a grid row's cells: its keys, its part of the time, its value and its series' name. */
export function unfoldRow({ keys, first, parts, by }: GridPlan, row: Row): Cell[][] {
  const start = keys.map((column) => row.cell(column));
  const name = by === undefined ? null : row.cell(by);
  const isNoDay = (day: Cell): boolean =>
    start.length === 2 && Number(day) > 28 && Number.isNaN(dateOf(Number(start[0]), monthIn(start[1]), Number(day)));
  return parts.flatMap((part, at) => (isNoDay(part) ? [] : [[...start, part, row.cell(first + at), name]]));
}

export function gridColumns({ keys, first, parts, by }: GridPlan): number[] {
  return [...keys, ...parts.map((_, at) => first + at), ...(by === undefined ? [] : [by])];
}

function unfolding(grid: GridPlan, table: Table): Table {
  const used = gridColumns(grid);
  let last: Row = new ArrayRow([]);
  return {
    used,
    parsed: used,
    needsTimes: table.needsTimes,
    offer: (row, place) =>
      used.every((column) => kindOf(row.cell(column)) === 'missing') ||
      unfoldRow(grid, row).every((cells) => table.offer((last = new ArrayRow(cells)), place)),
    refusal: (_, place) => table.refusal(last, place),
    continuesWith: (row) => table.continuesWith(new ArrayRow(unfoldRow(grid, row)[0])),
    lacksTime: () => false,
    finish: () => table.finish(),
  };
}

/** The table that reads by the plan. */
export function tableFor(plan: TablePlan, file: InputFile): Table {
  if (plan.kind === 'rows') return new RowTable(plan.columns, plan.rows, file);
  if (plan.kind === 'grid') return unfolding(plan.grid, new ColumnTable(plan, plan.block, file));
  const tables = plan.blocks.map((block) => new ColumnTable(plan, block, file));
  return tables.length > 1 ? sideBySide(tables) : tables[0];
}
