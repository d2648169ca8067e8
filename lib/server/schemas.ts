import { requestSchemas } from '../question/request-schemas.js';
import { flag, listOf, milliseconds, named, number, record, type Schema, text, whole } from '../question/schema.js';
import { writeSchemas } from '../live/write-fields.js';
import { LIMIT_NAMES, type Limits, roomWithin } from './limits.js';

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
  hasTimes: flag,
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
  const numberOrNull = { type: ['number', 'null'] };
  const change = {
    change: { ...numberOrNull, description: 'With outlook: its change at the last step.' },
    knownSteps: { ...whole, description: 'With outlook and past: how many of the steps were known then, if not all.' },
  };
  const extras = {
    outlook: { ...listOf(named('OutlookStep')), description: "What followed all of the question's matches." },
    baseline: { ...listOf(named('OutlookStep')), description: 'What followed a sample of all windows in scope.' },
    edge: named('Edge'),
    relative: { ...flag, description: "Whether changes are fractions of each window's last value." },
    sampled: { const: true, description: 'The outlook covers a seeded sample of the matches.' },
    weakMatches: { ...whole, description: 'How many of the matches that were followed score under 0.5.' },
    like: named('LikedWindow'),
  };
  const error = {
    ...record({ series: text, code: text, message: text }),
    description: 'Why this one of likes has no answer.',
  };
  const remarks = {
    stopped: {
      ...record({ count: whole, before: milliseconds }),
      description: 'With latest: how many series in scope end before the last time of any.',
    },
    notice: { ...text, description: 'Why no window can be in scope.' },
  };
  const count = { ...whole, description: 'The number of matches in this reply.' };
  const searched = {
    count,
    truncated: { ...flag, description: 'More matches exist.' },
    matches: { ...listOf(named('Match')), maxItems: limits.maxResults },
  };
  const searchExtras = { next: { ...whole, description: 'Pass this as start to get the next page.' }, ...extras };
  const ranked = { count, matches: { ...listOf(named('ScoredMatch')), maxItems: limits.maxResults } };
  return {
    Values: listOf({
      type: ['number', 'string', 'null'],
      description: 'null is a gap. A string is "Infinity", "-Infinity" or the digits of a large 64-bit integer.',
    }),
    Times: listOf(numberOrNull),
    Match: record(place, { ...around, ...change }),
    ScoredMatch: record(
      { ...place, score: { ...number, description: "The correlation with the pattern, by the question's measure." } },
      { ...around, ...change },
    ),
    LikedWindow: record({ ...place, length: whole }, around),
    OutlookStep: record({
      step: whole,
      count: whole,
      rose: whole,
      fell: whole,
      quartiles: { ...listOf(numberOrNull), minItems: 3, maxItems: 3 },
    }),
    Edge: record({
      step: whole,
      difference: { ...numberOrNull, description: "The share of matches that rose, less the baseline's." },
      low: { ...numberOrNull, description: 'Its 95% interval starts here. Null with too few periods.' },
      high: numberOrNull,
      periods: { ...whole, description: 'How many periods hold a match.' },
    }),
    SearchReply: record({ ...searched, version }, { ...searchExtras, ...remarks }),
    BatchSearchReply: record({ results: listOf(record(searched, { ...searchExtras, error })), version }, remarks),
    CountReply: record({ count: whole, version }, { ...extras, ...remarks }),
    BatchCountReply: record(
      { counts: listOf(whole), version },
      { results: listOf(record({ count: whole }, { ...extras, error })), ...remarks },
    ),
    NearestReply: record({ ...ranked, version }, { ...extras, ...remarks }),
    BatchNearestReply: record({ results: listOf(record(ranked, { ...extras, error })), version }, remarks),
    ShapesReply: record(
      {
        shapes: listOf(record({ shape: { ...listOf(whole), description: 'Dense ranks from 1.' }, count: whole })),
        windows: { ...whole, description: 'The windows counted.' },
        distinct: { ...whole, description: 'How many different shapes they have.' },
        entropy: record({ bits: number, normalized: number }),
        version,
      },
      remarks,
    ),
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
    WriteReply: record({ version: text }),
    AppendReply: record({ added: whole, skipped: whole, replaced: whole, version: text }),
    HealthReply: record({ status: { const: 'ok' } }),
    ErrorReply: record({ statusCode: whole, error: text, code: text, message: text }, { version }),
  };
}

/** The JSON Schemas of the types in bodies.ts and replies.ts. */
export function bodySchemas(limits: Limits): Record<string, Schema> {
  const room = roomWithin(limits);
  return { ...requestSchemas(room), ...writeSchemas(room), ...replySchemas(limits) };
}
