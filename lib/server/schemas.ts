import { MAX_NEAREST_LENGTH, MAX_PATTERN_LENGTH } from '../index.js';
import { MAX_SHAPE_LENGTH } from '../shapes/settings.js';
import { LIMIT_NAMES, SERIES_IN_A_REPLY, type Limits } from './limits.js';

export type Schema = Record<string, unknown>;

export const whole: Schema = { type: 'integer', minimum: 0 };
export const text: Schema = { type: 'string' };
export const flag: Schema = { type: 'boolean' };

const number: Schema = { type: 'number' };
const milliseconds: Schema = { ...number, description: 'Milliseconds since 1970, UTC.' };

export function named(name: string): Schema {
  return { $ref: `#/components/schemas/${name}` };
}

function listOf(items: Schema): Schema {
  return { type: 'array', items };
}

function record(required: Record<string, Schema>, optional: Record<string, Schema> = {}): Schema {
  return { type: 'object', required: Object.keys(required), properties: { ...required, ...optional } };
}

/** A request's object, where an unknown key is an error. */
function closed(required: Record<string, Schema>, optional: Record<string, Schema>): Schema {
  return { ...record(required, optional), additionalProperties: false };
}

function between(minimum: number, maximum: number): Schema {
  return { type: 'integer', minimum, maximum };
}

const SCOPE = {
  series: {
    oneOf: [text, { ...listOf(text), maxItems: SERIES_IN_A_REPLY }],
    description: 'Only windows in these series.',
  },
  from: { ...named('Time'), description: 'Only windows whose first time is this or later.' },
  to: { ...named('Time'), description: 'Only windows whose last time is before this.' },
  start: { ...whole, description: "Only windows that start at or after this position. Pass a reply's next to page." },
  end: { ...whole, description: 'Only windows that end before this position.' },
  minRange: { ...number, minimum: 0, description: 'Only windows whose max - min is at least this.' },
  minRelativeRange: { ...number, minimum: 0, description: "The same, as a share of the window's largest magnitude." },
  version: { ...text, description: 'Fail with 409 unless the index has this version.' },
};

const TIES = {
  enum: ['equal', 'position'],
  default: 'equal',
  description: 'position: of equal values the later is greater.',
};

const COUNT_OPTIONS = {
  ...SCOPE,
  limit: { ...whole, description: 'Only the first so many matches of each pattern.' },
  overlap: { ...flag, default: true, description: 'false keeps only matches that start after the last kept one.' },
  ties: TIES,
};

const DETAILS = { values: named('ValuesOption'), outlook: named('OutlookOption') };

/** The three bodies of a route: with one pattern, with a batch, and with a window of the index. */
function queries(name: string, options: Record<string, Schema>, limits: Limits): Record<string, Schema> {
  const past = { ...flag, default: false, description: 'Only windows that end before that one starts.' };
  return {
    [name]: closed({ pattern: named('Pattern') }, options),
    [`Batch${name}`]: closed({ patterns: { ...listOf(named('Pattern')), maxItems: limits.maxBatch } }, options),
    [`Like${name}`]: closed({ like: named('Like') }, { ...options, past }),
  };
}

function requestSchemas(limits: Limits): Record<string, Schema> {
  const best = { ...between(0, limits.maxResults), default: 10 };
  const nearestOptions = {
    ...SCOPE,
    ...DETAILS,
    limit: best,
    overlap: { ...flag, default: false, description: 'false drops windows that overlap a better one.' },
    minScore: { ...number, minimum: -1, maximum: 1 },
    exclude: { ...whole, description: "Drop windows that overlap the one at this position. Default: like's." },
    stretch: { ...between(2, MAX_NEAREST_LENGTH), description: 'Interpolate each pattern to this length first.' },
  };
  return {
    Pattern: { ...listOf(number), minItems: 1, maxItems: MAX_PATTERN_LENGTH },
    Time: { oneOf: [milliseconds, { ...text, description: 'ISO 8601, in UTC unless it has an offset.' }] },
    Like: {
      ...closed({ series: text, length: between(1, MAX_PATTERN_LENGTH) }, { time: named('Time'), offset: whole }),
      description: 'The window at offset, or at the first value at or after time. With neither, the last one.',
    },
    ValuesOption: closed({}, { before: whole, after: whole, times: flag }),
    OutlookOption: closed(
      { steps: between(1, limits.maxSteps) },
      { relative: { ...flag, default: false }, baseline: { ...flag, default: true } },
    ),
    ...queries('Query', { ...COUNT_OPTIONS, ...DETAILS }, limits),
    ...queries('CountQuery', COUNT_OPTIONS, limits),
    ...queries('NearestQuery', nearestOptions, limits),
    ShapesQuery: closed({ length: between(1, MAX_SHAPE_LENGTH) }, { ...SCOPE, limit: best, ties: TIES }),
  };
}

