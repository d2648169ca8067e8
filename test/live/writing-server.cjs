// Sends a list of writes to a server of its own, one by one, and prints each status. It may be killed at a given step.
const fs = require('node:fs');

const [path, step, writes] = process.argv.slice(2);
require('../kill-before-step.cjs')(step, [], ['write', 'ftruncate', 'fdatasync']);
const { fastify } = require('fastify');
const { orderIndexPlugin } = require('../../dist/server/index.js');

async function main() {
  const app = fastify();
  await app.register(orderIndexPlugin, { indexes: { data: path }, writeToken: 'w', page: false });
  for (const [route, payload] of JSON.parse(writes)) {
    const reply = await app.inject({
      method: 'POST',
      url: `/indexes/data/${route}`,
      headers: { authorization: 'Bearer w' },
      payload,
    });
    fs.writeSync(1, `${reply.statusCode} `);
  }
  await app.close();
}

void main();
