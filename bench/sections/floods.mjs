// Light searches while other clients send as much heavy work as they can, on an index of 10 million values.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { OrderIndex } from 'order-preserving-index';
import { goal, table } from '../measure.mjs';
import { COUNT, NEAREST, percentile, repeatFor, SEARCH, startServer } from '../serving/client.mjs';
import { isRightSearch, makeWorkload, seededPicker } from '../serving/workload.mjs';
import { patternsOf, synthetic } from '../workload.mjs';

const LIGHT_CLIENTS = 4;
const MB = 1e6;

function floodsFor(values) {
  const pick = seededPicker(3);
  // Single digits, so that the body stays under the default limit of 1 MiB.
  const longPatterns = Array.from({ length: 7 }, () => Array.from({ length: 65_536 }, () => pick(10)));
  return [
    { name: '7 patterns of 65,536 values', clients: 400, path: COUNT, bodies: [{ patterns: longPatterns }] },
    {
      name: '1,000 patterns of 7 values, no overlaps',
      clients: 10,
      path: COUNT,
      bodies: [{ patterns: patternsOf(values, 7, 1000), overlap: false }],
    },
    {
      name: 'nearest to 32 values',
      clients: 200,
      path: NEAREST,
      bodies: patternsOf(values, 32, 100).map((pattern) => ({ pattern })),
    },
  ];
}

/** Searches until `isOver` says so. */
async function searchLightly(server, light, values, isOver) {
  const [times, tally] = [[], { refused: 0 }];
  let sent = 0;
  async function client() {
    while (!isOver()) {
      const query = light[sent++ % light.length];
      const start = performance.now();
      const { status, body } = await server.call(SEARCH, { pattern: query.pattern });
      times.push(performance.now() - start);
      if (status === 200) assert(isRightSearch(values, query, body), `Wrong answer at ${query.position}.`);
      else tally.refused++;
    }
  }
  await Promise.all(Array.from({ length: LIGHT_CLIENTS }, client));
  return { ...tally, sent, p99: percentile(times, 0.99), slowest: percentile(times, 1) };
}

/** Each flood gets a new server, whose peak memory is then that flood's. */
async function measure(indexPath, light, values, { clients, path, bodies }, seconds) {
  const server = await startServer(indexPath, { limits: {} });
  // In a process of its own, or the light clients would wait for this one's event loop.
  const flooder = fork(new URL('../serving/flooder.mjs', import.meta.url));
  try {
    await repeatFor(1, LIGHT_CLIENTS, () => server.call(SEARCH, { pattern: light[0].pattern }));
    flooder.send({ url: server.url + path, bodies: bodies.map((body) => JSON.stringify(body)), clients, seconds });
    let statuses;
    flooder.once('message', (counted) => (statuses = counted));
    const searches = await searchLightly(server, light, values, () => statuses !== undefined || !flooder.connected);
    assert(statuses, 'The flood ended without a report.');
    const { 200: answered = 0, 503: refused = 0, 504: late = 0, ...others } = statuses;
    assert.deepEqual(others, {}, 'The flood got replies that it should not.');
    return { searches, flood: { answered, refused, late }, peakMb: (await server.ask('peakBytes')) / MB };
  } finally {
    if (flooder.kill()) await once(flooder, 'exit');
    await server.stop();
  }
}

export async function run({ folder, quick }) {
  const values = synthetic('rwalk', quick ? 1_000_000 : 10_000_000);
  const indexPath = join(folder, 'floods.smi');
  await OrderIndex.buildFile(values, indexPath);
  const { light } = makeWorkload(values);
  const rows = [];
  for (const kind of floodsFor(values)) {
    const { searches, flood, peakMb } = await measure(indexPath, light, values, kind, quick ? 2 : 15);
    const name = `${kind.clients} × ${kind.name}`;
    const { sent, refused, p99, slowest } = searches;
    rows.push([name, flood.answered, flood.refused, flood.late, sent, refused, p99, slowest, peakMb]);
    goal(`light searches refused beside ${name}`, refused, '≤', 0);
    goal(`light p99 beside ${name}, ms`, p99, '<', 50);
    goal(`slowest light search beside ${name}, ms`, slowest, '<', 500);
    goal(`peak memory under ${name}, MB`, peakMb, '<', 400);
  }
  table(
    `20-value searches during floods, on ${values.length.toLocaleString('en-US')} values with the default limits`,
    ['clients × request', 'answered', '503', '504', 'light searches', 'refused', 'p99 ms', 'slowest ms', 'peak MB'],
    rows,
  );
}
