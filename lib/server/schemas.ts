import { MAX_PATTERN_LENGTH } from '../index.js';
import { LIMIT_NAMES, type Limits } from './limits.js';

export type Schema = Record<string, unknown>;

export const whole: Schema = { type: 'integer', minimum: 0 };
export const text: Schema = { type: 'string' };
export const flag: Schema = { type: 'boolean' };

export function named(name: string): Schema {
  return { $ref: `#/components/schemas/${name}` };
}

function listOf(items: Schema): Schema {
  return { type: 'array', items };
}

function record(required: Record<string, Schema>, optional: Record<string, Schema> = {}): Schema {
  return { type: 'object', required: Object.keys(required), properties: { ...required, ...optional } };
}

const QUERY_OPTIONS = {
  limit: { ...whole, description: 'Only the first so many matches of each pattern.' },
  overlap: { ...flag, default: true, description: 'false keeps only matches that start after the last kept one.' },
  ties: {
    enum: ['equal', 'position'],
    default: 'equal',
    description: 'position: of equal values the later is greater.',
  },
};

const SUMMARY = {
  name: text,
  length: whole,
  gaps: whole,
  type: text,
  window: whole,
  blockSize: whole,
  shards: whole,
  seriesCount: whole,
  formatVersion: whole,
  bytes: whole,
  csaBytes: whole,
  deltaBytes: whole,
  memoryBytes: whole,
  resident: flag,
  threads: whole,
  kernel: text,
};

/** The JSON Schemas of the bodies in requests.ts and replies.ts. */
export function bodySchemas(limits: Limits): Record<string, Schema> {
  const patterns = { ...listOf(named('Pattern')), maxItems: limits.maxBatch };
  return {
    Pattern: { ...listOf({ type: 'number' }), minItems: 1, maxItems: MAX_PATTERN_LENGTH },
    Query: { ...record({ pattern: named('Pattern') }, QUERY_OPTIONS), additionalProperties: false },
    BatchQuery: { ...record({ patterns }, QUERY_OPTIONS), additionalProperties: false },
    Match: record(
      { position: whole, series: text, offset: whole },
      { time: { type: 'number', description: 'Milliseconds since 1970, UTC.' } },
    ),
    SearchReply: record({
      count: { ...whole, description: 'The number of matches in this reply.' },
      truncated: { ...flag, description: 'More matches exist.' },
      matches: { ...listOf(named('Match')), maxItems: limits.maxResults },
    }),
    BatchSearchReply: record({ results: listOf(named('SearchReply')) }),
    CountReply: record({ count: whole }),
    BatchCountReply: record({ counts: listOf(whole) }),
    Series: record({ name: text, start: whole, length: whole, hasTimes: flag }),
    IndexReply: record({ ...SUMMARY, series: listOf(named('Series')) }),
    IndexListReply: record({
      indexes: listOf(record(SUMMARY)),
      limits: record(Object.fromEntries(LIMIT_NAMES.map((name) => [name, whole]))),
    }),
    ValuesReply: record(
      {
        start: whole,
        end: whole,
        values: listOf({
          type: ['number', 'string', 'null'],
          description: 'null is a gap. A string is "Infinity", "-Infinity" or the digits of a large 64-bit integer.',
        }),
      },
      { times: listOf({ type: ['number', 'null'] }) },
    ),
    HealthReply: record({ status: { const: 'ok' } }),
    ErrorReply: record({ statusCode: whole, error: text, code: text, message: text }),
  };
}
