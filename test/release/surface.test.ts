// What programs rely on. A release may add to surface.json (vitest -u), and must never take anything out of it.
import Fastify from 'fastify';
import { expect, test } from 'vitest';

import { createProgram } from '../../lib/cli/program.js';
import * as root from '../../lib/index.js';
import * as input from '../../lib/input/index.js';
import * as server from '../../lib/server/index.js';

const membersOf = (object) => Reflect.ownKeys(object).map(String).sort();

/** The error for an unknown option lists the known ones. */
async function optionsOf(call) {
  const { message } = await Promise.resolve({ unknown: true })
    .then(call)
    .then(
      () => expect.unreachable(),
      (error) => error,
    );
  return /one of (.*?) for an option/.exec(message)[1];
}

async function routesOf(index) {
  const routes = [];
  const app = Fastify().addHook('onRoute', ({ method, url }) => routes.push(`${method} ${url}`));
  await app.register(server.orderIndexPlugin, { indexes: { index } });
  await app.close();
  return routes.filter((route) => !route.startsWith('HEAD')).sort();
}

test('the public exports, options, flags and routes', async () => {
  const { OrderIndex } = root;
  using index = await OrderIndex.build([1, 2]);
  const surface = {
    exports: { root: Object.keys(root).sort(), input: Object.keys(input).sort(), server: Object.keys(server).sort() },
    OrderIndex: {
      static: membersOf(OrderIndex),
      instance: membersOf(OrderIndex.prototype),
      info: membersOf(index.info),
    },
    options: {
      build: await optionsOf((options) => OrderIndex.build([], options)),
      open: await optionsOf((options) => OrderIndex.open('', options)),
      search: await optionsOf((options) => index.search([1], options)),
      readSeries: await optionsOf((options) => input.readSeries('a.csv', options).next()),
    },
    commands: Object.fromEntries(
      createProgram().commands.map((command) => [
        `${command.name()} ${command.usage()}`,
        command.options.map(({ flags }) => flags),
      ]),
    ),
    routes: await routesOf(index),
  };
  await expect(
    `${JSON.stringify(surface, null, 2).replace('Symbol(nodejs.dispose)', 'Symbol(Symbol.dispose)')}\n`,
  ).toMatchFileSnapshot('surface.json');
});
