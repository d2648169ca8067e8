import type { Series } from '../../types.js';
import { readAll, type InputFile } from '../source.js';
import { toCell, type Cell } from '../table/cells.js';
import type { Column } from '../table/columns.js';
import { checkArrow } from './arrow-check.js';
import { decimalCell, guarded, readColumnar } from './columnar.js';
import { decodeLz4Frame } from './lz4.js';

function cannotEncode(): never {
  throw new Error('This codec only decodes.');
}

export async function readArrow(file: InputFile): Promise<Series[]> {
  const [arrow, { decompressZstd }] = await Promise.all([import('@uwdata/flechette'), import('hyparquet-compressors')]);
  const { CompressionType, Precision, Type } = arrow;
  const decoders = [
    [CompressionType.LZ4_FRAME, decodeLz4Frame],
    [CompressionType.ZSTD, (bytes: Uint8Array) => decompressZstd(bytes).slice()],
  ] as const;
  // The registry is shared with the rest of the program, whose own codecs stay.
  for (const [type, decode] of decoders) {
    if (!arrow.getCompressionCodec(type)) arrow.setCompressionCodec(type, { decode, encode: cannotEncode });
  }

  return guarded('Arrow', file, async () => {
    const bytes = await readAll(file.chunks);
    checkArrow(bytes);
    const table = arrow.tableFromIPC(bytes, { useBigInt: true, useDecimalInt: true });
    const { fields } = table.schema;
    if (fields.length === 0) throw new Error('it has no columns');
    const columns = fields.map(({ name, type }): Column => {
      if (type.typeId === Type.Date || type.typeId === Type.Timestamp) return { names: [name], declared: 'date' };
      if (type.typeId !== Type.Float)
        return { names: [name], declared: type.typeId === Type.Int ? 'number' : undefined };
      return { names: [name], declared: type.precision === Precision.DOUBLE ? 'number' : 'float32' };
    });
    const converter = (column: number): ((value: unknown) => Cell) => {
      const { type } = fields[column];
      if (type.typeId !== Type.Decimal) return toCell;
      return (value) => (value === null ? null : decimalCell(value as number | bigint, type.scale));
    };
    const batches = table.getChildAt(0).data.map(({ length }, batch) => ({
      length,
      read(column: number) {
        const part = table.getChildAt(column).data[batch];
        if (part.length !== length) throw new Error('its columns differ in length');
        return new arrow.Column([part]).toArray() as ArrayLike<unknown>;
      },
    }));
    return readColumnar({ columns, batches, toCell: converter }, file);
  });
}
