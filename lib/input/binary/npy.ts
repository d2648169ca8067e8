import type { Series, TypedArray } from '../../types.js';
import { RAW_FORMATS } from '../options.js';
import { quote } from '../report.js';
import { readAll, type InputFile } from '../source.js';
import { toCell } from '../table/cells.js';
import { findColumn } from '../table/columns.js';
import { readColumnar } from './columnar.js';
import { decode, encodingOf, refuseTableOptions, streamValues, withGaps, type Encoding } from './raw.js';

interface Header {
  encoding: Encoding;
  shape: number[];
  columnsFirst: boolean;
  dataStart: number;
}

function fromHalf(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, bits & 1023];
  const finite = exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
  return (bits >> 15 ? -1 : 1) * (exponent < 31 ? finite : fraction === 0 ? Infinity : NaN);
}

function encodingFor(type: string): Encoding | undefined {
  if (type === 'f2') return { width: 2, view: (buffer) => Float32Array.from(new Uint16Array(buffer), fromHalf) };
  const format = RAW_FORMATS.find((name) => name === (type === 'b1' ? 'u8' : `${type[0]}${Number(type.slice(1)) * 8}`));
  return format && encodingOf(format);
}

function readHeader({ head, report }: InputFile): Header {
  if (head.length < 12 || head.toString('latin1', 0, 6) !== '\x93NUMPY' || head[6] < 1 || head[6] > 3) {
    throw report.error('FORMAT', 'this is not a NumPy file of version 1 to 3.');
  }
  const dataStart = head[6] === 1 ? 10 + head.readUInt16LE(8) : 12 + head.readUInt32LE(8);
  const text = head.toString('latin1', 10, dataStart).replaceAll('"', "'");
  const type = /'descr':\s*(?:'([<>|=]?)([^']*)'|\[)/.exec(text);
  const order = /'fortran_order':\s*(True|False)/.exec(text);
  const shape = /'shape':\s*\(([\d\s,L]*)\)/.exec(text);
  const encoding = encodingFor(type?.[2] ?? '');
  if (type && !encoding) {
    const what = type[2] === undefined ? 'records' : `values of type ${quote(type[2])}`;
    throw report.error('FORMAT', `the array holds ${what}. Save an array of plain integers or floats.`);
  }
  if (!type || !encoding || !order || !shape || dataStart > head.length) {
    throw report.error('FORMAT', 'the NumPy header is cut short or damaged.');
  }
  return {
    encoding: { ...encoding, bigEndian: type[1] === '>' },
    shape: shape[1].match(/\d+/g)?.map(Number) ?? [],
    columnsFirst: order[1] === 'True',
    dataStart,
  };
}

async function* after(chunks: AsyncIterable<Buffer>, skip: number): AsyncGenerator<Buffer> {
  for await (const chunk of chunks) {
    yield chunk.subarray(skip);
    skip = Math.max(0, skip - chunk.length);
  }
}

function stride(values: TypedArray, start: number, step: number, length: number): TypedArray {
  const picked = values.slice(0, length);
  for (let at = 0; at < length; at++) picked[at] = values[start + at * step];
  return picked;
}

async function* readMatrix(all: TypedArray, header: Header, file: InputFile): AsyncGenerator<Series> {
  const { column, rows, time, by, sort, skipColumns = 0 } = file.options;
  const [height, width] = header.shape;
  const [rowStep, columnStep] = header.columnsFirst ? [1, height] : [width, 1];
  if (rows && !by) {
    for (let row = 0; row < height; row++) {
      const values = stride(
        all,
        row * rowStep + skipColumns * columnStep,
        columnStep,
        Math.max(0, width - skipColumns),
      );
      yield { name: String(row + 1), values: withGaps(values, file) };
    }
    return;
  }
  if (!rows && column === undefined && !time && !by && width - skipColumns !== 1) {
    const advice = 'Choose a column with --column, or pass --rows if each row is a series.';
    throw file.report.error('COLUMN', `the array has ${height} rows and ${width} columns. ${advice}`);
  }
  const columns = Array.from({ length: width }, () => ({ names: [] }));
  const columnAt = (index: number): TypedArray => stride(all, index * columnStep, rowStep, height);
  if (time || by || sort) {
    yield* await readColumnar({ columns, batches: [{ length: height, read: columnAt }], toCell: () => toCell }, file);
  } else {
    const index = findColumn(columns, [column ?? width].flat()[0], '--column', file.report);
    yield { name: '', values: withGaps(columnAt(index), file) };
  }
}

export async function* readNpy(file: InputFile): AsyncGenerator<Series> {
  const { options, report } = file;
  const header = readHeader(file);
  const { encoding, shape } = header;
  const expected = shape.reduce((product, size) => product * size, encoding.width);
  const check = (bytes: number): void => {
    if (bytes !== expected)
      throw report.error('FORMAT', `the header gives ${expected} bytes of data, but ${bytes} follow.`);
  };
  const data = after(file.chunks, header.dataStart);
  const asTable = shape.length === 2 && (options.rows || options.column !== undefined || options.skipColumns);
  if (expected === 0 || (shape.filter((size) => size > 1).length <= 1 && !asTable)) {
    if (expected > 0) refuseTableOptions(file);
    yield* streamValues(data, encoding, file, check);
  } else if (shape.length === 2) {
    const bytes = await readAll(data);
    check(bytes.length);
    yield* readMatrix(decode(bytes, encoding), header, file);
  } else throw report.error('FORMAT', `the array has ${shape.length} dimensions. Save one with one or two.`);
}
