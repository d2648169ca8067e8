import { existsSync } from 'node:fs';
import { RAW_FORMATS, type Format } from './options.js';
import { escape } from './report.js';
import type { InputFile } from './source.js';
import { headText, looksLikeText } from './text/decode.js';

const BY_ENDING = new Map<string, Format>([
  ...RAW_FORMATS.map((format) => [format, format] as const),
  ...['csv', 'tsv', 'tab', 'psv', 'txt', 'asc'].map((ending) => [ending, 'csv'] as const),
  ...['arrow', 'arrows', 'feather', 'ipc'].map((ending) => [ending, 'arrow'] as const),
  ['json', 'json'],
  ['jsonl', 'jsonl'],
  ['ndjson', 'jsonl'],
  ['npy', 'npy'],
  ['parquet', 'parquet'],
  ['pq', 'parquet'],
  ['hea', 'wfdb'],
]);

const BY_FIRST_BYTES: readonly [string, Format][] = [
  ['\x93NUMPY', 'npy'],
  ['PAR1\x15', 'parquet'],
  ['ARROW1', 'arrow'],
];

const UNPACK = 'Unpack it first, or pipe it in and give - as the input.';
const EXPORT = 'Export the data as CSV or Parquet.';
const FOREIGN: readonly [start: string, what: string, advice: string][] = [
  ['PK\x03\x04', 'a zip archive (as .xlsx and .npz files are)', 'Unpack it, or save the sheet as CSV.'],
  ['\xfd7zXZ\0', 'packed with xz', UNPACK],
  ['\x28\xb5\x2f\xfd', 'packed with Zstandard', UNPACK],
  ['BZh91AY', 'packed with bzip2', UNPACK],
  ['7z\xbc\xaf', 'a 7-Zip archive', UNPACK],
  ['Rar!\x1a', 'a RAR archive', UNPACK],
  ['\xd0\xcf\x11\xe0', 'an Excel or Office file', EXPORT],
  ['\x89HDF', 'an HDF5 file', EXPORT],
  ['CDF\x01', 'a NetCDF file', EXPORT],
  ['CDF\x02', 'a NetCDF file', EXPORT],
  ['MATLAB ', 'a MATLAB file', EXPORT],
  ['SQLite format', 'an SQLite database', EXPORT],
  ['FEA1', 'a Feather file of version 1', 'Save it as version 2.'],
  ['RIFF', 'a sound or video file', EXPORT],
  ['%PDF-', 'a PDF document', EXPORT],
  ['\x89PNG', 'an image', EXPORT],
];

/** The file's name without the ending that gave its format: `BRK.B.csv` is `BRK.B`. */
export function stemOf({ name, ending }: InputFile): string {
  const known = BY_ENDING.has(ending) || ['dat', 'data', 'bin', 'raw', 'log'].includes(ending);
  return (known ? name.slice(0, -ending.length - 1) : name) || 'series';
}

function refuseIndexes({ ending, options, report }: InputFile, start: string): void {
  if (start.startsWith('\x89SMI\r\n\x1a\n')) {
    throw report.error('FORMAT', 'this is an index, not a series. Search it, or get its values with smi extract.');
  }
  if (!options.format && (ending === 'csa' || ending === 'ez')) {
    throw report.error(
      'FORMAT',
      'this is part of an index made by the original C++ tool. Rebuild the index from the input it was made of.',
    );
  }
}

function textFormat(file: InputFile): Format {
  const text = headText(file).trimStart();
  if (/^<(!doctype|html|\?xml)/i.test(text)) {
    throw file.report.error('FORMAT', 'this is a web page or XML, not data. The download may have failed.');
  }
  return /^(\{\s*["}]|\[\s*([[\]{"]|(-?[\d.eE+-]+|null|NaN)\s*[,\]]))/.test(text) ? 'json' : 'csv';
}

function binaryFormat({ head, path, ending, report }: InputFile): Format {
  const header = path?.replace(/\.dat$/i, '.hea');
  if (header && header !== path && existsSync(header)) {
    throw report.error('FORMAT', `this is a WFDB signal file. Give its header, ${escape(header)}, as the input.`);
  }
  if (isArrowStream(head)) return 'arrow';
  if (ending) report.notice('read as raw 32-bit integers. Pass --format if it is something else.');
  return 'i32';
}

/** The marker alone is the integer −1, so this checks the first message's layout too. */
function isArrowStream(head: Buffer): boolean {
  if (head.length < 32 || head.readInt32LE(0) !== -1) return false;
  const [length, root] = [head.readInt32LE(4), head.readInt32LE(8)];
  if (length < 48 || length % 8 !== 0 || root < 12 || root > 20) return false;
  const table = 8 + root - head.readInt32LE(8 + root);
  return table >= 12 && table < 8 + root && [10, 12, 14].includes(head.readUInt16LE(table)) && head[table + 2] > 0;
}

export function detectFormat(file: InputFile): Format {
  const { head, ending, options, report } = file;
  const start = head.toString('latin1', 0, 512);
  refuseIndexes(file, start);
  if (options.format) return options.format;
  const named = BY_ENDING.get(ending);
  if (RAW_FORMATS.some((format) => format === named)) return named!;
  const marked = BY_FIRST_BYTES.find(([bytes]) => start.startsWith(bytes));
  if (marked) return marked[1];
  const foreign = FOREIGN.find(([bytes]) => start.startsWith(bytes));
  const isText = looksLikeText(file);
  if (foreign && !(isText && /^\w+ ?$/.test(foreign[0]))) {
    throw report.error('FORMAT', `this is ${foreign[1]}. ${foreign[2]}`);
  }
  if (start.startsWith('ustar', 257)) throw report.error('FORMAT', 'this is a tar archive. Unpack it first.');
  if (start.startsWith('version https://git-lfs')) {
    throw report.error('FORMAT', 'this is a Git LFS pointer, not the data. Fetch the file with git lfs pull.');
  }
  if (named && named !== 'csv') return named;
  if (isText) return textFormat(file);
  if (!named) return binaryFormat(file);
  if (!headText(file).includes('\0')) return named;
  throw report.error('FORMAT', 'this is not text. Pass --format for binary numbers, or --encoding.');
}
