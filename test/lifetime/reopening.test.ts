import { execFileSync } from 'node:child_process';
import { copyFileSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

import { expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { fileOf, sectionsOf } from '../store/index-file.js';
import { randomFrom, scratchFolder } from '../support.js';

const folder = scratchFolder();

function printedBy(script, args, variables = {}) {
  const options = { cwd: join(import.meta.dirname, '../..'), env: { ...process.env, ...variables } };
  return JSON.parse(execFileSync(process.execPath, ['-e', script, ...args], options));
}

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
  const [compact, resident] = ['compact', 'resident'].map((mode) => printedBy(REOPEN, [...paths, mode]));
  expect([compact[2], resident[2]]).toEqual([3, 3]);
  expect(compact[0]).toBeLessThan(compact[1] / 2);
  expect(resident[0]).toBeLessThan((resident[1] - compact[1]) / 2);
});

const RELOAD = `
  const { OrderIndex } = require('order-preserving-index');
  const [path, copyPath, savedPath] = process.argv.slice(1);
  (async () => {
    const old = await OrderIndex.open(path, { threads: 1 });
    const before = process.memoryUsage.rss();
    for (let round = 0; round < 4; round++) {
      (await OrderIndex.open(copyPath, { threads: 1 })).close();
      await old.save(savedPath);
    }
    console.log(JSON.stringify([process.memoryUsage.rss() - before, old.info.bytes]));
  })();`;

// AddressSanitizer holds freed memory back.
test.skipIf(process.env.LD_PRELOAD)('reloading and saving leave no copy of a suffix array in the heap', async () => {
  const random = randomFrom(2);
  const paths = ['first.smi', 'copy.smi', 'saved.smi'].map((name) => join(folder, name));
  // With such blocks the samples are most of the file.
  const values = Int8Array.from({ length: 8_000_000 }, () => random(4));
  await OrderIndex.buildFile(values, paths[0], { blockSize: 4 });
  copyFileSync(paths[0], paths[1]);
  // The heap then keeps all that it once took, as in a server that has run for a while.
  const GLIBC_TUNABLES = `glibc.malloc.trim_threshold=${2 ** 30}:glibc.malloc.mmap_threshold=${2 ** 25}`;
  const [growth, fileBytes] = printedBy(RELOAD, paths, { GLIBC_TUNABLES });
  expect(growth).toBeLessThan(fileBytes / 2);
});

test.each([
  ['the start of its wavelet tree', 1, 0.02],
  ['the end of its wavelet tree', 1, 0.6],
  ['its samples', 1, 0.99],
  ['its residuals', 2, 0.9],
])('a shard with the checksums of an open one is not shared if it differs in %s', async (_, number, share) => {
  const random = randomFrom(3);
  const [values, path] = [Int8Array.from({ length: 400_000 }, () => random(100)), join(folder, 'original.smi')];
  await OrderIndex.buildFile(values, path);
  const file = readFileSync(path);
  const sections = sectionsOf(file);
  const at = Math.floor(share * sections[number].length);
  // Adding CRC-32C's polynomial anywhere leaves the checksum as it was.
  [0xf1, 0x76, 0xec, 0x05, 0x01].forEach((byte, i) => (sections[number][at + i] ^= byte));
  const forged = fileOf(sections);
  expect(forged.subarray(-32)).toEqual(file.subarray(-32));

  async function holdsTheValues(source) {
    try {
      using index = await OrderIndex.open(source);
      await index.verify();
      return (await index.extract()).every((value, i) => value === values[i]);
    } catch (error) {
      if (error.code !== 'ERR_SMI_CORRUPT') throw error;
      return false;
    }
  }
  const original = await OrderIndex.open(path);
  expect([await holdsTheValues(file), await holdsTheValues(forged)]).toEqual([true, false]);
  original.close();
});
