import { endianness } from 'node:os';
import { missingNumbers } from '../../../base/parse-number.js';
import type { Series, TypedArray } from '../../../base/types.js';
import type { RawFormat } from '../../options.js';
import { type InputFile, join } from '../../source.js';

export interface Encoding {
  width: number;
  bigEndian?: boolean;
  view(buffer: ArrayBuffer): TypedArray;
}

const ARRAYS = {
  i8: Int8Array,
  u8: Uint8Array,
  i16: Int16Array,
  u16: Uint16Array,
  i32: Int32Array,
  u32: Uint32Array,
  i64: BigInt64Array,
  u64: BigUint64Array,
  f32: Float32Array,
  f64: Float64Array,
};

export function encodingOf(format: RawFormat): Encoding {
  return { width: ARRAYS[format].BYTES_PER_ELEMENT, view: (buffer) => new ARRAYS[format](buffer) };
}

/** Takes over `bytes`, which must fill their buffer. */
export function decode(bytes: Uint8Array<ArrayBuffer>, encoding: Encoding): TypedArray {
  const { width, bigEndian = false } = encoding;
  if (width > 1 && bigEndian !== (endianness() === 'BE')) {
    Buffer.from(bytes.buffer)[width === 2 ? 'swap16' : width === 4 ? 'swap32' : 'swap64']();
  }
  return encoding.view(bytes.buffer);
}

/** Makes gaps of the `missing` numbers. Only floats hold gaps, so with any such number integers become doubles. */
export function withGaps(values: TypedArray, { options, report }: InputFile): TypedArray {
  const isWide = values instanceof BigInt64Array || values instanceof BigUint64Array;
  const words = options.missing ?? [];
  const missing = missingNumbers(words);
  if (missing.length === 0 && !(isWide && words.some((word) => /^-?\d+$/.test(word)))) return values;
  if (isWide) {
    return Float64Array.from(values as Iterable<bigint>, (value) => {
      if (words.includes(String(value)) || missing.includes(Number(value))) return NaN;
      if (BigInt(Number(value)) === value) return Number(value);
      throw report.error('VALUE', `${value} is too large to keep exactly in a series with gaps. Leave out --missing.`);
    });
  }
  const floats = values instanceof Float32Array || values instanceof Float64Array ? values : new Float64Array(values);
  for (const number of floats instanceof Float32Array ? missing.map(Math.fround) : missing) {
    for (let at = 0; at < floats.length; at++) if (floats[at] === number) floats[at] = NaN;
  }
  return floats;
}

export function refuseTableOptions({ options, report }: InputFile, allowColumn = false): void {
  const { column, time, by, rows, skipColumns, sort } = options;
  const given = {
    column: !allowColumn && String(column ?? 1) !== '1',
    time,
    by,
    rows,
    'skip-columns': skipColumns,
    sort,
  };
  const flag = Object.entries(given).find(([, value]) => value)?.[0];
  if (flag) throw report.error('COLUMN', `--${flag} does not apply, since this file is not a table.`);
}

/** One series, whole or in pieces. `check` gets the number of bytes before the last piece is given out. */
export async function* streamValues(
  chunks: AsyncIterable<Uint8Array>,
  encoding: Encoding,
  file: InputFile,
  check: (bytes: number) => void,
): AsyncGenerator<Series> {
  const pieceBytes = (file.options.pieceLength ?? Infinity) * encoding.width;
  let parts: Uint8Array[] = [];
  let [held, given] = [0, 0];
  const takePiece = (): Series => {
    const piece = {
      name: '',
      values: withGaps(decode(join(parts), encoding), file),
      ...(given > 0 && { continues: true }),
    };
    [parts, given, held] = [[], given + held, 0];
    return piece;
  };
  for await (let chunk of chunks) {
    while (chunk.length > 0) {
      if (held === pieceBytes) yield takePiece();
      const part = chunk.subarray(0, pieceBytes - held);
      parts.push(part);
      held += part.length;
      chunk = chunk.subarray(part.length);
    }
  }
  check(given + held);
  yield takePiece();
}

export function readRaw(file: InputFile, format: RawFormat): AsyncGenerator<Series> {
  refuseTableOptions(file);
  const encoding = encodingOf(format);
  return streamValues(file.chunks, encoding, file, (bytes) => {
    if (bytes % encoding.width === 0) return;
    const cause = `${bytes} bytes are not a whole number of ${encoding.width}-byte values (${format}).`;
    throw file.report.error('FORMAT', `${cause} The file is cut short, or needs another --format.`);
  });
}
