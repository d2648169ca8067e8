import type { AsyncBuffer, ParquetParsers, SchemaElement } from 'hyparquet' with { 'resolution-mode': 'import' };
import { stat } from '../../system/fs.js';
import type { Series } from '../../types.js';
import { readAll, type InputFile } from '../source.js';
import { toCell, type Cell } from '../table/cells.js';
import type { Column } from '../table/columns.js';
import { decimalCell, guarded, readColumnar } from './columnar.js';
import { checkColumn, mostGroupRows } from './parquet-check.js';

const IN_MILLISECONDS: Partial<ParquetParsers> = {
  timestampFromMilliseconds: Number,
  timestampFromMicroseconds: (micros) => Number(micros) / 1000,
  timestampFromNanoseconds: (nanos) => Number(nanos / 1000n) / 1000,
  dateFromDays: (days) => days * 86_400_000,
};

function declaredBy({ type, converted_type, logical_type }: SchemaElement): Column['declared'] {
  const meaning = logical_type?.type ?? converted_type ?? '';
  if (type === 'INT96' || /^(DATE|TIMESTAMP)/.test(meaning)) return 'date';
  if (type === 'FLOAT') return 'float32';
  return type === 'DOUBLE' || type === 'INT32' || type === 'INT64' ? 'number' : undefined;
}

function bigEndianInteger(bytes: Uint8Array): bigint {
  return BigInt.asIntN(bytes.length * 8, BigInt(`0x0${Buffer.from(bytes).toString('hex')}`));
}

/** The library rounds decimals of more than 53 bits, so the schema is changed to have it give their digits. */
function converterFor(element: SchemaElement): (value: unknown) => Cell {
  const { converted_type, logical_type } = element;
  if (converted_type !== 'DECIMAL' && logical_type?.type !== 'DECIMAL') {
    return (value) => toCell(value instanceof Uint8Array ? Buffer.from(value).toString() : value);
  }
  const scale = logical_type?.type === 'DECIMAL' ? logical_type.scale : (element.scale ?? 0);
  element.converted_type = element.logical_type = undefined;
  return (value) => {
    if (value === null || value === undefined) return null;
    return decimalCell(value instanceof Uint8Array ? bigEndianInteger(value) : (value as number | bigint), scale);
  };
}

export async function readParquet(input: InputFile): Promise<Series[]> {
  const [parquet, codecs] = await Promise.all([import('hyparquet'), import('hyparquet-compressors')]);
  const compressors = {
    ...codecs.compressors,
    // The codec fails on an empty page, such as the dictionary of a column of nulls.
    LZ4_RAW: (bytes: Uint8Array, length: number) =>
      length === 0 ? new Uint8Array(0) : codecs.decompressLz4Raw(bytes, length),
  };
  const { path, gzipped } = input;
  return guarded('Parquet', input, async () => {
    const seekable = path !== undefined && !gzipped && (await stat(path)).isFile();
    const file: AsyncBuffer = seekable ? await parquet.asyncBufferFromFile(path) : (await readAll(input.chunks)).buffer;
    const metadata = await parquet.parquetMetadataAsync(file);
    const elements = parquet.parquetSchema(metadata).children.map(({ element }) => element);
    const columns = elements.map((element) => ({ names: [element.name], declared: declaredBy(element) }));
    const converters = elements.map(converterFor);
    const scan = await parquet.parquetScan({ file, metadata, compressors, parsers: IN_MILLISECONDS, utf8: false });
    let rowsBefore = 0;
    const batches = metadata.row_groups.map((group) => {
      const rows = Number(group.num_rows);
      if (!(rows >= 0 && rows <= mostGroupRows())) {
        const advice = 'The file is damaged, or must be saved with smaller row groups.';
        throw input.report.error('LIMIT', `a row group may have ${mostGroupRows()} rows, not ${rows}. ${advice}`);
      }
      const range = { rowStart: rowsBefore, rowEnd: (rowsBefore += rows) };
      const read = async (column: number): Promise<ArrayLike<unknown>> => {
        const { name, num_children, repetition_type } = elements[column];
        // Nested data is never a number or a time, so it is not decoded.
        if (num_children || repetition_type === 'REPEATED') return new Array<unknown>(rows).fill([]);
        // The library would decode every chunk of that name and await one, leaving another's failure unhandled.
        const [chunk, ...twins] = group.columns.flatMap(({ meta_data }) =>
          meta_data?.path_in_schema[0] === name ? [meta_data] : [],
        );
        if (chunk === undefined || twins.length > 0)
          throw new Error('a row group does not have each column exactly once');
        await checkColumn(file, chunk, { rows, optional: repetition_type !== 'REQUIRED', compressors });
        return scan.readColumn({ ...range, column: name });
      };
      return { length: rows, read };
    });
    return readColumnar({ columns, batches, toCell: (column) => converters[column] }, input);
  });
}
