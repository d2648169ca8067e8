import { basename, dirname, join } from 'node:path';
import { throwIfAborted } from '../../../base/errors.js';
import { fileError } from '../../../base/system/file-error.js';
import { readFile } from '../../../base/system/fs.js';
import type { Series, TypedArray } from '../../../base/types.js';
import { decodeText } from '../../cells/decode.js';
import { escape, MAX_LINE_LENGTH, quote, Report } from '../../report.js';
import type { InputFile } from '../../source.js';
import { withGaps } from '../binary/raw.js';
import { inPhysicalUnits, withScale } from './scale.js';
import { chooseSignals, distinctNames, fillTimes, seriesOf, startOf, upright } from './signals.js';
import { hasSamples, type Header, isStored, NOTHING, parseHeader, type Signal } from './wfdb-header.js';
import { unpackSignal } from './wfdb-samples.js';

const MOST_SAMPLES = 2 ** 31;

/** A few bytes of a header can claim a gap of any length, or any number of repeats. */
const mostMadeUp = (stored: number): number => Math.max(2 ** 24, 100 * stored);

/** A record with one header, or a segment of a record. Where nothing was recorded, it has no signals. */
interface Part {
  header: Header;
  report: Report;
}

async function readBeside(name: string, line: number, report: Report, file: InputFile): Promise<Buffer> {
  const { path, enclosure, options } = file;
  // A downloaded header must not be able to name any file on the machine.
  if (basename(name) !== name) {
    throw report.error('FORMAT', `the file ${quote(name)} must be in the folder of the header.`, line);
  }
  if (enclosure) return enclosure.readBeside(name);
  if (!path) throw report.error('FORMAT', 'a WFDB header must be given by its path, with its signal files beside it.');
  try {
    file.companions.push(join(dirname(path), name));
    return await readFile(join(dirname(path), name), options.signal);
  } catch (error) {
    throwIfAborted(options.signal);
    throw fileError('read', escape(join(dirname(path), name)), error);
  }
}

async function readHeader(file: InputFile): Promise<Header> {
  let text = '';
  for await (const passage of decodeText(file)) {
    text += passage;
    if (text.length > MAX_LINE_LENGTH) throw file.report.error('LIMIT', 'this is too long for a WFDB header.');
  }
  return parseHeader(text, file.report);
}

async function readSegments(record: Header, file: InputFile): Promise<Part[]> {
  const parts: Part[] = [];
  for (const { name, frames, line } of record.segments) {
    if (name === NOTHING) {
      parts.push({ header: { ...record, segments: [], frames }, report: file.report });
      continue;
    }
    const bytes = await readBeside(`${name}.hea`, line, file.report, file);
    const report = new Report(join(dirname(file.report.label), `${name}.hea`), file.options.onNotice);
    const header = parseHeader(bytes.toString('utf8', 0, MAX_LINE_LENGTH), report);
    if (header.segments.length > 0) throw report.error('FORMAT', 'a segment cannot have segments of its own.');
    if (frames > 0 && ((header.frames || frames) !== frames || header.rate !== record.rate)) {
      throw file.report.error('FORMAT', `segment ${quote(name)} has another length or rate than is given here.`, line);
    }
    parts.push({ header: { ...header, frames }, report });
  }
  const frames = record.segments.reduce((sum, segment) => sum + segment.frames, 0);
  if (frames === (record.frames || frames)) return parts;
  throw file.report.error('FORMAT', `the segments have ${frames} samples, but the record has ${record.frames}.`);
}

/** Where a first segment of no length lists the signals, the others have any of them, in any order. */
function signalIn({ signals }: Header, layout: Header, index: number): Signal | undefined {
  const name = layout.signals[index].names[0];
  const namesakes = (some: Signal[]): Signal[] => some.filter(({ names }) => names[0] === name);
  const signal =
    layout.frames > 0 ? signals[index] : namesakes(signals)[namesakes(layout.signals.slice(0, index)).length];
  return signal && isStored(signal) ? signal : undefined;
}

/** The signal files of one record. Those of an archive are unpacked once, however many signals they hold. */
class SignalFiles {
  readonly #known = new Map<string, { bytes: Buffer | undefined; samplesLeft: number }>();
  #bytesRead = 0;
  #samplesRepeated = 0;

  constructor(private readonly file: InputFile) {}

