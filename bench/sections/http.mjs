// Searches over HTTP: their rate beside a route that does nothing, and their latency beside heavy counts.
import assert from 'node:assert/strict';
import { goal, table } from '../measure.mjs';
import { COUNT, percentile, repeatFor, SEARCH, startServer } from '../serving/client.mjs';
import { driver, flood } from '../serving/flood.mjs';
import { isRightSearch, makeWorkload } from '../serving/workload.mjs';

const LIGHT_CLIENTS = 8;

async function measureRates(server, { light }, seconds, rounds) {
  const bodies = light.map(({ pattern }) => JSON.stringify({ pattern }));
  async function rate(path, duration) {
    const { perSecond, failed } = await flood(server.url + path, bodies, duration);
    assert.equal(failed, 0, `Requests to ${path} failed.`);
    return perSecond;
  }
  for (const path of ['/nothing', SEARCH]) await rate(path, 1);
  // The routes take turns, so that a change in the machine's speed falls on both.
  const [nothing, searches] = [[], []];
  for (let round = 0; round < rounds; round++) {
    nothing.push(await rate('/nothing', seconds));
    searches.push(await rate(SEARCH, seconds));
  }
  const [nothingPerSecond, searchesPerSecond] = [percentile(nothing, 0.5), percentile(searches, 0.5)];
  return { driver, nothingPerSecond, searchesPerSecond, ratio: searchesPerSecond / nothingPerSecond };
}

async function measureBesideHeavy(server, { light, heavy }, values, seconds) {
  const [lightMs, heavyMs] = [[], []];
  async function timed(times, path, { pattern }) {
    const start = performance.now();
    const { body } = await server.call(path, { pattern });
    times.push(performance.now() - start);
    return body;
  }
  let sent = 0;
  async function searchOnce(times) {
    const query = light[sent++ % light.length];
    assert(isRightSearch(values, query, await timed(times, SEARCH, query)), `Wrong answer at ${query.position}.`);
  }
  async function countOnce() {
    const query = heavy[heavyMs.length % heavy.length];
    assert.equal((await timed(heavyMs, COUNT, query)).count, query.count);
  }

  // The client's own code needs warming up too.
  await repeatFor(1, LIGHT_CLIENTS, () => searchOnce([]));
  await server.ask('watchLoop');
  await Promise.all([repeatFor(seconds, LIGHT_CLIENTS, () => searchOnce(lightMs)), repeatFor(seconds, 1, countOnce)]);
  const loop = await server.ask('loopDelay');
  return {
    lightP50Ms: percentile(lightMs, 0.5),
    lightP99Ms: percentile(lightMs, 0.99),
    heavyP50Ms: percentile(heavyMs, 0.5),
    loopP99Ms: loop.p99,
  };
}

function report(figures) {
  table(
    `HTTP on loopback, driven by ${driver}`,
    ['', 'measured'],
    [
      ['a route that does nothing, requests a second', figures.nothingPerSecond],
      ['20-value searches, requests a second', figures.searchesPerSecond],
      ['4-value counts repeated by one client, median ms', figures.heavyP50Ms],
      ['20-value searches beside them, median ms', figures.lightP50Ms],
      ['20-value searches beside them, p99 ms', figures.lightP99Ms],
      ['event loop delay meanwhile, p99 ms', figures.loopP99Ms],
    ],
  );
  goal('HTTP searches over the route that does nothing', figures.ratio, '≥', 0.5);
  goal('light p99 beside heavy counts, ms', figures.lightP99Ms, '<', 25);
  goal('event loop p99 delay, ms', figures.loopP99Ms, '<', 10);
}

export async function run({ walkIndex, walk, quick }) {
  const workload = makeWorkload(walk);
  const server = await startServer(await walkIndex());
  try {
    report({
      ...(await measureRates(server, workload, quick ? 1 : 4, quick ? 1 : 3)),
      ...(await measureBesideHeavy(server, workload, walk, quick ? 2 : 15)),
    });
  } finally {
    await server.stop();
  }
}
