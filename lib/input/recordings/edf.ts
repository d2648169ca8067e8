// EDF and EDF+, and BDF and BDF+, which differ from them in having three bytes a sample.
import type { Series } from '../../types.js';
import { quote } from '../report.js';
import { CHUNK_BYTES, join, type InputFile } from '../source.js';
import { clockOf, dateOf } from '../../time/calendar.js';
import { ByteReader } from './byte-reader.js';
import { chooseSignals, fillTimes, seriesOf, startOf, upright } from './signals.js';

/** The length of the header's first part, and of what it adds for each signal. */
const BLOCK = 256;
/** Where each of the signals' fields starts, and its length. The values of one field for all signals lie together. */
const FIELDS = {
  label: [0, 16],
  physicalLeast: [104, 8],
  physicalMost: [112, 8],
  digitalLeast: [120, 8],
  digitalMost: [128, 8],
  samples: [216, 8],
} as const;

interface Signal {
  names: string[];
  gain: number;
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
  /** −1 while the recording has not been closed. */
  records: number;
  recordSeconds: number;
  discontinuous: boolean;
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
    return {
      names: [text(FIELDS.label)].filter(Boolean),
      gain: range(FIELDS.physicalLeast, FIELDS.physicalMost) * range(FIELDS.digitalLeast, FIELDS.digitalMost),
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
  return {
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
  if (late > tolerance) runs.push({ first: record, onset: onset || 0 });
}

async function readRecords(
  reader: ByteReader,
  header: Header,
  signals: readonly Signal[],
  file: InputFile,
): Promise<{ parts: Uint8Array[][]; runs: Run[]; count: number }> {
  const { recordBytes, timekeeper, discontinuous } = header;
  const wanted = header.records < 0 ? Infinity : header.records;
  const halfSample = header.recordSeconds / Math.max(...header.signals.map(({ samples }) => samples)) / 2;
  const parts = signals.map((): Uint8Array[] => []);
  const runs: Run[] = [];
  let [count, spare] = [0, 0];
  for (let more = true; more && count < wanted;) {
    const asked = Math.min(Math.ceil(CHUNK_BYTES / recordBytes), wanted - count);
    const bytes = await reader.take(asked * recordBytes);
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
    [more, spare] = [records.length === asked, bytes.length % recordBytes];
  }
  if (count < header.records)
    throw file.report.error('FORMAT', `this is cut short: it has ${count} of ${wanted} data records.`);
  spare += await reader.skip(Infinity);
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
  if (runs.length > 1)
    file.report.notice(`the recording has breaks, ${runs.length - 1} in all. Each is read as one gap.`);
  const start = header.recordSeconds > 0 ? startOf(header.wallStart, file) : undefined;

  for (const index of chosen) {
    const { samples: perRecord, gain } = header.signals[index];
    const samples = samplesOf(parts.shift()!, header.width);
    const values = runs.length > 1 ? new Float64Array(samples.length + runs.length - 1).fill(NaN) : samples;
    const times = start === undefined ? undefined : new Float64Array(values.length);
    runs.forEach(({ first, onset }, run) => {
      const [from, to] = [first * perRecord, (runs[run + 1]?.first ?? count) * perRecord];
      if (values !== samples) values.set(samples.subarray(from, to), from + run);
      // A gap has the time at which the next sample was due.
      const own = times?.subarray(from + run, to + run + 1);
      if (own) fillTimes(own, start! + Math.round(onset * 1e6) / 1000, perRecord / header.recordSeconds, file);
    });
    yield seriesOf(header.signals, index, { values: upright(values, gain, file), times }, file);
  }
}
