import { outOfRange } from '../../errors.js';
import type { OrderIndex, SeriesInfo } from '../../index.js';
import { unknownSeries } from '../http-error.js';
import { parseWholeNumber, SERIES_IN_A_REPLY, type Limits } from '../limits.js';
import { badCombination, fieldsOf, optional, readText, readTime, type Fields } from './fields.js';

export interface Range {
  start: number;
  end: number;
  times: boolean;
  series?: SeriesInfo;
  /** More was asked for than one reply holds. */
  cut?: boolean;
}

export interface SeriesChoice {
  skip: number;
  limit: number;
  series?: string;
  find?: string;
  times: boolean;
}

const SERIES_RANGE_KEYS = ['offset', 'from', 'length', 'to', 'last'];
const RANGE_KEYS = ['start', 'end', 'series', ...SERIES_RANGE_KEYS, 'times', 'version'];
const CHOICE_KEYS = ['series', 'find', 'skip', 'limit', 'times', 'version'];

/** Keys of a range that say the same thing, each in its way. */
const RIVAL_KEYS = [
  ['series', 'start'],
  ['series', 'end'],
  ['offset', 'from', 'last'],
  ['length', 'to', 'last'],
];

function parseFlag(text: unknown = 'false', subject: string): boolean {
  if (text !== 'true' && text !== 'false') throw outOfRange('true or false', subject, text);
  return text === 'true';
}

/** Four digits are a year, as on the command line. */
function parseTimeField(text: unknown, subject: string): number {
  const isNumber = typeof text === 'string' && /^(?!\d{4}$)-?\d+(\.\d+)?$/.test(text);
  return readTime(isNumber ? Number(text) : text, subject);
}

export function readVersion(queryString: unknown): string | undefined {
  return optional((queryString as Fields).version, 'version', readText);
}

export function seriesNamed(index: OrderIndex, name: string): SeriesInfo {
  const series = index.findSeries(name);
  if (!series) throw unknownSeries(name);
  return series;
}

function rangeOfPositions(fields: Fields, { length }: OrderIndex, maxValues: number): Omit<Range, 'times'> {
  const stray = SERIES_RANGE_KEYS.find((key) => fields[key] !== undefined);
  if (stray) throw badCombination(`"${stray}" needs "series". Positions in the whole index are "start" and "end".`);
  const start = parseWholeNumber(fields.start ?? 0, 'start', 0, length);
  const end = parseWholeNumber(fields.end ?? Math.min(length, start + maxValues), 'end', start, length);
  if (end - start > maxValues) throw outOfRange(`at most ${maxValues} values`, 'a range', end - start);
  return { start, end };
}

function rangeInSeries(fields: Fields, index: OrderIndex, maxValues: number): Omit<Range, 'times'> {
  const series = seriesNamed(index, readText(fields.series, 'series'));
  const seriesEnd = series.start + series.length;
  const positionAt = (key: string): number =>
    index.positionAt(series.name, parseTimeField(fields[key], key)) ?? seriesEnd;
  const size = (key: string): number => parseWholeNumber(fields[key], key, 0, maxValues);

  let start = series.start + Math.min(parseWholeNumber(fields.offset ?? 0, 'offset', 0, Infinity), series.length);
  if (fields.from !== undefined) start = positionAt('from');
  if (fields.last !== undefined) start = Math.max(series.start, seriesEnd - size('last'));
  let end = seriesEnd;
  if (fields.length !== undefined) end = Math.min(seriesEnd, start + size('length'));
  if (fields.to !== undefined) end = Math.max(start, positionAt('to'));
  return { series, start, end: Math.min(end, start + maxValues), cut: end > start + maxValues };
}

export function readRange(queryString: unknown, index: OrderIndex, { maxValues }: Limits): Range {
  const fields = fieldsOf(queryString, 'the query string', RANGE_KEYS);
  for (const rivals of RIVAL_KEYS) {
    const [one, other] = rivals.filter((key) => fields[key] !== undefined);
    if (other) throw badCombination(`A range takes "${one}" or "${other}", not both.`);
  }
  const range = (fields.series === undefined ? rangeOfPositions : rangeInSeries)(fields, index, maxValues);
  return { ...range, times: parseFlag(fields.times, 'times') };
}

export function readSeriesChoice(queryString: unknown): SeriesChoice {
  const {
    skip = 0,
    limit = SERIES_IN_A_REPLY,
    series,
    find,
    times,
  } = fieldsOf(queryString, 'the query string', CHOICE_KEYS);
  if (series !== undefined && find !== undefined) throw badCombination('Pass "series" or "find", not both.');
  return {
    skip: parseWholeNumber(skip, 'skip', 0, Infinity),
    limit: parseWholeNumber(limit, 'limit', 0, SERIES_IN_A_REPLY),
    series: optional(series, 'series', readText),
    find: optional(find, 'find', readText),
    times: parseFlag(times, 'times'),
  };
}
