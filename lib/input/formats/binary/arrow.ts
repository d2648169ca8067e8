import type * as Flechette from '@uwdata/flechette' with { 'resolution-mode': 'import' };
import { esmPackages } from '../../../base/system/load-esm.js';
import type { Series } from '../../../base/types.js';
import { type InputFile, readAll } from '../../source.js';
import { guarded } from '../guarded.js';
import { checkArrow } from './arrow-check.js';
import { arrowType } from './arrow-types.js';
import { type ColumnType, STRUCTS } from './column-types.js';
import { readColumnar } from './columnar.js';
import { type Batch, type Field, flatten, type Values } from './fields.js';
import { decodeLz4Frame } from './lz4.js';
import { periodType } from './periods.js';

type Part = Flechette.Batch<unknown>;

function cannotEncode(): never {
  throw new Error('This codec only decodes.');
}

/** `path` leads through structs, any of which may be null. */
function valuesAt(part: Part, path: readonly number[], length: number): Values {
  if (part.length !== length) throw new Error('its columns differ in length');
  if (path.length === 0) return (row) => part.at(row);
  const inner = valuesAt(part.children[path[0]] as Part, path.slice(1), length);
  return part.nullCount ? (row) => (part.isValid(row) ? inner(row) : null) : inner;
}

function batchesOf(table: Flechette.Table, fields: readonly Field<Flechette.Field>[]): Batch[] {
  return table.getChildAt(0).data.map(({ length }, batch) => ({
    length,
    read(column) {
      const [top, ...path] = fields[column].path;
      return valuesAt(table.getChildAt(top).data[batch], path, length);
    },
  }));
}

export async function readArrow(file: InputFile): Promise<Iterable<Series>> {
  const [arrow, { decompressZstd }] = await Promise.all([esmPackages().arrow(), esmPackages().compressors()]);
  const decoders = [
    [arrow.CompressionType.LZ4_FRAME, decodeLz4Frame],
    [arrow.CompressionType.ZSTD, (bytes: Uint8Array) => decompressZstd(bytes).slice()],
  ] as const;
  // The registry is shared with the rest of the program, whose own codecs stay.
  for (const [type, decode] of decoders) {
    if (!arrow.getCompressionCodec(type)) arrow.setCompressionCodec(type, { decode, encode: cannotEncode });
  }
  const describe = ({ name, type, metadata }: Flechette.Field): [string, ColumnType, Flechette.Field[]] => {
    const found = periodType(metadata) ?? arrowType(arrow, type, metadata?.get('ARROW:extension:name'));
    return [name ?? '', found, found === STRUCTS ? (type as Flechette.StructType).children : []];
  };

  return guarded('Arrow', file, async () => {
    const exactly = { useBigInt: true, useBigIntTimestamp: true, useDecimalInt: true };
    const tables = checkArrow(await readAll(file.chunks)).map((stream) => arrow.tableFromIPC(stream, exactly));
    if (!tables[0]?.schema.fields.length) throw new Error('it has no columns');
    const layouts = tables.map(({ schema }) => JSON.stringify(schema.fields));
    if (layouts.some((layout) => layout !== layouts[0])) {
      throw file.report.error('FORMAT', 'this holds several Arrow streams with different columns. Save each apart.');
    }
    const fields = flatten(tables[0].schema.fields, describe);
    return readColumnar({ fields, batches: tables.flatMap((table) => batchesOf(table, fields)) }, file);
  });
}
