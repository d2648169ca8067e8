import { MAX_PATTERN_LENGTH } from '../sizes.js';
import { FIELDS, type Fields, LIKE_FIELDS, OUTLOOK_FIELDS, schemaOf, SUBJECT_FIELDS, VALUES_FIELDS } from './fields.js';
import type { Room } from './room.js';
import { listOf, milliseconds, number, type Schema, text } from './schema.js';

/** What goes before the name of a body's schema, for each of the fields that say what to look for. */
export const BODY_PREFIXES = { pattern: '', patterns: 'Batch', like: 'Like', likes: 'Likes' } satisfies Record<
  keyof typeof SUBJECT_FIELDS,
  string
>;

function bodies(name: string, fields: Fields, room: Room): Record<string, Schema> {
  const entries = Object.entries(BODY_PREFIXES).map(([subject, prefix]): [string, Schema] => {
    const others = Object.entries(fields).filter(
      ([key]) => !(key in SUBJECT_FIELDS) && (key !== 'past' || subject.startsWith('like')),
    );
    return [
      prefix + name,
      schemaOf({ [subject]: { ...fields[subject], required: true }, ...Object.fromEntries(others) }, room),
    ];
  });
  return Object.fromEntries(entries);
}

/** The JSON Schemas of the questions, by their names in the OpenAPI document. */
export function requestSchemas(room: Room): Record<string, Schema> {
  return {
    Pattern: { ...listOf(number), minItems: 1, maxItems: MAX_PATTERN_LENGTH },
    Time: { oneOf: [milliseconds, { ...text, description: 'ISO 8601, in UTC unless it has an offset.' }] },
    Like: schemaOf(LIKE_FIELDS, room),
    ValuesOption: schemaOf(VALUES_FIELDS, room),
    OutlookOption: schemaOf(OUTLOOK_FIELDS, room),
    ...bodies('Query', FIELDS.search, room),
    ...bodies('CountQuery', FIELDS.count, room),
    ...bodies('NearestQuery', FIELDS.nearest, room),
    ShapesQuery: schemaOf(FIELDS.shapes, room),
  };
}
