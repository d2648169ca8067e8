// Lists what programs can rely on in a build of the package, a line for each name.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import Fastify from 'fastify';

import { documentedNames, repliedFields } from './http-surface.js';

/** Of the symbols only the language's own are public. Node 20 has `Symbol.dispose` under another description. */
function membersOf(object) {
  return Reflect.ownKeys(object)
    .map((key) => String(key).replace('nodejs.dispose', 'Symbol.dispose'))
    .filter((name) => !name.startsWith('Symbol(') || name.startsWith('Symbol(Symbol.'));
}

/** The error for an unknown option lists the known ones. */
async function optionsOf(call) {
  try {
    await call({ unknown: true });
  } catch (error) {
    return /one of (.*?) for (a key|an option)/.exec(error.message)[1];
  }
  throw new Error(`An unknown option was taken by ${call}`);
}

/** The codes that the sources quote. Those of the readers are put together from the type `Fault`. */
function errorCodesIn(folder) {
  const sources = ['lib', 'native'].flatMap((part) =>
    readdirSync(join(folder, part), { recursive: true })
      .filter((name) => /\.(ts|cpp|hpp|inl)$/.test(name))
      .map((name) => readFileSync(join(folder, part, name), 'utf8')),
  );
  const code = sources.join('\n').replace(/^\s*(\/\/|\/?\*\*? ).*/gm, '');
  const faults = /type Fault =([^;]*);/.exec(code)[1].match(/[A-Z_]+/g);
  return [...code.match(/(?<=['"])ERR_SMI_\w+(?=['"])/g), ...faults.map((fault) => `ERR_SMI_INPUT_${fault}`)];
}

async function httpSurfaceOf({ OrderIndex }, { orderIndexPlugin }) {
  const values = Array.from({ length: 200 }, (_, i) => 10 + ((i * i) % 17));
  const times = Float64Array.from(values, (_, i) => i * 86_400_000);
  const index = await OrderIndex.build([{ name: 'a', values, times }]);
  const routes = [];
  const app = Fastify().addHook('onRoute', ({ method, url }) => routes.push(`${method} ${url}`));
  try {
    await app.register(orderIndexPlugin, { indexes: { index } });
    return {
      routes: routes.filter((route) => !route.startsWith('HEAD')),
      ...documentedNames((await app.inject('/openapi.json')).json()),
      replied: await repliedFields(app, 'index'),
    };
  } finally {
    await app.close();
    index.close();
  }
}

/** A line for each name in a tree of them. */
function linesOf(part, path = '') {
  if (typeof part === 'string')
    return (path.startsWith('/options') ? part.split(', ') : [part]).map((name) => `${path}: ${name}`);
  return Object.entries(part).flatMap(([key, inner]) => {
    if (Array.isArray(part)) return linesOf(inner, path);
    if (path !== '/commands') return linesOf(inner, `${path}/${key}`);
    // A command's flags go under its name alone, so that they keep their lines when its arguments widen.
    return [`${path}: ${key}`, ...linesOf(inner, `${path}/${key.split(' ')[0]}`)];
  });
}

/** `root`, `input` and `server` are the entry points, `program` is the command, and `folder` has the sources. */
export async function surfaceOf({ root, input, server, program, folder }) {
  const { OrderIndex } = root;
  using index = await OrderIndex.build([1, 2]);
  const surface = {
    exports: { root: Object.keys(root), input: Object.keys(input), server: Object.keys(server) },
    OrderIndex: {
      static: membersOf(OrderIndex),
      instance: membersOf(OrderIndex.prototype),
      info: membersOf(index.info),
    },
    Watcher: membersOf(root.Watcher.prototype),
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
      program.commands.map((command) => [
        `${command.name()} ${command.usage()}`,
        command.options.map(({ flags }) => flags),
      ]),
    ),
    ...(await httpSurfaceOf(root, server)),
    errors: errorCodesIn(folder),
  };
  return [...new Set(linesOf(surface))].sort();
}
