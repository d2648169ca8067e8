import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFile, writeFile } from 'node:fs/promises';
import { createServer, type AddressInfo } from 'node:net';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { eventually, SAMPLE, serveInput, temporaryFolder } from './support.js';

const NGINX = ['nginx', '/usr/sbin/nginx'].find((command) => !spawnSync(command, ['-v']).error);

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await new Promise((resolve) => server.close(resolve));
  return port;
}

async function startReplica(port = 0) {
  const { app } = await serveInput(SAMPLE);
  await app.listen({ host: '127.0.0.1', port });
  return { port: (app.server.address() as AddressInfo).port, stop: () => app.close() };
}

/** Runs docs/nginx.conf as it stands, but for its ports. */
async function startNginx(replicaPorts: number[]): Promise<string> {
  const [folder, port] = [await temporaryFolder(), await freePort()];
  const ports = { 8000: port, 8081: replicaPorts[0], 8082: replicaPorts[1] };
  const documented = (await readFile('docs/nginx.conf', 'utf8')).replace(
    /:(8000|8081|8082)\b/g,
    (_, old) => `:${ports[old as 8000]}`,
  );
  const temporaries = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`);
  const path = join(folder, 'nginx.conf');
  await writeFile(
    path,
    `daemon off; master_process off; pid nginx.pid; error_log error.log; events {}
     http { access_log off; ${temporaries.join(' ')}\n${documented} }`,
  );
  const nginx = spawn(NGINX!, ['-p', folder, '-c', path], { stdio: 'ignore' });
  const exit = once(nginx, 'exit');
  onTestFinished(async () => {
    nginx.kill('SIGKILL');
    await exit;
  });
  const url = `http://127.0.0.1:${port}`;
  await eventually(async () => expect((await fetch(`${url}/healthz`)).status).toBe(200));
  return url;
}

test.skipIf(!NGINX)('no request fails behind nginx while the replicas restart in turn', async () => {
  const replicas = [await startReplica(), await startReplica()];
  const url = await startNginx(replicas.map(({ port }) => port));
  const request = { method: 'POST', headers: { 'content-type': 'application/json' }, body: '{"pattern":[1,3,2]}' };
  for (const replica of replicas) {
    await replica.stop();
    for (let sent = 0; sent < 6; sent++) {
      const reply = await fetch(`${url}/indexes/data/count`, request);
      expect(reply.status).toBe(200);
      expect(await reply.json()).toMatchObject({ count: 3 });
    }
    await startReplica(replica.port);
  }
});