  async read(signal: Signal, { header, report }: Part): Promise<Int32Array | Float64Array> {
    const { fileName, line } = signal;
    const { enclosure } = this.file;
    const known = this.#known.get(fileName);
    const bytes = known?.bytes ?? (await readBeside(fileName, line, report, this.file));
    if (!known) this.#bytesRead += bytes.length;
    const values = unpackSignal(bytes, signal, header, report, this.file.options);
    // No format has more samples than bytes, so any more are made by reading the file over again.
    const samplesLeft = (known?.samplesLeft ?? bytes.length) - values.length;
    this.#known.set(fileName, { bytes: enclosure && bytes, samplesLeft });
    if (samplesLeft >= 0) return values;
    enclosure?.spend(values.byteLength);
    if ((this.#samplesRepeated += values.length) <= mostMadeUp(this.#bytesRead)) return values;
    const cause = `${quote(fileName)} is read over and over, for more than ${mostMadeUp(this.#bytesRead)} samples.`;
    throw this.file.report.error('LIMIT', `${cause} Give the header of each segment.`);
  }
}

/** Gaps take memory that no bytes of the input stand for. */
function allowGaps(absent: number, recorded: number, advice: string, { report, enclosure }: InputFile): void {
  if (absent > mostMadeUp(recorded)) {
    throw report.error('LIMIT', `the signal is absent for ${absent} samples. ${advice}`);
  }
  enclosure?.spend(absent * Float64Array.BYTES_PER_ELEMENT);
}

/** A null signal is all gaps, for as long as the record's stored signals last. */
async function readSignal(signal: Signal, header: Header, files: SignalFiles, file: InputFile): Promise<TypedArray> {
  const part = { header, report: file.report };
  if (isStored(signal)) return upright(await files.read(signal, part), signal, file);
  const stored = header.signals.find(isStored)!;
  const frames = (await files.read(stored, part)).length / stored.perFrame;
  allowGaps(frames * signal.perFrame, frames, 'Choose the others with --column.', file);
  file.report.notice(`${quote(signal.names[0] ?? signal.fileName)} was not recorded, so it is all gaps.`, signal.line);
  return withScale(new Float64Array(frames * signal.perFrame).fill(NaN), signal);
}

async function joinSegments(
  parts: readonly Part[],
  layout: Header,
  index: number,
  files: SignalFiles,
  file: InputFile,
): Promise<TypedArray> {
  const { report } = file;
  const { perFrame } = layout.signals[index];
  const pieces: { signal: Signal; start: number; values: TypedArray }[] = [];
  let [length, recorded] = [0, 0];
  const total = parts.reduce((sum, { header }) => sum + header.frames * perFrame, 0);
  if (total > MOST_SAMPLES) throw report.error('LIMIT', `a signal may have ${MOST_SAMPLES} samples, not ${total}.`);
  for (const part of parts.filter(({ header }) => header.frames > 0)) {
    const signal = signalIn(part.header, layout, index);
    if (signal && (signal.perFrame !== perFrame || signal.unit !== (pieces[0]?.signal ?? signal).unit)) {
      const advice = 'Give the header of each segment.';
      throw part.report.error('FORMAT', `the signal has another rate or unit than before. ${advice}`, signal.line);
    }
    if (signal) pieces.push({ signal, start: length, values: await files.read(signal, part) });
    if (signal) recorded += part.header.frames * perFrame;
    length += part.header.frames * perFrame;
  }
  allowGaps(length - recorded, recorded, 'Give the header of each segment.', file);

  const { gain, baseline, unit } = pieces[0]?.signal ?? layout.signals[index];
  const oneScale = pieces.every(({ signal }) => signal.gain === gain && signal.baseline === baseline);
  const whole = oneScale && recorded === length && pieces.every(({ values }) => values instanceof Int32Array);
  const joined = whole ? new Int32Array(length) : new Float64Array(length).fill(NaN);
  for (const { signal, start, values } of pieces) {
    const own = oneScale ? values : inPhysicalUnits(withGaps(values, file), signal);
    joined.set(own as Float64Array, start);
  }
  if (oneScale) return upright(joined, { gain, baseline, unit }, file);
  report.noticeOnce(`the segments differ in gain or baseline, so the values are in ${quote(unit)}, not as stored.`);
  return withScale(joined, { gain: 1, baseline: 0, unit });
}

export async function* readWfdb(file: InputFile): AsyncGenerator<Series> {
  const record = await readHeader(file);
  if (!hasSamples(record)) {
    const isLayout = record.signals.length > 0 && record.frames === 0;
    const layout = 'this is a layout header, which has no samples. Give the header that lists it as a segment.';
    throw file.report.error('FORMAT', isLayout ? layout : 'this WFDB record has no samples: it stores no signal.');
  }
  const parts = record.segments.length > 0 ? await readSegments(record, file) : undefined;
  const layout = parts ? parts.find(({ header }) => header.signals.length > 0)?.header : record;
  if (!layout) throw file.report.error('FORMAT', 'no segment of this record has a signal.');
  const start = startOf(record.wallStart, file);
  const chosen = chooseSignals(layout.signals, file);
  const names = distinctNames(layout.signals, chosen, file);
  const files = new SignalFiles(file);
  for (const index of chosen) {
    const signal = layout.signals[index];
    const values = parts
      ? await joinSegments(parts, layout, index, files, file)
      : await readSignal(signal, record, files, file);
    const rate = record.rate * signal.perFrame;
    const times = start === undefined ? undefined : fillTimes(new Float64Array(values.length), start, rate, file);
    yield seriesOf(names[index], values, times);
  }
}
