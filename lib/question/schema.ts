// JSON Schema, as OpenAPI 3.1 takes it.

export type Schema = Record<string, unknown>;

export const whole: Schema = { type: 'integer', minimum: 0 };
export const number: Schema = { type: 'number' };
export const text: Schema = { type: 'string' };
export const flag: Schema = { type: 'boolean' };
export const milliseconds: Schema = { ...number, description: 'Milliseconds since 1970, UTC.' };

export function named(name: string): Schema {
  return { $ref: `#/components/schemas/${name}` };
}

export function listOf(items: Schema): Schema {
  return { type: 'array', items };
}

export function record(required: Record<string, Schema>, optional: Record<string, Schema> = {}): Schema {
  return { type: 'object', required: Object.keys(required), properties: { ...required, ...optional } };
}

/** A request's object, where an unknown key is an error. */
export function closed(required: Record<string, Schema>, optional: Record<string, Schema>): Schema {
  return { ...record(required, optional), additionalProperties: false };
}
