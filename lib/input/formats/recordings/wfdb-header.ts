import { clockOf, dateOf } from '../../../base/time/calendar.js';
import { quote, type Report } from '../../report.js';

const DEFAULT_RATE = 250;
const DEFAULT_GAIN = 200;
/** In place of a file's name: nothing was recorded. */
export const NOTHING = '~';

export interface Signal {
  names: string[];
  fileName: string;
  format: number;
  perFrame: number;
  /** How many of its frames come before the record's first. */
  skew: number;
  byteOffset: number;
  /** The signal, in its `unit`, is (stored − `baseline`) / `gain`. */
  gain: number;
  baseline: number;
  unit: string;
  /** What format 8's differences start from. */
  initial: number;
  checksum: number;
  line: number;
}

export interface Segment {
  name: string;
  frames: number;
  line: number;
}

/** A record has either signals or segments, each of which is a record with signals. */
export interface Header {
  signals: Signal[];
  segments: Segment[];
  /** 0 where the header leaves the length open. */
  frames: number;
  /** Frames a second. */
  rate: number;
  /** NaN without a date. */
  wallStart: number;
}

interface Line {
  fields: string[];
  line: number;
}

function parseSignal({ fields, line }: Line, report: Report): Signal {
  const format = /^(\d+)(?:x([1-9]\d*))?(?::(\d+))?(?:\+(\d+))?$/.exec(fields[1] ?? '');
  if (!format) throw report.error('FORMAT', `${quote(fields.join(' '))} does not describe a WFDB signal.`, line);
  const [, gain, baseline, unit = 'mV'] = /^([^(/]*)(?:\(([^)]*)\))?(?:\/(.+))?/.exec(fields[2] ?? '')!;
  return {
    names: fields.length > 8 ? [fields.slice(8).join(' ')] : [],
    fileName: fields[0],
    format: Number(format[1]),
    perFrame: Number(format[2] ?? 1),
    skew: Number(format[3] ?? 0),
    byteOffset: Number(format[4] ?? 0),
    gain: Number(gain) || DEFAULT_GAIN,
    baseline: Number(baseline ?? fields[4]) || 0,
    unit,
    initial: Number(fields[5] ?? fields[4]) || 0,
    checksum: Number(fields[6]),
    line,
  };
}

function parseSegment({ fields, line }: Line, report: Report): Segment {
  if (fields.length === 2 && /^\d+$/.test(fields[1])) return { name: fields[0], frames: Number(fields[1]), line };
  throw report.error('FORMAT', `${quote(fields.join(' '))} does not describe a WFDB segment.`, line);
}

/** The time may leave out its hours, or its hours and minutes. */
function wallStartOf(time = '', date = ''): number {
  const [second, minute = 0, hour = 0] = time.split(':').map(Number).reverse();
  const [day, month, year] = /^\d\d?\/\d\d?\/\d{4}$/.test(date) ? date.split('/').map(Number) : [];
  return dateOf(year, month, day) + clockOf(hour, minute, second);
}

/** A null signal is described, but has no samples in any file. */
export function isStored({ fileName, format }: Signal): boolean {
  return format !== 0 && fileName !== NOTHING;
}

/** False for a record of annotations alone, and for the layout header of a record with segments. */
export function hasSamples({ signals, segments }: Header): boolean {
  return segments.length > 0 || signals.some(isStored);
}

export function parseHeader(text: string, report: Report): Header {
  const [record, ...lines] = text
    .split(/\r\n?|\n/)
    .map((content, index) => ({ fields: content.trim().split(/\s+/), line: index + 1 }))
    .filter(({ fields }) => fields[0] !== '' && !fields[0].startsWith('#'));
  const [name = '', signalCount = '', rate = '', frames = '0', time, date] = record?.fields ?? [];
  const segmentCount = name.split('/').at(1);
  const count = segmentCount ?? signalCount;
  if (!(segmentCount ? /^[1-9]\d*$/ : /^\d+$/).test(count) || !/^\d+$/.test(frames) || lines.length < Number(count)) {
    throw report.error('FORMAT', 'this is not a whole WFDB header.', record?.line);
  }
  const own = lines.slice(0, Number(count));
  return {
    signals: segmentCount ? [] : own.map((line) => parseSignal(line, report)),
    segments: segmentCount ? own.map((line) => parseSegment(line, report)) : [],
    frames: Number(frames),
    rate: parseFloat(rate) > 0 ? parseFloat(rate) : DEFAULT_RATE,
    wallStart: wallStartOf(time, date),
  };
}
