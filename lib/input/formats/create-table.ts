import type { Row } from '../cells/cells.js';
import type { Shape, Table } from '../apply/column-table.js';

/** The `key=value` folders that a file lies in. They are columns which the file itself leaves out. */
export type Partition = readonly (readonly [key: string, value: string])[];

/** Makes a table of the file's columns and the partition's, and gives it rows with both. */
export function withPartition(shape: Shape, partition: Partition, create: (shape: Shape) => Table): Table {
  const keys = partition.filter(([key]) => !shape.columns.some(({ names }) => names.includes(key)));
  const cells = keys.map(([, value]) => value);
  const width = shape.columns.length;
  const table = create({
    ...shape,
    columns: [...shape.columns, ...keys.map(([key]) => ({ names: [key], fromPath: true }))],
    sample: shape.sample.map((row) => [...shape.columns.map((_, column) => row[column] ?? null), ...cells]),
  });
  const extend = (row: Row): Row => ({
    width: width + cells.length,
    cell: (column) => (column < width ? row.cell(column) : cells[column - width]),
    nanos: (column) => row.nanos?.(column) ?? 0,
  });
  return {
    used: table.used.filter((column) => column < width),
    needsTimes: table.needsTimes,
    add: (row, place) => table.add(extend(row), place),
    continuesWith: (row) => table.continuesWith(extend(row)),
    lacksTime: (row) => table.lacksTime?.(extend(row)) ?? false,
    finish: () => table.finish(),
  };
}
