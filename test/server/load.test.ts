import { writeFile } from 'node:fs/promises';
import { expect, onTestFinished, test, vi } from 'vitest';
import { OrderIndex } from '../../lib/index.js';
import { IndexCatalog, orderIndexPlugin, type ReloadOutcome } from '../../lib/server/index.js';
import { eventually, holdNextCount, newApp, post, rising, SAMPLE, serveInput, writeIndex } from './support.js';
import { engineOf } from '../../lib/order-index.js';

const RISE = { pattern: [1, 2] };

async function serveFile(length: number) {
  const path = await writeIndex(rising(length));
  const catalog = await IndexCatalog.open([path]);
  onTestFinished(() => catalog.close());
  const app = newApp();
  await app.register(orderIndexPlugin, { indexes: catalog });
  return { app, catalog, path };
}

test('a full queue answers 503 with Retry-After, and recovers', async () => {
  const { app, index } = await serveInput(SAMPLE, { limits: { maxQueue: 2 } });
  const { started, release } = holdNextCount(engineOf(index));
  const held = post(app, 'count', RISE);
  await started;
  const batch = { patterns: [[1], [1], [1]] };
  const refused = await post(app, 'search', batch);
  expect([refused.statusCode, refused.headers['retry-after']]).toEqual([503, '1']);
  expect((await post(app, 'search', RISE)).statusCode).toBe(200);
  expect((await app.inject('/metrics')).body).toContain('smi_queue_depth 1\n');
  release();
  expect((await held).statusCode).toBe(200);
  expect((await post(app, 'search', batch)).statusCode).toBe(200);
});

test('a query that runs out of time is aborted with 504, and the next gets a fresh signal', async () => {
  const { app, index } = await serveInput(SAMPLE, { limits: { timeout: 1 } });
  const { started } = holdNextCount(engineOf(index));
  expect((await post(app, 'count', RISE)).json()).toMatchObject({ statusCode: 504, code: 'ERR_SMI_TIMEOUT' });
  expect((await started).aborted).toBe(true);
  const { exact } = engineOf(index);
  vi.mocked(exact.one).mockImplementationOnce(async (...call) => exact.oneSync(...call));
  expect((await post(app, 'count', RISE)).json()).toMatchObject({ count: 3 });
});

test('a client that disconnects cancels its own query only', async () => {
  const { app, index } = await serveInput(SAMPLE, { limits: { timeout: 1_000_000 } });
  const url = `${await app.listen({ host: '127.0.0.1', port: 0 })}/indexes/data/count`;
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: JSON.stringify(RISE) };
  const patient = holdNextCount(engineOf(index));
  const answer = fetch(url, request);
  await patient.started;

  const client = new AbortController();
  const { started } = holdNextCount(engineOf(index));
  const abandoned = fetch(url, { ...request, signal: client.signal });
  const signal = await started;
  client.abort();
  await expect(abandoned).rejects.toThrow();
  await eventually(() => expect(signal.aborted).toBe(true));
  patient.release();
  expect(await (await answer).json()).toMatchObject({ count: 3 });
  expect((await app.inject('/metrics')).body).toContain('status="499"} 1\n');
});

test('an unforeseen failure is a 500 that keeps its cause from the client', async () => {
  const { app, index } = await serveInput(SAMPLE);
  vi.spyOn(engineOf(index).exact, 'one').mockRejectedValueOnce(new Error('secret path'));
  const reply = await post(app, 'count', RISE);
  expect(reply.statusCode).toBe(500);
  expect(reply.body).not.toContain('secret');
});

test('a reload lets a running request finish on the old index, then closes it', async () => {
  const { app, catalog, path } = await serveFile(10);
  const old = catalog.served.get('data')!.versions.current.engine;
  const { started, release } = holdNextCount(old);
  const held = post(app, 'count', RISE);
  await started;
  await OrderIndex.buildFile(rising(20), path);
  expect(await catalog.reload()).toEqual([{ name: 'data' }]);
  expect((await post(app, 'count', RISE)).json()).toMatchObject({ count: 19 });
  release();
  expect((await held).json()).toMatchObject({ count: 9 });
  expect(old.values.closed).toBe(true);
});

test('a reload keeps the old index if the file is bad', async () => {
  const { app, catalog, path } = await serveFile(10);
  await writeFile(path, 'no index');
  expect(await catalog.reload()).toMatchObject([{ name: 'data', error: { code: expect.stringMatching(/^ERR_SMI_/) } }]);
  expect((await post(app, 'count', RISE)).json()).toMatchObject({ count: 9 });
  expect((await app.inject('/metrics')).body).toContain('smi_reloads_total{outcome="kept"} 1\n');
});

test('reloads asked for during a reload share one more, and closing ends them', async () => {
  const { catalog } = await serveFile(10);
  const first = catalog.reload();
  await Promise.resolve();
  await Promise.all([first, catalog.reload(), catalog.reload(), catalog.reload()]);
  expect(catalog.reloads.replaced).toBe(2);

  const last = catalog.reload();
  await Promise.resolve();
  catalog.close();
  await last;
  expect(catalog.served.size).toBe(0);
});

test('every data reply has the version, equal on replicas, and a stale one is 409', async () => {
  const [{ app, catalog, path }, replica] = [await serveFile(10), await serveFile(10)];
  const { version } = (await replica.app.inject('/indexes')).json().indexes[0];
  const askAll = () =>
    Promise.all([
      ...['search', 'count', 'nearest'].flatMap((route) => [
        post(app, route, { ...RISE, version }),
        post(app, route, { patterns: [], version }),
      ]),
      app.inject(`/indexes/data?version=${version}`),
      app.inject(`/indexes/data/values?start=9&version=${version}`),
    ]);
  await catalog.reload();
  for (const reply of await askAll()) expect([reply.statusCode, reply.json().version]).toEqual([200, version]);

  await OrderIndex.buildFile(rising(5), path);
  await catalog.reload();
  const current = (await post(app, 'count', RISE)).json().version;
  expect(current).not.toBe(version);
  for (const reply of await askAll()) {
    expect(reply.json()).toMatchObject({ statusCode: 409, code: 'ERR_SMI_STALE_VERSION', version: current });
  }
});

test('a watching catalog takes a file that changed, even before it watched, and no other', async () => {
  const [path, other] = [await writeIndex(rising(10)), await writeIndex(rising(3), 'other.smi')];
  const catalog = await IndexCatalog.open([path, other]);
  onTestFinished(() => catalog.close());
  const outcomes: ReloadOutcome[] = [];
  await writeFile(path, 'no index');
  catalog.watch((outcome) => outcomes.push(outcome));
  await eventually(() => expect(outcomes).toHaveLength(1));
  await OrderIndex.buildFile(rising(20), path);
  await eventually(() => expect(catalog.served.get('data')!.versions.current.engine.values.length).toBe(20));
  await eventually(() => expect(outcomes).toEqual([{ name: 'data', error: expect.any(Error) }, { name: 'data' }]));
});
