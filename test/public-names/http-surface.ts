// The names in the server's requests and replies. A nested one is a path, such as `matches[].offset`.

const joined = (path, key) => (path === '' ? key : `${path}.${key}`);

/** The keys that a schema allows, and as `key=value` the values that it lists. */
function namesIn(schema, schemas, path = '') {
  if (schema.$ref) return namesIn(schemas[schema.$ref.split('/').at(-1)], schemas, path);
  return [
    ...(schema.enum ?? ('const' in schema ? [schema.const] : [])).map((value) => `${path}=${value}`),
    ...[schema.oneOf, schema.anyOf, schema.allOf].flatMap((all = []) =>
      all.flatMap((one) => namesIn(one, schemas, path)),
    ),
    ...(schema.items ? namesIn(schema.items, schemas, `${path}[]`) : []),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, inner]) => [
      joined(path, key),
      ...namesIn(inner, schemas, joined(path, key)),
    ]),
  ];
}

/** What an OpenAPI document says of each operation. */
export function documentedNames({ paths, components: { schemas } }) {
  const namesOf = (message) => namesIn(message?.content['application/json']?.schema ?? {}, schemas);
  const [query, body, reply] = [{}, {}, { error: namesIn(schemas.ErrorReply, schemas) }];
  for (const { operationId, parameters = [], requestBody, responses } of Object.values(paths).flatMap(Object.values)) {
    query[operationId] = parameters.filter((parameter) => parameter.in === 'query').map(({ name }) => name);
    body[operationId] = namesOf(requestBody);
    reply[operationId] = namesOf(responses[200]);
  }
  return { query, body, reply };
}

function fieldsIn(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => fieldsIn(item, `${path}[]`));
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, inner]) => [joined(path, key), ...fieldsIn(inner, joined(path, key))]);
}

/** The fields of real replies, since a field can leave those and stay in the document. The index has a dated series "a". */
export async function repliedFields(app, name) {
  const url = `/indexes/${name}`;
  const subjects = [{ pattern: [1, 2] }, { patterns: [[1, 2]] }, { like: { series: 'a', offset: 50, length: 2 } }];
  const details = { limit: 3, values: { before: 1, after: 1 }, outlook: { steps: 2, baseline: true } };
  const posts = (kind, bodies) => bodies.map((payload) => ({ method: 'POST', url: `${url}/${kind}`, payload }));
  const detailed = subjects.map((subject) => ({ ...subject, ...details }));
  const requests = {
    health: ['/healthz'],
    listIndexes: ['/indexes'],
    describeIndex: [`${url}?times=true&find=a`],
    values: [`${url}/values?series=a&length=2&times=true`],
    search: posts('search', detailed),
    count: posts('count', subjects),
    nearest: posts('nearest', detailed),
    shapes: posts('shapes', [{ length: 3 }]),
    error: [`${url}?version=stale`],
  };
  const fields = {};
  for (const [operation, list] of Object.entries(requests)) {
    const replies = await Promise.all(list.map((request) => app.inject(request)));
    const odd = replies.find(({ statusCode }) => statusCode !== (operation === 'error' ? 409 : 200));
    if (odd) throw new Error(`${operation} got status ${odd.statusCode}: ${odd.body}`);
    fields[operation] = replies.flatMap((reply) => fieldsIn(reply.json()));
  }
  return fields;
}
