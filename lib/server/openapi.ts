import { BODY_PREFIXES } from '../question/request-schemas.js';
import { flag, named, type Schema, text, whole } from '../question/schema.js';
import { SERIES_IN_A_REPLY, type Limits } from './limits.js';
import { bodySchemas } from './schemas.js';

const FAILURES: Readonly<Record<number, string>> = {
  400: 'Bad input. The message has the cause.',
  401: 'The token is missing or wrong.',
  403: 'Writes are off, or the write token is missing or wrong.',
  404: 'No such index or series.',
  409: 'The index no longer has the version that the request names, or a write clashes with rows that it has.',
  413: 'The body is too large.',
  415: 'The body is not application/json.',
  503: 'The server has no room for this request. Retry-After says when to try again.',
  504: 'The query ran out of time.',
  507: 'The disk is full. Nothing was changed.',
};

const BEARER = { type: 'http', scheme: 'bearer' };
const INDEX_NAME = { name: 'name', in: 'path', required: true, schema: text };

function json(...schemaNames: string[]): Schema {
  const schemas = schemaNames.map(named);
  return { 'application/json': { schema: schemas.length === 1 ? schemas[0] : { oneOf: schemas } } };
}

function parameter(name: string, schema: Schema, description: string): Schema {
  return { name, in: 'query', schema, description };
}

const VERSION = parameter('version', text, 'Fail with 409 unless the index has this version.');

function operation(operationId: string, summary: string, content: Schema, failures: number[] = []): Schema {
  const responses: Schema = { 200: { description: summary, content } };
  for (const status of failures) responses[status] = { description: FAILURES[status], content: json('ErrorReply') };
  return { operationId, summary, responses };
}

export function openApiDocument(limits: Limits, guarded: boolean): Schema {
  function dataOperation(operationId: string, summary: string, content: Schema, failures: number[]): Schema {
    if (!guarded) return operation(operationId, summary, content, failures);
    return { ...operation(operationId, summary, content, [401, ...failures]), security: [{ bearer: [] }] };
  }

  function queryPath(operationId: string, summary: string, body: Schema, content: Schema): Schema {
    const post = {
      ...dataOperation(operationId, summary, content, [400, 404, 409, 413, 415, 503, 504]),
      parameters: [INDEX_NAME],
      requestBody: { required: true, content: body },
    };
    return { post };
  }

  function patternPath(operationId: string, summary: string, query: string, reply: string): Schema {
    const bodies = Object.values(BODY_PREFIXES).map((prefix) => prefix + query);
    return queryPath(operationId, summary, json(...bodies), json(reply, `Batch${reply}`));
  }

  function writePath(operationId: string, summary: string, body: string, reply: string): Schema {
    const post = {
      ...operation(operationId, summary, json(reply), [400, 403, 404, 409, 413, 415, 503, 507]),
      security: [{ writer: [] }],
      parameters: [INDEX_NAME],
      requestBody: { required: true, content: json(body) },
    };
    return { post };
  }

  const describeIndex = {
    ...dataOperation(
      'describeIndex',
      'The parameters and series of an index',
      json('IndexReply'),
      [400, 404, 409, 503, 504],
    ),
    parameters: [
      INDEX_NAME,
      parameter('skip', whole, `Leave out this many series. A reply lists at most ${SERIES_IN_A_REPLY}.`),
      parameter('series', text, 'List only the series of this name.'),
      parameter('find', text, 'List only series whose names hold this text, in any case. The closest come first.'),
      parameter('limit', { ...whole, maximum: SERIES_IN_A_REPLY }, 'List at most this many series.'),
      parameter('times', flag, "Add each series' first and last time."),
      VERSION,
    ],
  };

  const values = {
    ...dataOperation('values', 'A range of values', json('ValuesReply'), [400, 404, 409, 503, 504]),
    parameters: [
      INDEX_NAME,
      parameter('start', whole, 'The first position. Default: 0.'),
      parameter('end', whole, `The position after the last, at most ${limits.maxValues} past start.`),
      parameter('series', text, 'Read this series, in place of start and end.'),
      parameter('offset', whole, 'With series: the offset of the first value.'),
      parameter('from', named('Time'), 'With series, in place of offset: only values at or after this time.'),
      parameter('length', { ...whole, maximum: limits.maxValues }, 'With series: at most this many values.'),
      parameter('to', named('Time'), 'With series, in place of length: only values before this time.'),
      parameter('last', { ...whole, maximum: limits.maxValues }, 'With series alone: its last so many values.'),
      parameter('times', flag, 'Add the time of each value.'),
      VERSION,
    ],
  };

  return {
    openapi: '3.1.0',
    info: { title: 'order-preserving-index', version: '1', description: 'Find a shape in a numeric series.' },
    // Relative to this document, so it holds under a prefix and behind a proxy.
    servers: [{ url: '.' }],
    paths: {
      '/healthz': { get: operation('health', 'Liveness', json('HealthReply')) },
      '/metrics': { get: operation('metrics', 'Prometheus metrics', { 'text/plain': { schema: text } }) },
      '/indexes': { get: dataOperation('listIndexes', 'The indexes and the limits', json('IndexListReply'), []) },
      '/indexes/{name}': { get: describeIndex },
      '/indexes/{name}/search': patternPath('search', 'The matches', 'Query', 'SearchReply'),
      '/indexes/{name}/count': patternPath('count', 'The number of matches', 'CountQuery', 'CountReply'),
      '/indexes/{name}/nearest': patternPath('nearest', 'The most similar windows', 'NearestQuery', 'NearestReply'),
      '/indexes/{name}/shapes': queryPath('shapes', 'The commonest shapes', json('ShapesQuery'), json('ShapesReply')),
      '/indexes/{name}/values': { get: values },
      '/indexes/{name}/append': writePath('append', 'Add or correct rows', 'AppendBody', 'AppendReply'),
      '/indexes/{name}/remove': writePath('remove', 'Remove series', 'RemoveBody', 'WriteReply'),
      '/indexes/{name}/trim': writePath('trim', 'Drop the oldest values', 'TrimBody', 'WriteReply'),
    },
    components: { schemas: bodySchemas(limits), securitySchemes: { bearer: BEARER, writer: BEARER } },
  };
}
