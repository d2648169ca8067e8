// EDF and EDF+, and BDF and BDF+, which differ from them in having three bytes a sample.
import { clockOf, dateOf } from '../../../base/time/calendar.js';
import type { Series } from '../../../base/types.js';
import { quote } from '../../report.js';
import { CHUNK_BYTES, type InputFile, join } from '../../source.js';
import { ByteReader } from './byte-reader.js';
import type { Scale } from './scale.js';
import { checkTimes, chooseSignals, distinctNames, fillTimes, seriesOf, startOf, upright } from './signals.js';

/** The length of the header's first part, and of what it adds for each signal. */
const BLOCK = 256;
const SIGNATURE = /^(0 {7}|\xffBIOSEMI)$/;
/** Where each of the signals' fields starts, and its length. The values of one field for all signals lie together. */
const FIELDS = {
  label: [0, 16],
  unit: [96, 8],
  physicalLeast: [104, 8],
  physicalMost: [112, 8],
  digitalLeast: [120, 8],
  digitalMost: [128, 8],
  samples: [216, 8],
} as const;

interface Signal extends Scale {
  names: string[];
  /** In each data record. */
  samples: number;
  start: number;
  end: number;
}

interface Header {
  width: 2 | 3;
  signals: Signal[];
  /** The first signal of annotations, which in the plus forms starts with the record's time. */
  timekeeper?: Signal;
  recordBytes: number;
  /** −1, or from some recorders 0, while the recording has not been closed. */
  records: number;
  recordSeconds: number;
  discontinuous: boolean;
  /** EDF+D whose records have no length: each is one sample at a time of its own, such as a heartbeat's. */
  pointwise: boolean;
  wallStart: number;
}

function textAt(bytes: Buffer, start: number, length: number): string {
  return bytes
    .toString('latin1', start, start + length)
    .replaceAll('\0', ' ')
    .trim();
}

function numberIn(text: string): number {
  return text === '' ? NaN : Number(text.replace(',', '.'));
}

/** Two-digit years run from 1985 to 2084. The plus forms give the year in full among the recording's details. */
function wallStartOf(head: Buffer): number {
  const [day, month, year, hour, minute, second] = [168, 171, 174, 176, 179, 182].map((at) =>
    numberIn(textAt(head, at, 2)),
  );
  const fullYear = /^Startdate \d\d-[A-Z]{3}-(\d{4})/i.exec(textAt(head, 88, 80))?.[1];
  return (
    dateOf(fullYear ? Number(fullYear) : year + (year < 85 ? 2000 : 1900), month, day) + clockOf(hour, minute, second)
  );
}

async function readHeader(reader: ByteReader, { report }: InputFile): Promise<Header> {
  const damaged = (cause: string): Error => report.error('FORMAT', `this is not a whole EDF or BDF header: ${cause}.`);
  const head = await reader.take(BLOCK);
  const whole = (text: string, what: string, least: number): number => {
    if (Number.isInteger(numberIn(text)) && numberIn(text) >= least) return numberIn(text);
    throw damaged(`${what} is ${quote(text)}`);
  };
  if (head.length < BLOCK) throw damaged('it is cut short');
  const count = whole(textAt(head, 252, 4), 'the number of signals', 1);
  const details = await reader.take(BLOCK * count);
  if (details.length < BLOCK * count) throw damaged('it is cut short');
  if (numberIn(textAt(head, 184, 8)) !== BLOCK * (count + 1)) throw damaged('its length does not fit its signals');

  const width = head[0] === 0xff ? 3 : 2;
  let recordBytes = 0;
  const all = Array.from({ length: count }, (_, index): Signal => {
    const text = ([start, length]: readonly number[]): string =>
      textAt(details, start * count + index * length, length);
    const range = (least: readonly number[], most: readonly number[]): number =>
      numberIn(text(most)) - numberIn(text(least));
    const samples = whole(text(FIELDS.samples), 'a number of samples', 1);
    const gain = range(FIELDS.digitalLeast, FIELDS.digitalMost) / range(FIELDS.physicalLeast, FIELDS.physicalMost);
    return {
      names: [text(FIELDS.label)].filter(Boolean),
      gain: Number.isFinite(gain) ? gain : NaN,
      baseline: numberIn(text(FIELDS.digitalLeast)) - numberIn(text(FIELDS.physicalLeast)) * gain,
      unit: text(FIELDS.unit).replace('µ', 'u'),
      samples,
      start: recordBytes,
      end: (recordBytes += samples * width),
    };
  });
  const annotates = ({ names }: Signal): boolean => /^[EB]DF Annotations$/.test(names[0]);
  const signals = all.filter((signal) => !annotates(signal));
  if (signals.length === 0) throw report.error('FORMAT', 'this file holds annotations only, and no signal.');
  const timekeeper = all.find(annotates);
  const discontinuous = /^[EB]DF\+D/.test(textAt(head, 192, 44));
  if (discontinuous && !timekeeper) throw damaged('it has breaks, but no annotations to give their times');
  const records = whole(textAt(head, 236, 8), 'the number of records', -1);
  const recordSeconds = numberIn(textAt(head, 244, 8));
  if (!(recordSeconds >= 0 && recordSeconds < Infinity)) throw damaged('the length of a record is no time');
  const pointwise = discontinuous && recordSeconds === 0;
  if (pointwise && signals.some(({ samples }) => samples > 1)) {
    throw report.error('FORMAT', 'in EDF+D, a data record of no duration may hold only one sample of each signal.');
  }
  return {
    pointwise,
    width,
    signals,
    timekeeper,
    recordBytes,
    records,
    recordSeconds,
    discontinuous,
    wallStart: wallStartOf(head),
  };
}

