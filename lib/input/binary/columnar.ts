import { setImmediate } from 'node:timers/promises';
import { isCoded, throwIfAborted } from '../../errors.js';
import type { Series } from '../../types.js';
import { escape } from '../report.js';
import type { InputFile } from '../source.js';
import type { Cell } from '../table/cells.js';
import type { Column } from '../table/columns.js';
import { createTable } from '../table/row-table.js';
import { SAMPLE_ROWS } from '../table/table.js';

export interface Batch {
  length: number;
  read(column: number): ArrayLike<unknown> | Promise<ArrayLike<unknown>>;
}

/** A file that stores its table column by column. */
export interface Columnar {
  columns: readonly Column[];
  batches: readonly Batch[];
  toCell(column: number): (value: unknown) => Cell;
}

/** Through text, so that it is rounded once, and a large whole number not at all. */
export function decimalCell(unscaled: number | bigint, scale: number): Cell {
  return scale === 0 ? String(unscaled) : Number(`${unscaled}e${-scale}`);
}

/** Words whatever a library throws on a file that it cannot read. */
export async function guarded<Result>(format: string, file: InputFile, read: () => Promise<Result>): Promise<Result> {
  try {
    return await read();
  } catch (error) {
    if (isCoded(error)) throw error;
    const cause = escape(String(error instanceof Error ? error.message : error).slice(0, 200));
    throw file.report.error(
      'FORMAT',
      `this is damaged, or not ${format} that can be read: ${cause}.`,
      undefined,
      error,
    );
  }
}

export async function readColumnar(source: Columnar, file: InputFile): Promise<Series[]> {
  const { columns } = source;
  const batches = source.batches.filter(({ length }) => length > 0);
  if (batches.length === 0) return [{ name: '', values: new Float64Array(0) }];
  file.report.unit = 'row';
  const converters = columns.map((_, column) => source.toCell(column));
  const sample = Array.from({ length: Math.min(batches[0].length, SAMPLE_ROWS) }, (): Cell[] => []);
  for (const column of columns.keys()) {
    const values = await batches[0].read(column);
    sample.forEach((cells, row) => cells.push(converters[column](values[row])));
  }

  const table = createTable({ columns, sample }, file);
  let place = 0;
  for (const batch of batches) {
    await setImmediate();
    throwIfAborted(file.options.signal);
    const data: ArrayLike<unknown>[] = [];
    for (const column of table.used) {
      data[column] = await batch.read(column);
      if (data[column].length !== batch.length) throw file.report.error('FORMAT', 'the columns differ in length.');
    }
    let at = 0;
    const row = { width: columns.length, cell: (column: number) => converters[column](data[column][at]) };
    for (; at < batch.length; at++) table.add(row, ++place);
  }
  return table.finish();
}
