import type { AsyncBuffer, FileMetaData, RowGroup, SchemaTree } from 'hyparquet' with { 'resolution-mode': 'import' };
import { stat } from '../../../base/system/fs.js';
import { esmPackages } from '../../../base/system/load-esm.js';
import type { Series } from '../../../base/types.js';
import { type InputFile, readAll } from '../../source.js';
import { guarded } from '../guarded.js';
import { type ColumnType, STRUCTS } from './column-types.js';
import { readColumnar } from './columnar.js';
import { type Field, flatten, type Values } from './fields.js';
import { decodeColumn, mostGroupRows } from './parquet-pages.js';
import { parquetType, pathToItems } from './parquet-types.js';
import { withWriterTypes } from './parquet-writer-types.js';

function describe(node: SchemaTree): [string, ColumnType, SchemaTree[]] {
  const type = parquetType(node);
  return [node.element.name, type, type === STRUCTS ? node.children : []];
}

/** Of files joined with cat, the last one's footer would be applied to the first one's pages. */
async function refuseJoinedFiles(file: AsyncBuffer, metadata: FileMetaData): Promise<void> {
  let end = 4;
  for (const chunk of metadata.row_groups.flatMap(({ columns }) => columns)) {
    const data = chunk.meta_data;
    const parts = [
      [data?.dictionary_page_offset || data?.data_page_offset, data?.total_compressed_size],
      [data?.bloom_filter_offset, data?.bloom_filter_length],
      [chunk.column_index_offset, chunk.column_index_length],
      [chunk.offset_index_offset, chunk.offset_index_length],
    ];
    end = Math.max(end, ...parts.map(([start, length]) => Number(start ?? 0) + Number(length ?? 0)));
  }
  const before = file.byteLength - 8 - metadata.metadata_length - end;
  if (before >= 4 && Buffer.from(await file.slice(before - 4, before + 4)).toString('latin1') === 'PAR1PAR1') {
    throw new Error('it is several files joined together');
  }
}

async function readField(
  file: AsyncBuffer,
  root: SchemaTree,
  group: RowGroup,
  { path, type }: Field,
  wanted: number,
): Promise<Values> {
  const nodes = [root];
  for (const step of path) nodes.push(nodes.at(-1)!.children[step]);
  if (type.item) nodes.push(...pathToItems(nodes.pop()!)!);
  const node = nodes.at(-1)!;
  const optional = nodes
    .slice(1)
    .map(({ element }) => element.repetition_type)
    .filter((kind) => kind !== 'REQUIRED');
  const [depth, itemDepth] = [optional.length, optional.indexOf('REPEATED') + 1];
  const [chunk, ...twins] = group.columns.filter(({ meta_data }) =>
    node.path.every((name, at) => meta_data?.path_in_schema[at] === name),
  );
  if (chunk === undefined || twins.length > 0) throw new Error('a row group does not have each column exactly once');
  const rows = Number(group.num_rows);
  const values = await decodeColumn(file, chunk.meta_data!, { element: node.element, depth, itemDepth, rows, wanted });
  return (row) => values[row];
}

export async function readParquet(input: InputFile): Promise<Iterable<Series>> {
  const parquet = await esmPackages().parquet();
  const { path, gzipped } = input;
  return guarded('Parquet', input, async () => {
    const seekable = path !== undefined && !gzipped && (await stat(path)).isFile();
    const file: AsyncBuffer = seekable ? await parquet.asyncBufferFromFile(path) : (await readAll(input.chunks)).buffer;
    const metadata = await parquet.parquetMetadataAsync(file, { geoparquet: false });
    await refuseJoinedFiles(file, metadata);
    const root = parquet.parquetSchema(metadata);
    const fields = await withWriterTypes(flatten(root.children, describe), metadata, input);
    const batches = metadata.row_groups.map((group) => {
      const rows = Number(group.num_rows);
      if (!(rows >= 0 && rows <= mostGroupRows())) {
        const advice = 'The file is damaged, or must be saved with smaller row groups.';
        throw input.report.error('LIMIT', `a row group may have ${mostGroupRows()} rows, not ${rows}. ${advice}`);
      }
      const read = (column: number, wanted: number): Promise<Values> =>
        readField(file, root, group, fields[column], wanted);
      return { length: rows, read };
    });
    return readColumnar({ fields, batches }, input);
  });
}
