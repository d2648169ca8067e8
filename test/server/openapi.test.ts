import { fastify } from 'fastify';
import { expect, onTestFinished, test } from 'vitest';
import { post, rising, SAMPLE, serveInput } from './support.js';

const SCOPE = {
  series: ['north'],
  from: '1970-01-01',
  to: 1e12,
  start: 0,
  end: 10,
  minRange: 0,
  minRelativeRange: 0,
  endsFrom: 0,
  latest: true,
};
const LIKE = { like: { series: 'north', offset: 2, length: 2 }, past: true };
const DETAILS = { values: { before: 1, after: 9, times: true }, outlook: { steps: 9, relative: true, baseline: true } };
const LIKES = { likes: [LIKE.like, { series: '*', length: 2 }], past: true };
const BATCH = { patterns: [[1, 2]], limit: 1, overlap: true };

const POSTS: [string, object][] = [
  ['search', { ...SCOPE, ...LIKE, ...DETAILS, ties: 'equal' }],
  ['search', { ...BATCH, ...DETAILS }],
  ['count', { ...SCOPE, ...LIKE }],
  ['count', BATCH],
  ['count', { ...LIKES, outlook: DETAILS.outlook }],
  ['search', { ...LIKES, ...DETAILS, from: 4, to: 5 }],
  ['nearest', { ...LIKES, ...DETAILS }],
  ['nearest', { ...SCOPE, ...LIKE, ...DETAILS, minScore: -1, stretch: 2, exclude: 4 }],
  ['nearest', { ...BATCH, ...DETAILS }],
  ['shapes', { ...SCOPE, length: 2, limit: 1, ties: 'position' }],
];

const GETS = [
  ['', 'find=o&skip=0&limit=2&times=true'],
  ['/values', 'series=north&offset=1&times=true'],
  ['/values', 'series=north&from=0&to=1970-01-03'],
];

/** Checks a value against a schema of the document. Here an undeclared key is an error in a reply too. */
async function expectValid(components: object, schema: object, value: object): Promise<void> {
  const closed = JSON.parse(JSON.stringify({ ...schema, components }), (_key, part) =>
    part?.type === 'object' ? { ...part, additionalProperties: false } : part,
  );
  const judge = fastify({
    ajv: { customOptions: { coerceTypes: false, removeAdditional: false, useDefaults: false, strict: false } },
  });
  onTestFinished(() => judge.close());
  judge.post('/', { schema: { body: closed } }, () => 'valid');
  expect((await judge.inject().post('/').body(value)).body).toBe('valid');
}

test('requests that use every option, and their replies, fit the OpenAPI document', async () => {
  const { app, index } = await serveInput(SAMPLE, { limits: { maxValues: 3 } });
  const { paths, components } = (await app.inject('/openapi.json')).json();
  const [schemas, values]: object[][] = [[], []];
  function note(described: { content: Record<string, { schema: object }> }, value: object): void {
    schemas.push(described.content['application/json'].schema);
    values.push(value);
  }
  for (const [route, options] of POSTS) {
    const { requestBody, responses } = paths[`/indexes/{name}/${route}`].post;
    const body = { ...options, version: index.version };
    note(requestBody, body);
    note(responses[200], (await post(app, route, body)).json());
    note(responses[409], (await post(app, route, { ...body, version: 'old' })).json());
  }
  for (const [route, query] of GETS) {
    const { parameters, responses } = paths[`/indexes/{name}${route}`].get;
    for (const [name] of new URLSearchParams(query))
      expect(parameters).toContainEqual(expect.objectContaining({ name }));
    note(responses[200], (await app.inject(`/indexes/data${route}?${query}`)).json());
  }
  await expectValid(components, { type: 'array', items: schemas }, values);
});

test('at the edge of each bound, the document allows just what the server takes', async () => {
  const { app } = await serveInput([{ name: 'a', values: rising(5000), times: Float64Array.from(rising(5000)) }]);
  const { paths, components } = (await app.inject('/openapi.json')).json();
  const judge = fastify({
    ajv: { customOptions: { coerceTypes: false, removeAdditional: false, useDefaults: false, strict: false } },
  });
  onTestFinished(() => judge.close());
  const cases: [string, object][] = [1000, 1001].map((limit) => ['shapes', { length: 2, limit }]);
  for (const route of ['search', 'count', 'nearest']) {
    for (const length of [0, 1, 2, 4096, 4097]) {
      const [pattern, like] = [[...rising(length)], { series: 'a', length }];
      for (const subject of [{ pattern }, { patterns: [[1, 2], pattern] }, { like }, { likes: [like] }])
        cases.push([route, subject], [route, { ...subject, stretch: 5 }]);
    }
    for (const limit of [0, 1000, 1001]) cases.push([route, { pattern: [1, 2], limit }]);
    for (const place of [{ time: 0 }, { offset: 0 }, { time: 0, offset: 0 }])
      cases.push([route, { like: { series: 'a', length: 2, ...place } }]);
  }
  for (const route of new Set(cases.map(([route]) => route))) {
    const { schema } = paths[`/indexes/{name}/${route}`].post.requestBody.content['application/json'];
    judge.post(`/indexes/data/${route}`, { schema: { body: { ...schema, components } } }, () => 'valid');
  }
  for (const [route, body] of cases) {
    const label = `${route} ${JSON.stringify(body, (_, part) => (part.length > 9 ? `${part.length} values` : part))}`;
    expect((await post(judge, route, body)).statusCode, label).toBe((await post(app, route, body)).statusCode);
  }
}, 60_000);
