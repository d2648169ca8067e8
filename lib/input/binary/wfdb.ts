import { basename, dirname, join } from 'node:path';
import { fileError, throwIfAborted } from '../../errors.js';
import { readFile } from '../../system/fs.js';
import type { Series } from '../../types.js';
import { escape, MAX_LINE_LENGTH, quote, type Report } from '../report.js';
import type { InputFile } from '../source.js';
import { findColumn, listColumns } from '../table/columns.js';
import { decodeText } from '../text/decode.js';
import { refuseTableOptions, withGaps } from './raw.js';

interface Packing {
  /** The least number of this many bits marks a sample as invalid. */
  bits: number;
  sample(bytes: Buffer, index: number): number;
}

/** Two 12-bit samples share three bytes. The middle byte has the high bits of both. */
function sample212(bytes: Buffer, index: number): number {
  const at = Math.floor(index / 2) * 3;
  const bits = index % 2 === 0 ? ((bytes[at + 1] & 15) << 8) | bytes[at] : ((bytes[at + 1] >> 4) << 8) | bytes[at + 2];
  return (bits << 20) >> 20;
}

const PACKINGS = new Map<number, Packing>([
  [16, { bits: 16, sample: (bytes, index) => bytes.readInt16LE(index * 2) }],
  [24, { bits: 24, sample: (bytes, index) => bytes.readIntLE(index * 3, 3) }],
  [32, { bits: 32, sample: (bytes, index) => bytes.readInt32LE(index * 4) }],
  [61, { bits: 16, sample: (bytes, index) => bytes.readInt16BE(index * 2) }],
  [80, { bits: 8, sample: (bytes, index) => bytes[index] - 128 }],
  [160, { bits: 16, sample: (bytes, index) => bytes.readUInt16LE(index * 2) - 32768 }],
  [212, { bits: 12, sample: sample212 }],
]);

interface Signal {
  names: string[];
  fileName: string;
  format: number;
  perFrame: number;
  /** How many of its frames come before the record's first. */
  skew: number;
  byteOffset: number;
  checksum: number;
  line: number;
}

function parseSignal({ fields, line }: { fields: string[]; line: number }, report: Report): Signal {
  const format = /^(\d+)(?:x([1-9]\d*))?(?::(\d+))?(?:\+(\d+))?$/.exec(fields[1] ?? '');
  if (!format) throw report.error('FORMAT', `${quote(fields.join(' '))} does not describe a WFDB signal.`, line);
  return {
    names: fields.length > 8 ? [fields.slice(8).join(' ')] : [],
    fileName: fields[0],
    format: Number(format[1]),
    perFrame: Number(format[2] ?? 1),
    skew: Number(format[3] ?? 0),
    byteOffset: Number(format[4] ?? 0),
    checksum: Number(fields[6]),
    line,
  };
}

/** `frames` is 0 where the header leaves the length open. */
async function readHeader(file: InputFile): Promise<{ signals: Signal[]; frames: number }> {
  const { report } = file;
  let text = '';
  for await (const piece of decodeText(file)) {
    text += piece;
    if (text.length > MAX_LINE_LENGTH) throw report.error('LIMIT', 'this is too long for a WFDB header.');
  }
  const [record, ...lines] = text
    .split('\n')
    .map((content, index) => ({ fields: content.trim().split(/\s+/), line: index + 1 }))
    .filter(({ fields }) => fields[0] !== '' && !fields[0].startsWith('#'));
  const [name = '', count = '', , frames = '0'] = record?.fields ?? [];
  if (name.includes('/')) throw report.error('FORMAT', 'this record has several segments. Give the header of each.');
  if (!/^[1-9]\d*$/.test(count) || !/^\d+$/.test(frames) || lines.length < Number(count)) {
    throw report.error('FORMAT', 'this is not a whole WFDB header with at least one signal.', record?.line);
  }
  return { signals: lines.slice(0, Number(count)).map((line) => parseSignal(line, report)), frames: Number(frames) };
}

function chooseSignal(signals: readonly Signal[], { options, report }: InputFile): Signal {
  if (options.column !== undefined) return signals[findColumn(signals, [options.column].flat()[0], '--column', report)];
  if (signals.length === 1) return signals[0];
  const listed = listColumns(signals, [...signals.keys()]);
  throw report.error('COLUMN', `the record has several signals: ${listed}. Choose one with --column.`);
}

async function readSignalFile({ fileName, line }: Signal, { path, options, report }: InputFile): Promise<Buffer> {
  if (!path) throw report.error('FORMAT', 'a WFDB header must be given by its path, with its signal files beside it.');
  // A downloaded header must not be able to name any file on the machine.
  if (basename(fileName) !== fileName) {
    throw report.error('FORMAT', `the signal file ${quote(fileName)} must be in the folder of the header.`, line);
  }
  const signalPath = join(dirname(path), fileName);
  try {
    return await readFile(signalPath, options.signal);
  } catch (error) {
    throwIfAborted(options.signal);
    throw fileError('read', escape(signalPath), error);
  }
}

export async function readWfdb(file: InputFile): Promise<Series> {
  const { report } = file;
  refuseTableOptions(file, true);
  const { signals, frames } = await readHeader(file);
  const signal = chooseSignal(signals, file);
  const { fileName, perFrame, skew, line } = signal;
  const packing = PACKINGS.get(signal.format);
  if (!packing) {
    const known = [...PACKINGS.keys()].join(', ');
    throw report.error('FORMAT', `WFDB format ${signal.format} cannot be read, only ${known}.`, line);
  }
  const neighbours = signals.filter((other) => other.fileName === fileName);
  const samplesOf = (some: Signal[]): number => some.reduce((sum, other) => sum + other.perFrame, 0);
  const frameSize = samplesOf(neighbours);
  const first = samplesOf(neighbours.slice(0, neighbours.indexOf(signal)));
  const bytes = (await readSignalFile(signal, file)).subarray(neighbours[0].byteOffset);
  const stored = Math.floor((bytes.length * 8) / packing.bits / frameSize);
  if (stored < frames) {
    throw report.error('FORMAT', `${quote(fileName)} is cut short: it has ${stored} of ${frames} samples.`);
  }

  const invalid = -(2 ** (packing.bits - 1));
  const sampleAt = (at: number): number =>
    at < stored * perFrame
      ? packing.sample(bytes, Math.floor(at / perFrame) * frameSize + first + (at % perFrame))
      : invalid;
  const samples = new Int32Array((frames || stored) * perFrame);
  let sum = 0;
  for (let at = 0; at < samples.length; at++) {
    samples[at] = sampleAt(at + skew * perFrame);
    // The checksum is of the samples as stored.
    sum = (sum + (skew > 0 ? sampleAt(at) : samples[at])) & 0xffff;
  }
  if (frames > 0 && signal.checksum && (signal.checksum & 0xffff) !== sum) {
    report.notice(`the checksum does not match, so ${quote(fileName)} may be damaged.`, line);
  }
  const values = samples.includes(invalid)
    ? new Float64Array(samples).map((sample) => (sample === invalid ? NaN : sample))
    : samples;
  return { name: '', values: withGaps(values, file) };
}
