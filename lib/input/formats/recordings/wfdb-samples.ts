import type { ReadOptions } from '../../options.js';
import { quote, type Report } from '../../report.js';
import type { Header, Signal } from './wfdb-header.js';

interface Packing {
  /** The least number of this many bits marks a sample as invalid. */
  bits: number;
  sample(bytes: Buffer, index: number): number;
  /** How many samples so many bytes hold, where some bits go unused. */
  count?(bytes: number): number;
}

/** Two 12-bit samples share three bytes. The middle byte has the high bits of both. */
function sample212(bytes: Buffer, index: number): number {
  const at = Math.floor(index / 2) * 3;
  const bits = index % 2 === 0 ? ((bytes[at + 1] & 15) << 8) | bytes[at] : ((bytes[at + 1] >> 4) << 8) | bytes[at + 2];
  return (bits << 20) >> 20;
}

/** Three 10-bit samples share two 16-bit words. The third has the top five bits of each. */
function sample310(bytes: Buffer, index: number): number {
  const [at, place] = [Math.floor(index / 3) * 4, index % 3];
  const bits = place < 2 ? bytes.readUInt16LE(at + place * 2) >> 1 : (bytes[at + 1] >> 3) | ((bytes[at + 3] >> 3) << 5);
  return (bits << 22) >> 22;
}

/** Three 10-bit samples fill a 32-bit word from its low end. */
function sample311(bytes: Buffer, index: number): number {
  const place = index % 3;
  return ((bytes.readUInt16LE(Math.floor(index / 3) * 4 + place) >> (place * 2)) << 22) >> 22;
}

/** Each byte is the step from the sample before. */
const DIFFERENCES = 8;

const PACKINGS = new Map<number, Packing>([
  [DIFFERENCES, { bits: 8, sample: (bytes, index) => bytes.readInt8(index) }],
  [16, { bits: 16, sample: (bytes, index) => bytes.readInt16LE(index * 2) }],
  [24, { bits: 24, sample: (bytes, index) => bytes.readIntLE(index * 3, 3) }],
  [32, { bits: 32, sample: (bytes, index) => bytes.readInt32LE(index * 4) }],
  [61, { bits: 16, sample: (bytes, index) => bytes.readInt16BE(index * 2) }],
  [80, { bits: 8, sample: (bytes, index) => bytes[index] - 128 }],
  [160, { bits: 16, sample: (bytes, index) => bytes.readUInt16LE(index * 2) - 32768 }],
  [212, { bits: 12, sample: sample212 }],
  [310, { bits: 10, sample: sample310, count: (bytes) => Math.floor(bytes / 4) * 3 + (bytes % 4 >= 2 ? 1 : 0) }],
  [311, { bits: 10, sample: sample311, count: (bytes) => Math.floor(bytes / 4) * 3 + Math.max(0, (bytes % 4) - 1) }],
]);

/** A signal's stored values, from the bytes of its file. Invalid samples are gaps. */
export function unpackSignal(
  file: Buffer,
  signal: Signal,
  header: Header,
  report: Report,
  { ignoreChecksum }: ReadOptions,
): Int32Array | Float64Array {
  const { fileName, format, perFrame, skew, line } = signal;
  const packing = PACKINGS.get(format);
  if (!packing) {
    const known = [...PACKINGS.keys()].join(', ');
    throw report.error('FORMAT', `WFDB format ${format} cannot be read, only ${known}.`, line);
  }
  const neighbours = header.signals.filter((other) => other.fileName === fileName);
  if (neighbours.some((other) => other.format !== format)) {
    throw report.error('FORMAT', `the signals of ${quote(fileName)} must all have one format.`, line);
  }
  const samplesOf = (some: Signal[]): number => some.reduce((sum, other) => sum + other.perFrame, 0);
  const frameSize = samplesOf(neighbours);
  const first = samplesOf(neighbours.slice(0, neighbours.indexOf(signal)));
  const bytes = file.subarray(neighbours[0].byteOffset);
  const stored = Math.floor((packing.count?.(bytes.length) ?? (bytes.length * 8) / packing.bits) / frameSize);
  const frames = header.frames || stored;
  if (stored < frames) {
    throw report.error('FORMAT', `${quote(fileName)} is cut short: it has ${stored} of ${frames} samples.`);
  }
  // A packed format pads its last group, and a skewed signal runs on.
  if (stored > frames + (packing.bits % 8 ? 2 : 0) && neighbours.every((other) => other.skew === 0)) {
    report.noticeOnce(`${quote(fileName)} has ${stored} samples, but only the header's ${frames} are read.`);
  }

  const all = new Int32Array(Math.min(stored, frames + skew) * perFrame);
  let [sum, level] = [0, signal.initial];
  for (let at = 0; at < all.length; at++) {
    const sample = packing.sample(bytes, Math.floor(at / perFrame) * frameSize + first + (at % perFrame));
    all[at] = format === DIFFERENCES ? (level += sample) : sample;
    // The checksum is of the samples as stored.
    if (at < frames * perFrame) sum = (sum + all[at]) & 0xffff;
  }
  if (header.frames > 0 && signal.checksum && (signal.checksum & 0xffff) !== sum) {
    const cause = `the checksum does not match, so ${quote(fileName)} may be damaged.`;
    if (!ignoreChecksum) throw report.error('FORMAT', `${cause} Fetch it again, or pass --ignore-checksum.`, line);
    report.notice(cause, line, 'BAD_CHECKSUM');
  }
  const samples = all.subarray(skew * perFrame);
  const invalid = format === DIFFERENCES ? NaN : -(2 ** (packing.bits - 1));
  if (samples.length === frames * perFrame && !samples.includes(invalid)) return samples;
  return new Float64Array(frames * perFrame).map((_, at) => (samples[at] === invalid ? NaN : (samples[at] ?? NaN)));
}
