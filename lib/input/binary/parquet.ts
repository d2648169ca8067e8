import { stat } from 'node:fs/promises';
import type { AsyncBuffer, ParquetParsers, SchemaElement } from 'hyparquet' with { 'resolution-mode': 'import' };
import type { Series } from '../../types.js';
import { readAll, type InputFile } from '../source.js';
import { toCell, type Cell } from '../table/cells.js';
import type { Column } from '../table/columns.js';
import { decimalCell, guarded, readColumnar } from './columnar.js';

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
  const [parquet, { compressors }] = await Promise.all([import('hyparquet'), import('hyparquet-compressors')]);
  const { path, gzipped } = input;
  return guarded('Parquet', input, async () => {
    const seekable = path !== undefined && !gzipped && (await stat(path)).isFile();
    const file: AsyncBuffer = seekable ? await parquet.asyncBufferFromFile(path) : (await readAll(input.chunks)).buffer;
    const metadata = await parquet.parquetMetadataAsync(file);
    const elements = parquet.parquetSchema(metadata).children.map(({ element }) => element);
    const columns = elements.map((element) => ({ names: [element.name], declared: declaredBy(element) }));
    const converters = elements.map(converterFor);
    const scan = await parquet.parquetScan({ file, metadata, compressors, parsers: IN_MILLISECONDS, utf8: false });
    const batches = scan.ranges.map((range) => ({
      length: range.rowEnd - range.rowStart,
      read: (column: number) => scan.readColumn({ ...range, column: elements[column].name }),
    }));
    return readColumnar({ columns, batches, toCell: (column) => converters[column] }, input);
  });
}
