import { MAX_NEAREST_LENGTH, MAX_PATTERN_LENGTH } from '../base/sizes.js';
import { FIELDS, type Fields, LIKE_FIELDS, OUTLOOK_FIELDS, schemaOf, SUBJECT_FIELDS, VALUES_FIELDS } from './fields.js';
import type { Room } from './limits.js';
import { listOf, milliseconds, number, type Schema, text } from './schema.js';

/** What goes before the name of a body's schema, for each of the fields that say what to look for. */
export const BODY_PREFIXES = { pattern: '', patterns: 'Batch', like: 'Like', likes: 'Likes' } satisfies Record<
  keyof typeof SUBJECT_FIELDS,
  string
>;

/** Holds a body's subject to these lengths. A window of `likes` that does not fit gets an error of its own instead. */
function lengthsWithin(subject: string, least: number, most: number): Schema {
  const pattern = { minItems: least, maxItems: most };
  const bounds: Record<string, Schema | undefined> = {
    pattern,
    patterns: { items: pattern },
    like: { properties: { length: { minimum: least, maximum: most } } },
  };
  return { properties: { [subject]: bounds[subject] ?? {} } };
}

/** A score needs two values, and a long pattern has to be squeezed first. */
function nearestRules(subject: string): Schema {
  return {
    description:
      `A pattern or window has 2 to ${MAX_NEAREST_LENGTH} values, or more with stretch. ` +
      'They must not all be equal, since a flat shape has no score.',
    if: { required: ['stretch'] },
    then: lengthsWithin(subject, 2, MAX_PATTERN_LENGTH),
    else: lengthsWithin(subject, 2, MAX_NEAREST_LENGTH),
  };
}

/** A ranking has no next page, so its limit cannot pass what one reply holds. */
function ranking(fields: Fields): Fields {
  const { limit } = fields;
  const schema = (room: Room): Schema => ({ ...limit.form.schema(room), maximum: room.maxResults });
  return { ...fields, limit: { ...limit, form: { ...limit.form, schema } } };
}

function bodies(name: string, fields: Fields, room: Room, rules?: (subject: string) => Schema): Record<string, Schema> {
  const entries = Object.entries(BODY_PREFIXES).map(([subject, prefix]): [string, Schema] => {
    const others = Object.entries(fields).filter(
      ([key]) => !(key in SUBJECT_FIELDS) && (key !== 'past' || subject.startsWith('like')),
    );
    const body = schemaOf({ [subject]: { ...fields[subject], required: true }, ...Object.fromEntries(others) }, room);
    return [prefix + name, { ...body, ...rules?.(subject) }];
  });
  return Object.fromEntries(entries);
}

/** The JSON Schemas of the questions, by their names in the OpenAPI document. */
export function requestSchemas(room: Room): Record<string, Schema> {
  return {
    Pattern: { ...listOf(number), minItems: 1, maxItems: MAX_PATTERN_LENGTH },
    Time: { oneOf: [milliseconds, { ...text, description: 'ISO 8601, in UTC unless it has an offset.' }] },
    Like: { ...schemaOf(LIKE_FIELDS, room), not: { required: ['time', 'offset'] } },
    ValuesOption: schemaOf(VALUES_FIELDS, room),
    OutlookOption: schemaOf(OUTLOOK_FIELDS, room),
    ...bodies('Query', FIELDS.search, room),
    ...bodies('CountQuery', FIELDS.count, room),
    ...bodies('NearestQuery', ranking(FIELDS.nearest), room, nearestRules),
    ShapesQuery: schemaOf(ranking(FIELDS.shapes), room),
  };
}
