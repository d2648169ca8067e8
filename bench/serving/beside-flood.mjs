// Light searches while another process floods the same server.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { repeatFor, SEARCH, startServer } from './client.mjs';
import { LIGHT_CLIENTS, searchLightly } from './light-searches.mjs';

const MB = 1e6;

/** Each flood gets a new server, whose peak memory is then that flood's. */
export async function besideFlood(indexPath, { light, isRight }, { clients, path, bodies, options, headers }, seconds) {
  const server = await startServer(indexPath, { limits: {}, ...options });
  // In a process of its own, or the light clients would wait for this one's event loop.
  const flooder = fork(new URL('../serving/flooder.mjs', import.meta.url));
  try {
    await repeatFor(1, LIGHT_CLIENTS, () => server.call(SEARCH, { pattern: light[0].pattern }));
    flooder.send({
      url: server.url + path,
      bodies: bodies.map((body) => JSON.stringify(body)),
      clients,
      seconds,
      headers,
    });
    let statuses;
    flooder.once('message', (counted) => (statuses = counted));
    const searches = await searchLightly(server, light, isRight, () => statuses !== undefined || !flooder.connected);
    assert(statuses, 'The flood ended without a report.');
    const { 200: answered = 0, 503: refused = 0, 504: late = 0, ...others } = statuses;
    assert.deepEqual(others, {}, 'The flood got replies that it should not.');
    return { searches, flood: { answered, refused, late }, peakMb: (await server.ask('peakBytes')) / MB };
  } finally {
    if (flooder.kill()) await once(flooder, 'exit');
    await server.stop();
  }
}
