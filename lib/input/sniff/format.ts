import { existsSync } from 'node:fs';
import { basename, extname } from 'node:path';
import { headText } from '../cells/decode.js';
import { type Format, RAW_FORMATS } from '../format-names.js';
import { escape } from '../report.js';
import { type InputFile, isGzip } from '../source.js';
import { foreignByEnding, foreignByStart } from './foreign.js';

function endingsOf(endings: Partial<Record<Format, string>>): Map<string, Format> {
  const pairs = Object.entries(endings) as [Format, string][];
  return new Map(pairs.flatMap(([format, list]) => list.split(' ').map((ending) => [ending, format])));
}

/** These settle the format, unless the first bytes show another. */
const BY_ENDING = endingsOf({
  ...Object.fromEntries(RAW_FORMATS.map((format) => [format, format])),
  csv: 'csv tsv tab psv txt asc',
  json: 'json',
  jsonl: 'jsonl ndjson',
  npy: 'npy',
  parquet: 'parquet pq',
  arrow: 'arrow arrows feather ipc',
  wfdb: 'hea',
});

/** Delimited text is found under these endings too, as when a site calls its CSV export a workbook. */
const BY_LOOSE_ENDING = endingsOf({
  xlsx: 'xlsx xlsm',
  zip: 'zip npz',
  edf: 'edf bdf',
  wav: 'wav wave',
  ts: 'ts',
  tsf: 'tsf',
  arff: 'arff',
});

const VAGUE_ENDINGS = ['dat', 'data', 'bin', 'raw', 'log'];

/* eslint-disable no-control-regex */
const ZIP = /^PK(\x03\x04|\x05\x06\0{4})/;
const BY_FIRST_BYTES: readonly [RegExp, Format][] = [
  [/^\x93NUMPY/, 'npy'],
  [/^PAR1\x15/, 'parquet'],
  [/^ARROW1/, 'arrow'],
  [ZIP, 'zip'],
  [/^(\xffBIOSEMI|0 {7}[^\r\n]{176} *\d[^\r\n]{70})/, 'edf'],
  [/^(RIF[FX]|RF64|BW64)....WAVE/s, 'wav'],
];
/** Most files start so, and need no closer look. */
const PLAIN_TEXT = /^[\t\r\n -~]*$/;
/* eslint-enable no-control-regex */

export function isDataEnding(ending: string): boolean {
  return BY_ENDING.has(ending) || BY_LOOSE_ENDING.has(ending) || VAGUE_ENDINGS.includes(ending);
}

/** The file's name without the ending that gave its format: `BRK.B.csv` is `BRK.B`. */
export function stemOf({ name, ending }: Pick<InputFile, 'name' | 'ending'>): string {
  return (isDataEnding(ending) ? name.slice(0, -ending.length - 1) : name) || 'series';
}

function refuseIndexes({ ending, options, report }: InputFile, start: string): void {
  if (start.startsWith('\x89SMI\r\n\x1a\n')) {
    throw report.error(
      'FORMAT',
      'this is an index, not a series. Give its path to search it, or to smi extract for its values.',
    );
  }
  if (!options.format && (ending === 'csa' || ending === 'ez')) {
    throw report.error(
      'FORMAT',
      'this is part of an index made by the original C++ tool. Rebuild the index from the input it was made of.',
    );
  }
}

