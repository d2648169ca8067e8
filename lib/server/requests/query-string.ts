import { outOfRange } from '../../base/errors.js';
import type { OrderIndex, SeriesInfo } from '../../index.js';
import { badCombination, type Given, objectWith, TEXT, TIME } from '../../question/forms.js';
import { unknownSeries } from '../http-error.js';
import { parseWholeNumber, SERIES_IN_A_REPLY, type Limits } from '../limits.js';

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

function optionalText(text: unknown, subject: string): string | undefined {
  return text === undefined ? undefined : TEXT.check(text, subject);
}

function parseFlag(text: unknown = 'false', subject: string): boolean {
  if (text !== 'true' && text !== 'false') throw outOfRange('true or false', subject, text);
  return text === 'true';
}

/** Four digits are a year, as on the command line. */
function parseTimeField(text: unknown, subject: string): number {
  const isNumber = typeof text === 'string' && /^(?!\d{4}$)-?\d+(\.\d+)?$/.test(text);
  return TIME.check(isNumber ? Number(text) : text, subject);
}

export function readVersion(queryString: unknown): string | undefined {
  return optionalText((queryString as Given).version, 'version');
}

export function seriesNamed(index: OrderIndex, name: string): SeriesInfo {
  const series = index.findSeries(name);
  if (!series) throw unknownSeries(name);
  return series;
}

function rangeOfPositions(fields: Given, { length }: OrderIndex, maxValues: number): Omit<Range, 'times'> {
  const stray = SERIES_RANGE_KEYS.find((key) => fields[key] !== undefined);
  if (stray) throw badCombination(`"${stray}" needs "series". Positions in the whole index are "start" and "end".`);
  const start = parseWholeNumber(fields.start ?? 0, 'start', 0, length);
  const end = parseWholeNumber(fields.end ?? Math.min(length, start + maxValues), 'end', start, length);
  if (end - start > maxValues) throw outOfRange(`at most ${maxValues} values`, 'a range', end - start);
  return { start, end };
}

function rangeInSeries(fields: Given, index: OrderIndex, maxValues: number): Omit<Range, 'times'> {
  const series = seriesNamed(index, TEXT.check(fields.series, 'series'));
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
  const fields = objectWith(RANGE_KEYS, queryString, 'the query string');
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
  } = objectWith(CHOICE_KEYS, queryString, 'the query string');
  if (series !== undefined && find !== undefined) throw badCombination('Pass "series" or "find", not both.');
  return {
    skip: parseWholeNumber(skip, 'skip', 0, Infinity),
    limit: parseWholeNumber(limit, 'limit', 0, SERIES_IN_A_REPLY),
    series: optionalText(series, 'series'),
    find: optionalText(find, 'find'),
    times: parseFlag(times, 'times'),
  };
}
