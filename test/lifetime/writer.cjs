// A writer in a process of its own: node writer.cjs ROLE PATH [ARGUMENT...]
// With DRAFTS=named it acts as on a system without unnamed files.
const { once } = require('node:events');
const fs = require('node:fs');

const [role, path, ...rest] = process.argv.slice(2);
const addon = require('../../dist/base/native/load.js').native();
if (process.env.DRAFTS === 'named') delete addon.unnamedFileFlag;

if (role === 'killed') require('../kill-before-step.cjs')(rest[0]);

const { LiveIndex, OrderIndex } = require('order-preserving-index');
const { withWriteLock } = require('../../dist/store/write-lock.js');

async function append(value) {
  const live = await LiveIndex.open(path, { create: true });
  await live.append([value]).finally(() => live.close());
}

async function whenTold() {
  console.log('ready');
  await once(process.stdin.resume(), 'end');
}

const roles = {
  async killed() {
    const old = fs.existsSync(path) ? await (await OrderIndex.open(path)).extract() : [];
    await OrderIndex.buildFile([...old, 9], path);
  },

  async appender(first, count) {
    await whenTold();
    await Promise.all(Array.from({ length: Number(count) }, (_, i) => append(Number(first) + i)));
  },

  holder: () => withWriteLock(path, whenTold),

  'slow builder'() {
    async function* input() {
      yield { name: 'a', values: [7, 8] };
      await whenTold();
    }
    return OrderIndex.buildFile(input(), path);
  },

  user(uid, group) {
    process.setgroups([Number(group)]);
    process.setgid(Number(uid));
    process.setuid(Number(uid));
    return OrderIndex.buildFile([7, 8], path);
  },
};

void roles[role](...rest);
