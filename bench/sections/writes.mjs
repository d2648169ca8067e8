// Writes over HTTP: what concurrent ones gain by sharing a sync, what they put on the disk, and what they cost searches.
import assert from 'node:assert/strict';
import { statSync } from 'node:fs';
import { join } from 'node:path';

import { OrderIndex } from 'order-preserving-index';

import { goal, table } from '../measure.mjs';
import { besideFlood } from '../serving/beside-flood.mjs';
import { repeatFor, startServer } from '../serving/client.mjs';
import { stockSearches } from '../serving/stock-searches.mjs';
import { dated, stocksIn, timeOf } from '../stocks.mjs';

const APPEND = '/indexes/data/append';
const WRITERS = 64;
const COUNTED_WRITES = 1000;
const options = { writeToken: 'bench' };
const headers = { authorization: 'Bearer bench' };

/** Goes round the stocks, a day later each time. */
function writeNumber(number, stocks) {
  const time = timeOf(100_000 + Math.floor(number / stocks.length));
  const stock = (number * 7919) % stocks.length;
  return { series: [{ name: `stock-${stock}`, values: [stocks[stock].at(-1) + (number % 7) - 3], times: [time] }] };
}

export async function run({ series, quick, folder }) {
  const { name, stocks } = stocksIn(series, quick);
  const path = join(folder, 'writes.smi');
  await OrderIndex.buildFile(dated(stocks), path);
  const { size } = statSync(path);
  const seconds = quick ? 1 : 4;
  let sent = 0;
  const server = await startServer(path, { limits: {}, ...options, headers });
  const write = async () => assert.equal((await server.call(APPEND, writeNumber(sent++, stocks))).status, 200);
  const rateOf = async (work) => {
    const [start, before] = [performance.now(), sent];
    await work();
    return (1000 * (sent - before)) / (performance.now() - start);
  };
  const bytesBefore = await server.ask('bytesWritten');
  const one = await rateOf(async () => {
    while (sent < COUNTED_WRITES) await write();
  });
  const written = (await server.ask('bytesWritten')) - bytesBefore;
  const many = await rateOf(() => repeatFor(seconds, WRITERS, write));
  await server.stop();

  const bodies = Array.from({ length: 10_000 * seconds }, (_, at) => ({
    ...writeNumber(sent + at, stocks),
    existing: 'skip',
  }));
  const kind = { clients: WRITERS, path: APPEND, bodies, options, headers };
  const { searches, peakMb } = await besideFlood(path, stockSearches(stocks), kind, seconds);
  table(
    `Writes of one value a second, on ${name}`,
    ['1 writer', `${WRITERS} writers`, `MB written by ${COUNTED_WRITES}`, 'file MB', 'light p99 ms', 'peak MB'],
    [[one, many, written / 1e6, size / 1e6, searches.p99, peakMb]],
  );
  goal(`${WRITERS} writers' rate over one's`, many / one, '≥', 10);
  goal(`Bytes written by ${COUNTED_WRITES} writes, over the file's size`, written / size, '<', 5);
  goal(`light p99 beside ${WRITERS} writers, ms`, searches.p99, '<', 50);
  goal(`peak memory under ${WRITERS} writers, MB`, peakMb, '<', 400);
}
