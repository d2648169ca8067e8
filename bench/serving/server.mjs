// The child process that the HTTP benchmarks drive: the plugin, beside a route that does nothing.
import { readFileSync } from 'node:fs';
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { fastify } from 'fastify';
import { IndexCatalog, orderIndexPlugin } from 'order-preserving-index/server';
import { peakBytes } from '../measure.mjs';

const loopDelay = monitorEventLoopDelay({ resolution: 1 });
const { resident, ...options } = JSON.parse(process.argv[3]);
const catalog = await IndexCatalog.open({ data: process.argv[2] }, { resident });
const app = fastify();
app.post('/nothing', async () => ({}));
await app.register(orderIndexPlugin, { indexes: catalog, ...options });

const commands = {
  peakBytes,
  cpuMs: () => (process.cpuUsage().user + process.cpuUsage().system) / 1000,
  // As the kernel counts them, in whole pages.
  bytesWritten: () => Number(/^write_bytes: (\d+)/m.exec(readFileSync('/proc/self/io', 'utf8'))[1]),
  watchLoop() {
    loopDelay.reset();
    loopDelay.enable();
  },
  loopDelay() {
    loopDelay.disable();
    return { p99: loopDelay.percentile(99) / 1e6, max: loopDelay.max / 1e6 };
  },
  async reload() {
    return (await catalog.reload()).map(({ error }) => error?.message).find(Boolean);
  },
  memory() {
    globalThis.gc();
    return process.memoryUsage();
  },
};

process.on('message', async ({ id, command }) => process.send({ id, result: await commands[command]() }));
process.on('disconnect', () => process.exit());
process.send({ url: await app.listen({ host: '127.0.0.1', port: 0 }) });
