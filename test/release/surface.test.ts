// What programs rely on. A release may add lines to surface.json, and must never change or take out one.
import { readFileSync } from 'node:fs';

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

/** A line for each name, in no order. Options that a call has gained are listed apart, under its name and "+". */
function entriesOf(part, path = '') {
  if (typeof part === 'string') {
    const names = path.startsWith('/options') ? part.split(', ') : [part.replace('nodejs.dispose', 'Symbol.dispose')];
    return names.map((name) => `${path}: ${name}`);
  }
  const pathOf = (key) => (Array.isArray(part) ? path : `${path}/${key.replace(/\++$/, '')}`);
  return Object.entries(part)
    .flatMap(([key, inner]) => entriesOf(inner, pathOf(key)))
    .sort();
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
      nearest: await optionsOf((options) => index.nearest([1, 2], options)),
      outlook: await optionsOf((options) => index.outlook([], options)),
      windows: await optionsOf((options) => index.windows([], options)),
      sample: await optionsOf((options) => index.sample(options)),
      append: await optionsOf((options) => index.append([], options)),
      shapes: await optionsOf((options) => index.shapes(options)),
      entropy: await optionsOf((options) => index.entropy(options)),
      frequentShapes: await optionsOf((options) => index.frequentShapes(options).next()),
      Watcher: await optionsOf((options) => new root.Watcher([[1]], options)),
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
  const listed = JSON.parse(readFileSync(new URL('surface.json', import.meta.url), 'utf8'));
  expect(entriesOf(surface)).toEqual(entriesOf(listed));
});
