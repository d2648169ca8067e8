import { SERIES_IN_A_REPLY } from './answers/pattern-answers.js';
import type { Limits } from './limits.js';
import { bodySchemas, flag, named, text, whole, type Schema } from './schemas.js';

const FAILURES: Readonly<Record<number, string>> = {
  400: 'Bad input. The message has the cause.',
  401: 'The token is missing or wrong.',
  404: 'No such index or series.',
  413: 'The body is too large.',
  415: 'The body is not application/json.',
  503: 'Too many queries are in progress. Retry-After says when to try again.',
  504: 'The query ran out of time.',
};

const INDEX_NAME = { name: 'name', in: 'path', required: true, schema: text };

function json(...schemaNames: string[]): Schema {
  const schemas = schemaNames.map(named);
  return { 'application/json': { schema: schemas.length === 1 ? schemas[0] : { oneOf: schemas } } };
}

function parameter(name: string, schema: Schema, description: string): Schema {
  return { name, in: 'query', schema, description };
}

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

  function queryPath(operationId: string, summary: string, content: Schema): Schema {
    const post = {
      ...dataOperation(operationId, summary, content, [400, 404, 413, 415, 503, 504]),
      parameters: [INDEX_NAME],
      requestBody: { required: true, content: json('Query', 'BatchQuery') },
    };
    return { post };
  }

  const describeIndex = {
    ...dataOperation('describeIndex', 'The parameters and series of an index', json('IndexReply'), [400, 404]),
    parameters: [
      INDEX_NAME,
      parameter('skip', whole, `Leave out this many series. A reply lists at most ${SERIES_IN_A_REPLY}.`),
      parameter('series', text, 'List only the series of this name.'),
    ],
  };

  const values = {
    ...dataOperation('values', 'A range of values', json('ValuesReply'), [400, 404, 503, 504]),
    parameters: [
      INDEX_NAME,
      parameter('start', whole, 'The first position. Default: 0.'),
      parameter('end', whole, `The position after the last, at most ${limits.maxValues} past start.`),
      parameter('times', flag, 'Add the time of each value.'),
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
      '/indexes/{name}/search': queryPath('search', 'The matches', json('SearchReply', 'BatchSearchReply')),
      '/indexes/{name}/count': queryPath('count', 'The number of matches', json('CountReply', 'BatchCountReply')),
      '/indexes/{name}/values': { get: values },
    },
    components: { schemas: bodySchemas(limits), securitySchemes: { bearer: { type: 'http', scheme: 'bearer' } } },
  };
}