/** ARFF, .ts and .tsf start with comments, which may fill the head, and then with lines of their own keywords. */
function datasetFormat(text: string, named: Format | undefined): Format | undefined {
  if (!/^[#%@]/.test(text)) return undefined;
  const first = /^[ \t]*([^#%\s].*)/m.exec(text)?.[1];
  if (named === 'ts' || named === 'tsf' || named === 'arff') return /^(@|$)/.test(first ?? '') ? named : undefined;
  if (!/^@(relation|attribute|problemname|timestamps|univariate)\s/i.test(first ?? '')) return undefined;
  if (/^@(problemname|timestamps|univariate)\s/im.test(text)) return 'ts';
  return /^@(frequency|horizon|missing|equallength|attribute series_name)\s/im.test(text) ? 'tsf' : 'arff';
}

function textFormat(text: string, { ending, report }: InputFile): Format {
  if (/^<(!doctype|html|\?xml)/i.test(text)) {
    throw report.error('FORMAT', 'this is a web page or XML, not data. The download may have failed.');
  }
  if (/^(\{\s*["}]|\[\s*([[\]{"]|(-?[\d.eE+-]+|null|NaN)\s*[,\]]))/.test(text)) return 'json';
  const named = BY_LOOSE_ENDING.get(ending);
  // An EDF header is text too, but has no lines.
  if (named === 'edf' && /^0 {7}[^\r\n]*$/.test(text)) return named;
  return datasetFormat(text, named) ?? 'csv';
}

/** Raw numbers can decode without a control character, but not into mostly ASCII with digits and line ends. */
function looksLikeText(text: string): boolean {
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  if (count(/[^\P{Cc}\s]/gu) > text.length / 100) return false;
  if (!text.includes('\ufffd')) return true;
  return count(/[ -~\t\r\n]/g) >= text.length * 0.6 && /\d/.test(text) && /[\r\n[{]/.test(text);
}

const NOT_TEXT =
  'this is not UTF-8 text, and nothing says what its bytes are. Pass --format for raw numbers, such as i32 or f64, or --encoding for text.';

function binaryFormat({ head, path, ending, gzipped, earlier, report }: InputFile): Format {
  const header = path?.replace(/\.dat$/i, '.hea');
  if (header && header !== path && existsSync(header)) {
    throw report.error('FORMAT', `this is a WFDB signal file. Give its header, ${escape(header)}, as the input.`);
  }
  if (isArrowStream(head)) return 'arrow';
  const named = BY_LOOSE_ENDING.get(ending);
  if (named) return named;
  const foreign = gzipped && isGzip(head, false) ? 'this is gzipped twice. Unpack it once.' : foreignByEnding(ending);
  if (foreign || !earlier?.unknownBytes) throw report.error('FORMAT', foreign ?? NOT_TEXT);
  return earlier.unknownBytes;
}

/** The marker alone is the integer −1, so this checks the first message's layout too. */
function isArrowStream(head: Buffer): boolean {
  if (head.length < 32 || head.readInt32LE(0) !== -1) return false;
  const [length, root] = [head.readInt32LE(4), head.readInt32LE(8)];
  if (length < 48 || length % 8 !== 0 || root < 12 || root > 20) return false;
  const table = 8 + root - head.readInt32LE(8 + root);
  return table >= 12 && table < 8 + root && [10, 12, 14].includes(head.readUInt16LE(table)) && head[table + 2] > 0;
}

/** `--format` for an archive is the format of its members, unless it names the archive's own. */
function givenFormat({ options: { format }, enclosure, ending }: InputFile, start: string): Format | undefined {
  if (format === 'zip' && enclosure) return undefined;
  // Raw numbers may start with any bytes.
  const isArchive = ZIP.test(start) && (!isRaw(format) || BY_LOOSE_ENDING.get(ending) === 'zip');
  return format && isArchive ? 'zip' : format;
}

function isRaw(format: Format | undefined): boolean {
  return RAW_FORMATS.some((raw) => raw === format);
}

export function detectFormat(file: InputFile): Format {
  const { head, ending, report } = file;
  const start = head.toString('latin1');
  refuseIndexes(file, start);
  const named = BY_ENDING.get(ending);
  const settled =
    givenFormat(file, start) ?? (isRaw(named) ? named : BY_FIRST_BYTES.find(([bytes]) => bytes.test(start))?.[1]);
  if (settled) return settled;
  const foreign = foreignByStart(start);
  if (foreign) throw report.error('FORMAT', foreign);
  if (start.startsWith('version https://git-lfs')) {
    throw report.error('FORMAT', 'this is a Git LFS pointer, not the data. Fetch the file with git lfs pull.');
  }
  if (named && named !== 'csv') return named;
  if (!file.options.encoding && PLAIN_TEXT.test(start)) return textFormat(start.trimStart(), file);
  const text = headText(file);
  if (looksLikeText(text)) return textFormat(text.trimStart(), file);
  if (!named) return binaryFormat(file);
  if (!text.includes('\0')) return named;
  throw report.error('FORMAT', NOT_TEXT);
}

export function endingOf(path: string): string {
  return extname(path.replace(/\.gz(ip)?$/i, ''))
    .slice(1)
    .toLowerCase();
}

export function stemOfPath(path: string): string {
  return stemOf({ name: basename(path).replace(/\.gz(ip)?$/i, ''), ending: endingOf(path) });
}
