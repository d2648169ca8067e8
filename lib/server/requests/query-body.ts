// Checked by hand: a schema would go through the host app's validator, which by default reads null as 0.
import { outOfRange, wrongType } from '../../errors.js';
import { MAX_PATTERN_LENGTH, type Ties } from '../../index.js';
import { HttpError } from '../http-error.js';
import { parseWholeNumber, wholeNumber, type Limits } from '../limits.js';

export interface Query {
  patterns: number[][];
  /** The body had `patterns`, not `pattern`. */
  batch: boolean;
  limit?: number;
  overlap?: boolean;
  ties?: Ties;
}

export interface Range {
  start: number;
  end: number;
  times: boolean;
}

export interface SeriesChoice {
  skip: number;
  series?: string;
}

const QUERY_KEYS = ['pattern', 'patterns', 'limit', 'overlap', 'ties'];

export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new HttpError(400, 'ERR_SMI_BAD_JSON', `The body is not JSON: ${(error as Error).message}`);
  }
}

function fieldsOf(value: unknown, subject: string, keys: readonly string[]): Record<string, unknown> {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) throw wrongType('an object', subject, value);
  for (const key of Object.keys(value)) {
    if (!keys.includes(key)) throw wrongType(`one of ${keys.join(', ')}`, `a key of ${subject}`, key);
  }
  return value as Record<string, unknown>;
}

function checkPattern(pattern: unknown, subject: string): number[] {
  if (!Array.isArray(pattern)) throw wrongType('an array of numbers', subject, pattern);
  if (pattern.length < 1 || pattern.length > MAX_PATTERN_LENGTH) {
    throw outOfRange(`1 to ${MAX_PATTERN_LENGTH} values`, subject, pattern.length);
  }
  for (let at = 0; at < pattern.length; at++) {
    if (typeof pattern[at] !== 'number') throw wrongType('a number', `${subject}[${at}]`, pattern[at]);
  }
  return pattern as number[];
}

function checkBatch(patterns: unknown, maxBatch: number): number[][] {
  if (!Array.isArray(patterns)) throw wrongType('an array of patterns', 'patterns', patterns);
  if (patterns.length > maxBatch) throw outOfRange(`at most ${maxBatch} patterns`, 'a batch', patterns.length);
  return patterns.map((pattern, at) => checkPattern(pattern, `patterns[${at}]`));
}

export function readQuery(body: unknown, limits: Limits): Query {
  const { pattern, patterns, limit, overlap, ties } = fieldsOf(body, 'the body', QUERY_KEYS);
  const batch = patterns !== undefined;
  if (batch === (pattern !== undefined)) {
    throw new HttpError(400, 'ERR_SMI_INVALID_TYPE', 'The body needs either "pattern" or "patterns", and not both.');
  }
  if (overlap !== undefined && typeof overlap !== 'boolean') throw wrongType('true or false', 'overlap', overlap);
  if (ties !== undefined && ties !== 'equal' && ties !== 'position') {
    throw outOfRange('"equal" or "position"', 'ties', ties);
  }
  return {
    patterns: batch ? checkBatch(patterns, limits.maxBatch) : [checkPattern(pattern, 'pattern')],
    batch,
    limit: limit === undefined ? undefined : wholeNumber(limit, 'limit', 0, Number.MAX_SAFE_INTEGER),
    overlap,
    ties,
  };
}

export function readRange(queryString: unknown, length: number, { maxValues }: Limits): Range {
  const fields = fieldsOf(queryString, 'the query string', ['start', 'end', 'times']);
  const start = parseWholeNumber(fields.start ?? 0, 'start', 0, length);
  const end = parseWholeNumber(fields.end ?? Math.min(length, start + maxValues), 'end', start, length);
  if (end - start > maxValues) throw outOfRange(`at most ${maxValues} values`, 'a range', end - start);
  const { times = 'false' } = fields;
  if (times !== 'true' && times !== 'false') throw outOfRange('true or false', 'times', times);
  return { start, end, times: times === 'true' };
}

export function readSeriesChoice(queryString: unknown): SeriesChoice {
  const { skip = 0, series } = fieldsOf(queryString, 'the query string', ['skip', 'series']);
  if (series !== undefined && typeof series !== 'string') throw wrongType('one name', 'series', series);
  return { skip: parseWholeNumber(skip, 'skip', 0, Infinity), series };
}