const version = { ...text, description: "Derived from the index's content. Positions hold within one version." };

const SUMMARY = {
  name: text,
  length: whole,
  gaps: whole,
  type: text,
  window: whole,
  blockSize: whole,
  shards: whole,
  segments: whole,
  seriesCount: whole,
  formatVersion: whole,
  bytes: whole,
  csaBytes: whole,
  deltaBytes: whole,
  memoryBytes: whole,
  resident: flag,
  memoryMode: { enum: ['compressed', 'values', 'resident'] },
  threads: whole,
  kernel: text,
  version,
};

function replySchemas(limits: Limits): Record<string, Schema> {
  const place = { position: whole, series: text, offset: whole };
  const around = { time: milliseconds, values: named('Values'), times: named('Times') };
  const outlooks = {
    outlook: { ...listOf(named('OutlookStep')), description: 'What followed the matches in this reply.' },
    baseline: { ...listOf(named('OutlookStep')), description: 'What followed a sample of all windows in scope.' },
  };
  const count = { ...whole, description: 'The number of matches in this reply.' };
  const searched = {
    count,
    truncated: { ...flag, description: 'More matches exist.' },
    matches: { ...listOf(named('Match')), maxItems: limits.maxResults },
  };
  const searchExtras = { next: { ...whole, description: 'Pass this as start to get the next page.' }, ...outlooks };
  const ranked = { count, matches: { ...listOf(named('ScoredMatch')), maxItems: limits.maxResults } };
  const like = named('LikedWindow');
  return {
    Values: listOf({
      type: ['number', 'string', 'null'],
      description: 'null is a gap. A string is "Infinity", "-Infinity" or the digits of a large 64-bit integer.',
    }),
    Times: listOf({ type: ['number', 'null'] }),
    Match: record(place, around),
    ScoredMatch: record({ ...place, score: { ...number, description: "Spearman's correlation." } }, around),
    LikedWindow: record({ ...place, length: whole }, around),
    OutlookStep: record({
      step: whole,
      count: whole,
      rose: whole,
      fell: whole,
      quartiles: { ...listOf({ type: ['number', 'null'] }), minItems: 3, maxItems: 3 },
    }),
    SearchReply: record({ ...searched, version }, { ...searchExtras, like }),
    BatchSearchReply: record({ results: listOf(record(searched, searchExtras)), version }),
    CountReply: record({ count: whole, version }, { like }),
    BatchCountReply: record({ counts: listOf(whole), version }),
    NearestReply: record({ ...ranked, version }, { ...outlooks, like }),
    BatchNearestReply: record({ results: listOf(record(ranked, outlooks)), version }),
    ShapesReply: record({
      shapes: listOf(record({ shape: { ...listOf(whole), description: 'Dense ranks from 1.' }, count: whole })),
      windows: { ...whole, description: 'The windows counted.' },
      distinct: { ...whole, description: 'How many different shapes they have.' },
      entropy: record({ bits: number, normalized: number }),
      version,
    }),
    Series: record(
      { name: text, start: whole, length: whole, hasTimes: flag },
      { firstTime: milliseconds, lastTime: milliseconds },
    ),
    IndexReply: record(
      { ...SUMMARY, series: listOf(named('Series')) },
      { found: { ...whole, description: 'How many names hold the text of find.' } },
    ),
    IndexListReply: record({
      indexes: listOf(record(SUMMARY)),
      limits: record(Object.fromEntries(LIMIT_NAMES.map((name) => [name, whole]))),
    }),
    ValuesReply: record(
      { start: whole, end: whole, values: named('Values'), version },
      {
        times: named('Times'),
        series: text,
        offset: whole,
        next: { ...whole, description: 'The offset at which the range goes on, if it did not fit.' },
      },
    ),
    HealthReply: record({ status: { const: 'ok' } }),
    ErrorReply: record({ statusCode: whole, error: text, code: text, message: text }, { version }),
  };
}

/** The JSON Schemas of the types in bodies.ts and replies.ts. */
export function bodySchemas(limits: Limits): Record<string, Schema> {
  return { ...requestSchemas(limits), ...replySchemas(limits) };
}