/** Records that follow one another with no break. */
interface Run {
  first: number;
  /** In seconds from the start. */
  onset: number;
}

function noteOnset(
  runs: Run[],
  record: number,
  text: string,
  header: Header,
  tolerance: number,
  file: InputFile,
): void {
  const onset = numberIn(/^[+-]\d+(\.\d*)?/.exec(text)?.[0] ?? '');
  const last = runs.at(-1);
  if (Number.isNaN(onset) && header.discontinuous) {
    throw file.report.error('FORMAT', `data record ${record + 1} does not start with its time.`);
  }
  const late = last ? onset - last.onset - (record - last.first) * header.recordSeconds : Infinity;
  if (late < -tolerance) throw file.report.error('ORDER', `data record ${record + 1} starts before the last one ends.`);
  if (late > tolerance || header.pointwise) runs.push({ first: record, onset: onset || 0 });
}

async function readRecords(
  reader: ByteReader,
  header: Header,
  signals: readonly Signal[],
  file: InputFile,
): Promise<{ parts: Uint8Array[][]; runs: Run[]; count: number }> {
  const { recordBytes, timekeeper, discontinuous } = header;
  const wanted = header.records > 0 ? header.records : Infinity;
  const halfSample = header.recordSeconds / Math.max(...header.signals.map(({ samples }) => samples)) / 2;
  const parts = signals.map((): Uint8Array[] => []);
  const runs: Run[] = [];
  let [count, spare] = [0, 0];
  const keep = (bytes: Buffer): void => {
    const records = Array.from({ length: Math.floor(bytes.length / recordBytes) }, (_, at) =>
      bytes.subarray(at * recordBytes),
    );
    signals.forEach(({ start, end }, at) => parts[at].push(join(records.map((record) => record.subarray(start, end)))));
    for (const record of records) {
      const text =
        timekeeper &&
        (discontinuous || count === 0) &&
        textAt(record.subarray(0, timekeeper.end), timekeeper.start, 40);
      if (count === 0 || discontinuous) noteOnset(runs, count, text || '', header, halfSample, file);
      count++;
    }
    spare = bytes.length % recordBytes;
  };
  for (let more = true; more && count < wanted;) {
    const asked = Math.min(Math.ceil(CHUNK_BYTES / recordBytes), wanted - count) * recordBytes;
    const bytes = await reader.take(asked);
    keep(bytes);
    more = bytes.length === asked;
  }
  if (count < header.records)
    throw file.report.error('FORMAT', `this is cut short: it has ${count} of ${wanted} data records.`);
  // Whole records past the count mean that it is stale, unless they are the start of another file.
  const rest = await reader.take(Infinity);
  const areRecords = rest.length % recordBytes === 0 && !SIGNATURE.test(rest.toString('latin1', 0, 8));
  if (rest.length > 0 && areRecords) keep(rest);
  else spare += rest.length;
  if (header.records >= 0 && count > header.records) {
    file.report.notice(`the header counts ${header.records} data records, but there are ${count}. All are read.`);
  }
  if (spare > 0) file.report.notice(`${spare} bytes after the last data record are left out.`);
  return { parts, runs, count };
}

function samplesOf(parts: readonly Uint8Array[], width: number): Int32Array {
  const samples = new Int32Array(parts.reduce((sum, part) => sum + part.length, 0) / width);
  let next = 0;
  for (const part of parts) {
    for (let at = 0; at < part.length; at += width) {
      const low = part[at] | (part[at + 1] << 8);
      samples[next++] = width === 2 ? (low << 16) >> 16 : ((low | (part[at + 2] << 16)) << 8) >> 8;
    }
  }
  return samples;
}

export async function* readEdf(file: InputFile): AsyncGenerator<Series> {
  const reader = new ByteReader(file.chunks);
  const header = await readHeader(reader, file);
  const chosen = chooseSignals(header.signals, file);
  const { parts, runs, count } = await readRecords(
    reader,
    header,
    chosen.map((index) => header.signals[index]),
    file,
  );
  if (Number.isNaN(header.wallStart)) file.report.notice('the start is no valid date and time, so no times are kept.');
  if (runs.length > 1 && !header.pointwise)
    file.report.notice(`the recording has breaks, ${runs.length - 1} in all. Each is read as one gap.`);
  const isTimed = header.recordSeconds > 0 || header.pointwise;
  if (!isTimed) file.report.notice('the data records have no duration, so no times are kept.');
  const start = isTimed ? startOf(header.wallStart, file) : undefined;
  const timeOf = ({ onset }: Run): number => start! + Math.round(onset * 1e6) / 1000;
  const names = distinctNames(header.signals, chosen, file);

  for (const index of chosen) {
    const signal = header.signals[index];
    const perRecord = signal.samples;
    const samples = samplesOf(parts.shift()!, header.width);
    if (header.pointwise) {
      const onsets = start === undefined ? undefined : checkTimes(Float64Array.from(runs, timeOf), file.report);
      yield seriesOf(names[index], upright(samples, signal, file), onsets);
      continue;
    }
    const values = runs.length > 1 ? new Float64Array(samples.length + runs.length - 1).fill(NaN) : samples;
    const times = start === undefined ? undefined : new Float64Array(values.length);
    runs.forEach(({ first }, run) => {
      const [from, to] = [first * perRecord, (runs[run + 1]?.first ?? count) * perRecord];
      if (values !== samples) values.set(samples.subarray(from, to), from + run);
      // A gap has the time at which the next sample was due.
      const own = times?.subarray(from + run, to + run + 1);
      if (own) fillTimes(own, timeOf(runs[run]), perRecord / header.recordSeconds, file);
    });
    yield seriesOf(names[index], upright(values, signal, file), times);
  }
}
