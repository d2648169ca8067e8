import { missingNumbers } from '../../../base/parse-number.js';
import type { Series, TypedArray } from '../../../base/types.js';
import { refuseSentinel } from '../../apply/sentinel.js';
import { findColumn } from '../../cells/columns.js';
import { chosenColumns, isWide, RAW_FORMATS } from '../../options.js';
import type { Read } from '../../recipe.js';
import { quote } from '../../report.js';
import { type InputFile, readAll } from '../../source.js';
import { fromHalf, PLAIN, roundToHalf } from './column-types.js';
import { readColumnar } from './columnar.js';
import { decode, type Encoding, encodingOf, refuseTableOptions, streamValues, withGaps } from './raw.js';

interface Header {
  encoding: Encoding;
  shape: number[];
  columnsFirst: boolean;
  dataStart: number;
}

const HALVES: Encoding = { width: 2, view: (buffer) => Float32Array.from(new Uint16Array(buffer), fromHalf) };

function encodingFor(type: string): Encoding | undefined {
  if (type === 'f2') return HALVES;
  const format = RAW_FORMATS.find((name) => name === (type === 'b1' ? 'u8' : `${type[0]}${Number(type.slice(1)) * 8}`));
  return format && encodingOf(format);
}

const KINDS: Readonly<Record<string, string>> = { U: 'text', S: 'text', O: 'objects', M: 'dates', m: 'durations' };

/** What the array that starts with `head` holds, if that is labels or times, such as go with an array of numbers. */
export function labelsIn(head: Buffer): string | undefined {
  const kind = /^\x93NUMPY[^]{4,6}\{[^}]*?['"]descr['"]:\s*['"][<>|=]?(\w)/.exec(head.toString('latin1', 0, 256))?.[1];
  return kind && KINDS[kind];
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
  const { column, allColumns, rows, time, by, sort, skipColumns = 0 } = file.options;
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
  if (!rows && column === undefined && !allColumns && !time && !by && width - skipColumns !== 1) {
    const advice = 'Choose a column with --column, or pass --rows if each row is a series.';
    throw file.report.error('COLUMN', `the array has ${height} rows and ${width} columns. ${advice}`);
  }
  if (time || by || sort) {
    const type = all instanceof Float32Array ? { ...PLAIN, round: Math.fround } : PLAIN;
    const fields = Array.from({ length: width }, (_, index) => ({ name: '', type, path: [index] }));
    const read = (index: number) => (row: number) => all[index * columnStep + row * rowStep];
    yield* await readColumnar({ fields, batches: [{ length: height, read }] }, file);
    return;
  }
  const columns = Array.from({ length: width }, () => ({ names: [] }));
  const named = new Set(
    chosenColumns(file.options).map((choice) => findColumn(columns, choice, '--column', file.report)),
  );
  for (const index of named.size > 0 ? named : [...columns.keys()].slice(skipColumns)) {
    const values = withGaps(stride(all, index * columnStep, rowStep, height), file);
    yield { name: isWide(file.options) ? String(index + 1) : '', values };
  }
}

/** A half cannot hold −999.9, but a number near it. */
function withMissingHalves(file: InputFile): InputFile {
  const missing = missingNumbers(file.options.missing).map((number) => String(roundToHalf(number)));
  return { ...file, options: { ...file.options, missing } };
}

async function* readArray(input: InputFile): AsyncGenerator<Read> {
  const header = readHeader(input);
  const file = header.encoding.view === HALVES.view ? withMissingHalves(input) : input;
  const { options, report } = file;
  const { encoding, shape } = header;
  const expected = shape.reduce((product, size) => product * size, encoding.width);
  const check = (bytes: number): void => {
    if (bytes !== expected)
      throw report.error('FORMAT', `the header gives ${expected} bytes of data, but ${bytes} follow.`);
  };
  const data = after(file.chunks, header.dataStart);
  const asTable =
    shape.length === 2 && (options.rows || options.allColumns || options.column !== undefined || options.skipColumns);
  if (expected === 0 || (shape.filter((size) => size > 1).length <= 1 && !asTable)) {
    if (expected > 0) refuseTableOptions(file);
    yield* streamValues(data, encoding, file, check);
  } else if (shape.length === 2) {
    const bytes = await readAll(data);
    check(bytes.length);
    yield* readMatrix(decode(bytes, encoding), header, file);
  } else throw report.error('FORMAT', `the array has ${shape.length} dimensions. Save one with one or two.`);
}

export async function* readNpy(file: InputFile): AsyncGenerator<Read> {
  for await (const series of readArray(file)) {
    if (!file.earlier?.checksLater) refuseSentinel(series.values as TypedArray, '', file);
    yield { how: { quantity: {}, inferred: {} }, ...series };
  }
}
