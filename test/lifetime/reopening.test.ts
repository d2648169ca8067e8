import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { randomFrom, scratchFolder } from '../support.js';

const folder = scratchFolder();

// In a process of its own, which has no freed memory that a second copy could hide in.
const REOPEN = `
  const { OrderIndex } = require('order-preserving-index');
  const [path, grownPath, mode] = process.argv.slice(1);
  (async () => {
    const options = { resident: mode === 'resident', threads: 1 };
    const old = await OrderIndex.open(path, options);
    const before = process.memoryUsage.rss();
    const grown = await OrderIndex.open(grownPath, options);
    console.log(JSON.stringify([process.memoryUsage.rss() - before, old.info.memoryBytes, grown.length - old.length]));
  })();`;

test('an appended file shares its unchanged shards, and their resident forms, with the open old one', async () => {
  const random = randomFrom(1);
  const paths = ['old.smi', 'grown.smi'].map((name) => join(folder, name));
  // Such values hardly compress, so few of them make a large index.
  const values = Float64Array.from({ length: 1_500_000 }, () => Math.tan(random(2 ** 30)));
  using old = await OrderIndex.build(values, { window: 2, shardSize: 2 ** 18 });
  using grown = await old.append([1, 2, 3]);
  await old.save(paths[0]);
  await grown.save(paths[1]);
  const [compact, resident] = ['compact', 'resident'].map((mode) =>
    JSON.parse(
      execFileSync(process.execPath, ['-e', REOPEN, ...paths, mode], { cwd: join(import.meta.dirname, '../..') }),
    ),
  );
  expect([compact[2], resident[2]]).toEqual([3, 3]);
  expect(compact[0]).toBeLessThan(compact[1] / 2);
  expect(resident[0]).toBeLessThan((resident[1] - compact[1]) / 2);
});
