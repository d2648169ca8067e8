import { setImmediate } from 'node:timers/promises';
import { isCoded, throwIfAborted } from '../../../base/errors.js';
import type { Series } from '../../../base/types.js';
import { addRow } from '../../apply/table.js';
import type { Cell, Row } from '../../cells/cells.js';
import { findColumn, labelOf, listColumns, SAMPLE_ROWS, type Shape } from '../../cells/columns.js';
import { byColumns, chosenColumns, type ColumnChoice } from '../../options.js';
import type { InputFile } from '../../source.js';
import { createTable } from '../create-table.js';
import { LISTS, STRUCTS } from './column-types.js';
import { type Batch, type Columnar, columnOf, converterFor, type Field, holdsNumbers, type Values } from './fields.js';
import { listsToRead, readLists } from './list-columns.js';

function refusal(fields: readonly Field[], column: number, { report }: InputFile): Error {
  const { name, type } = fields[column];
  const inner = [...fields.keys()].filter((other) => fields[other].name.startsWith(`${name}.`));
  const advice =
    type === STRUCTS
      ? `Choose one of their fields: ${listColumns(fields.map(columnOf), inner)}.`
      : `Choose another column, or save it with ${type.refused === LISTS.refused ? 'a row for each item' : 'a plainer type'}.`;
  const subject = `column ${labelOf(columnOf(fields[column]), column)}`;
  return report.error('COLUMN', `${subject} holds ${type.refused}, which cannot be read. ${advice}`);
}

/** A column that cannot be read is a fault only if it is used, and then it is read again. */
async function sampleOf(batch: Batch, column: number, toCell: (stored: unknown) => Cell): Promise<Cell[]> {
  const length = Math.min(batch.length, SAMPLE_ROWS);
  try {
    const values = await batch.read(column, length);
    return Array.from({ length }, (_, row) => toCell(values(row)));
  } catch {
    return new Array<Cell>(length).fill(null);
  }
}

function attempt<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function settles(shape: Shape, file: InputFile): boolean {
  const silent = { ...file, report: file.report.muted() };
  return attempt(() => createTable(shape, silent)) !== undefined;
}

/** With no column chosen, a lone column of numbers goes before any in a struct or a list, but those are named. */
function shapeToChooseFrom(whole: Shape, fields: readonly Field[], file: InputFile): Shape {
  const width = fields.filter(({ path }) => path.length === 1).length;
  const outer = { columns: whole.columns.slice(0, width), sample: whole.sample.map((row) => row.slice(0, width)) };
  const shape = width < fields.length && !settles(whole, file) && settles(outer, file) ? outer : whole;
  const passed = [...fields.keys()].filter((column) =>
    column < shape.columns.length ? fields[column].type.refused === LISTS.refused : fields[column].type !== STRUCTS,
  );
  const isChoice = passed.some((column) => holdsNumbers(fields[column].type.item ?? fields[column].type));
  const advice = isChoice ? ' Pass --column for numbers among it.' : '';
  if (passed.length > 0) file.report.notice(`nested data is left out: ${listColumns(whole.columns, passed)}.${advice}`);
  return shape;
}

export async function readColumnar(source: Columnar, file: InputFile): Promise<Iterable<Series>> {
  const { options, report } = file;
  const batches = source.batches.filter(({ length }) => length > 0);
  if (batches.length === 0) return [{ name: '', values: new Float64Array(0) }];
  report.unit = 'row';
  const fields = options.rows ? source.fields.filter(({ path }) => path.length === 1) : source.fields;
  const columns = fields.map(columnOf);
  // The table says what is wrong with a name, which may also be the key of a folder.
  const find = (choices: readonly ColumnChoice[]): number[] =>
    choices.flatMap((choice) => attempt(() => findColumn(columns, choice, '', report.muted())) ?? []);
  const chosen = find(chosenColumns(options));
  const lists = listsToRead(fields, chosen, file);
  if (lists.length > 0) return readLists({ fields, batches }, lists, file);
  const unreadable = [...chosen, ...find([byColumns(options), options.time || []].flat())].find(
    (column) => fields[column].type.refused,
  );
  if (unreadable !== undefined) throw refusal(fields, unreadable, file);
  const converters = fields.map((field, at) => converterFor(field, chosen.includes(at) || fields.length === 1, file));
  const sample = Array.from({ length: Math.min(batches[0].length, SAMPLE_ROWS) }, (): Cell[] => []);
  for (const [column, { type }] of fields.entries()) {
    const cells = type.refused ? undefined : await sampleOf(batches[0], column, converters[column]);
    sample.forEach((row, at) => row.push(cells ? cells[at] : type.toCell(undefined)));
  }

  const shape =
    options.column !== undefined ? { columns, sample } : shapeToChooseFrom({ columns, sample }, fields, file);
  const table = createTable(shape, file);
  const data: Values[] = [];
  let [at, place, lastColumn] = [0, 0, 0];
  const row: Row = {
    width: shape.columns.length,
    cell: (column) => converters[(lastColumn = column)](data[column](at)),
    nanos: (column) => fields[column].type.toNanos!(data[column](at) ?? 0n),
  };
  for (const batch of batches) {
    await setImmediate();
    throwIfAborted(options.signal);
    for (const column of table.used) {
      data[column] = fields[column].type.refused ? () => true : await batch.read(column, batch.length);
    }
    try {
      for (at = 0; at < batch.length; at++) addRow(table, row, ++place);
    } catch (error) {
      // For want of any other, the table took such a column for its values.
      const isRefused = isCoded(error) && error.code === 'ERR_SMI_INPUT_VALUE' && fields[lastColumn].type.refused;
      throw isRefused ? refusal(fields, lastColumn, file) : error;
    }
  }
  return table.finish();
}
