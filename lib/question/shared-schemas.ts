// The JSON Schemas that several kinds of question share.
import { MAX_PATTERN_LENGTH } from '../base/sizes.js';
import { type Fields, LIKE_FIELDS, OUTLOOK_FIELDS, schemaOf, VALUES_FIELDS } from './fields.js';
import { LIMIT } from './forms.js';
import type { QuestionLimits } from './limits.js';
import { flag, listOf, milliseconds, named, number, record, type Schema, text, whole } from './schema.js';

export const VERSION_SCHEMA = {
  ...text,
  description: "Derived from the index's content. Positions hold within one version.",
};

/** What `like` and `outlook` add to a result. */
export const DETAILS = {
  outlook: {
    ...listOf(named('OutlookStep')),
    description: "What followed all of the question's exact matches or signals.",
  },
  baseline: { ...listOf(named('OutlookStep')), description: 'What followed a sample of all windows in scope.' },
  edge: named('Edge'),
  relative: { ...flag, description: "Whether changes are fractions of each window's last value." },
  sampled: { const: true, description: 'The outlook covers a seeded sample of the matches.' },
  unfollowed: { ...whole, description: 'How many that the outlook follows have no change at its last step.' },
  weakMatches: { ...whole, description: 'How many of the matches that were followed score under 0.5.' },
  like: named('LikedWindow'),
};

export const LIKE_ERROR = {
  ...record({ series: text, code: text, message: text }),
  description: 'Why this one of likes has no answer.',
};

/** With what every reply may have. */
export function replySchema(required: Record<string, Schema>, optional?: Record<string, Schema>): Schema {
  const description = 'With latest: how many series in scope end before the last time of any.';
  const stopped = { ...record({ count: whole, before: milliseconds }), description };
  const gapped = { ...whole, description: 'With latest: how many series are left out for a gap in their last window.' };
  return record({ ...required, version: VERSION_SCHEMA }, { ...optional, stopped, gapped });
}

export function listingSchema(match: string, { maxResults }: QuestionLimits): Record<string, Schema> {
  const count = { ...whole, description: 'The number of matches in this reply.' };
  return { count, matches: { ...listOf(named(match)), maxItems: maxResults } };
}

/** A ranking has no next page, so its limit cannot pass what one reply holds. */
export function withBestLimit(fields: Fields): Fields {
  const schema = (limits: QuestionLimits): Schema => ({ ...LIMIT.schema(limits), maximum: limits.maxResults });
  return { ...fields, limit: { ...fields.limit, form: { ...LIMIT, schema } } };
}

/** A body for each of the fields that say what to look for. */
export function patternBodies(
  name: string,
  fields: Fields,
  limits: QuestionLimits,
  rules?: (subject: string) => Schema,
): Record<string, Schema> {
  const prefixes = { pattern: '', patterns: 'Batch', like: 'Like', likes: 'Likes' };
  const entries = Object.entries(prefixes).map(([subject, prefix]): [string, Schema] => {
    const others = Object.entries(fields).filter(
      ([key]) => !(key in prefixes) && (key !== 'past' || subject.startsWith('like')),
    );
    const body = schemaOf({ [subject]: { ...fields[subject], required: true }, ...Object.fromEntries(others) }, limits);
    return [prefix + name, { ...body, ...rules?.(subject) }];
  });
  return Object.fromEntries(entries);
}

/** The parts that bodies and replies refer to by name. */
export function namedSchemas(limits: QuestionLimits): Record<string, Schema> {
  const place = { position: whole, series: text, offset: whole };
  const around = { time: milliseconds, values: named('Values'), times: named('Times') };
  const numberOrNull = { type: ['number', 'null'] };
  const change = {
    change: { ...numberOrNull, description: 'With outlook: its change at the last step.' },
    endValue: { ...named('Value'), description: 'With outlook: its last value.' },
    endTime: milliseconds,
    laterValue: { ...named('Value'), description: 'With outlook: the value at the last step.' },
    laterTime: milliseconds,
    knownSteps: { ...whole, description: 'With outlook and past: how many of the steps were known then, if not all.' },
  };
  return {
    Pattern: { ...listOf(number), minItems: 1, maxItems: MAX_PATTERN_LENGTH },
    Time: {
      oneOf: [milliseconds, { ...text, description: 'ISO 8601, in the zone of the index unless it has an offset.' }],
    },
    Like: { ...schemaOf(LIKE_FIELDS, limits), not: { required: ['time', 'offset'] } },
    ValuesOption: schemaOf(VALUES_FIELDS, limits),
    OutlookOption: schemaOf(OUTLOOK_FIELDS, limits),
    Values: listOf(named('Value')),
    Value: {
      type: ['number', 'string', 'null'],
      description: 'null is a gap. A string is "Infinity", "-Infinity" or the digits of a large 64-bit integer.',
    },
    Times: listOf(numberOrNull),
    Match: record(place, { ...around, ...change }),
    ScoredMatch: record(
      { ...place, score: { ...number, description: "The correlation with the pattern, by the question's measure." } },
      { ...around, ...change, length: { ...whole, description: 'Where stretch is a list.' } },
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
  };
}
