// Searches over HTTP: their rate beside a route that does nothing, and their latency beside heavy counts.
import assert from 'node:assert/strict';
import { COUNT, percentile, repeatFor, SEARCH, startServer } from './serving/client.mjs';
import { driver, flood } from './serving/flood.mjs';
import { isRightSearch, makeWorkload } from './serving/workload.mjs';

const LIGHT_CLIENTS = 8;
const GOALS = { ratio: 0.5, lightP99Ms: 25, loopP99Ms: 10 };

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
    assert.deepEqual(await timed(heavyMs, COUNT, query), { count: query.count });
  }

  // The client's own code needs warming up too.
  await repeatFor(1, LIGHT_CLIENTS, () => searchOnce([]));
  await server.ask('watchLoop');
  await Promise.all([repeatFor(seconds, LIGHT_CLIENTS, () => searchOnce(lightMs)), repeatFor(seconds, 1, countOnce)]);
  const loop = await server.ask('loopDelay');
  return {
    lightQueries: lightMs.length,
    lightP50Ms: percentile(lightMs, 0.5),
    lightP99Ms: percentile(lightMs, 0.99),
    heavyCounts: heavyMs.length,
    heavyP50Ms: percentile(heavyMs, 0.5),
    loopP99Ms: loop.p99,
    loopMaxMs: loop.max,
  };
}

function report(figures) {
  const { ratio, lightP99Ms, loopP99Ms } = figures;
  const whole = (value) => Math.round(value).toLocaleString('en-US');
  console.log(`HTTP on loopback, driven by ${driver}
  route that does nothing  ${whole(figures.nothingPerSecond)} requests/s
  20-value searches        ${whole(figures.searchesPerSecond)} requests/s
  ratio                    ${ratio.toFixed(2)} (goal: at least ${GOALS.ratio})
Beside ${whole(figures.heavyCounts)} 4-value counts (median ${figures.heavyP50Ms.toFixed(1)} ms)
  light searches, p99      ${lightP99Ms.toFixed(1)} ms over ${whole(figures.lightQueries)} (goal: under ${GOALS.lightP99Ms})
  event loop delay, p99    ${loopP99Ms.toFixed(1)} ms (goal: under ${GOALS.loopP99Ms})`);
}

/** `indexPath` is an index of the Int32Array `values`. Throws on a wrong answer; `passed` tells if the goals hold. */
export async function run({ indexPath, values, quick }) {
  const workload = makeWorkload(values);
  const server = await startServer(indexPath);
  try {
    const figures = {
      ...(await measureRates(server, workload, quick ? 1 : 4, quick ? 1 : 3)),
      ...(await measureBesideHeavy(server, workload, values, quick ? 2 : 15)),
    };
    report(figures);
    const { ratio, lightP99Ms, loopP99Ms } = figures;
    return { ...figures, passed: ratio >= GOALS.ratio && lightP99Ms < GOALS.lightP99Ms && loopP99Ms < GOALS.loopP99Ms };
  } finally {
    await server.stop();
  }
}
