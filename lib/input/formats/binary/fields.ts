import { missingNumbers } from '../../../base/parse-number.js';
import type { Cell } from '../../cells/cells.js';
import type { Column } from '../../cells/columns.js';
import type { InputFile } from '../../source.js';
import { BOOLEAN, type ColumnType } from './column-types.js';

/** Gives a row's value as stored, or null. */
export type Values = (row: number) => unknown;

export interface Batch {
  length: number;
  /** Only the first `rows` rows will be asked for. */
  read(column: number, rows: number): Values | Promise<Values>;
}

/** A column, or a field of a struct. */
export interface Field<Node = unknown> {
  name: string;
  type: ColumnType;
  /** Its place among the columns, and then in each struct on the way to it. */
  path: readonly number[];
  node?: Node;
}

/** A file that stores its table column by column. */
export interface Columnar {
  fields: readonly Field[];
  batches: readonly Batch[];
}

/** The fields of structs come after all columns, so that a column's number is its place in the file. */
export function flatten<Node>(
  columns: readonly Node[],
  describe: (node: Node) => [name: string, type: ColumnType, children: readonly Node[]],
): Field<Node>[] {
  const queue = columns.map((node, at) => ({ node, prefix: '', path: [at] }));
  const fields: Field<Node>[] = [];
  for (const { node, prefix, path } of queue) {
    const [name, type, children] = describe(node);
    fields.push({ name: prefix + name, type, path, node });
    children.forEach((child, at) => queue.push({ node: child, prefix: `${prefix}${name}.`, path: [...path, at] }));
  }
  return fields;
}

export function columnOf({ name, type: { declared, local, nanos, zone } }: Field): Column {
  return { names: name ? [name] : [], declared, local, nanos, zone };
}

export function converterFor({ type }: Field, holdsValues: boolean, { options }: InputFile): (stored: unknown) => Cell {
  // −999.9 as a narrow float is not −999.9 as a double.
  const gaps = type.round ? missingNumbers(options.missing).map((number) => type.round!(number)) : [];
  const toCell = type === BOOLEAN && holdsValues ? Number : (stored: unknown) => type.toCell(stored);
  return (stored) => {
    if (stored === undefined) throw new Error('a column has fewer values than rows');
    if (stored === null) return null;
    const cell = toCell(stored);
    return gaps.length > 0 && gaps.includes(cell as number) ? null : cell;
  };
}

export function holdsNumbers(type: ColumnType | undefined): boolean {
  return type?.declared === 'number' || type?.declared === 'float32';
}
