import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';

import { describe, expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { withWriteLock } from '../../lib/store/write-lock.js';
import { MAIN } from '../cli/harness.js';
import { folderMaker, startWriter, valuesIn } from './writers.js';
import { engineOf } from '../../lib/order-index.js';
import { writeStore } from '../../lib/store/write-index.js';

const newFolder = folderMaker();

async function newIndex() {
  const path = join(newFolder(), 'a.smi');
  await OrderIndex.buildFile([3, 1, 2], path);
  return path;
}

function isLocked(path) {
  const giveUp = new AbortController();
  return withWriteLock(path, async () => false, { signal: giveUp.signal, onWait: () => giveUp.abort() }).catch(
    (error) => (expect(error.code).toBe('ERR_SMI_ABORTED'), true),
  );
}

describe.skipIf(process.platform !== 'linux')("the writer's lock", () => {
  test('racing writers lose nothing, from before the file exists and under any of its names', async () => {
    const folder = newFolder();
    symlinkSync('a.smi', join(folder, 'link.smi'));
    symlinkSync('.', join(folder, 'here'));
    const names = ['a.smi', 'link.smi', 'here/a.smi'];
    const writers = await Promise.all(names.map((name, i) => startWriter(['appender', join(folder, name), 8 * i, 8])));
    expect(await Promise.all(writers.map((writer) => writer.finish()))).toEqual([0, 0, 0]);
    expect((await valuesIn(join(folder, 'a.smi'))).sort((a, b) => a - b)).toEqual([...Array(24).keys()]);
    expect(readdirSync(folder).sort()).toEqual(['a.smi', 'here', 'link.smi']);
  });

  test('save waits for the holder, readers and other files do not, and a killed holder leaves no lock', async () => {
    const path = await newIndex();
    const holder = await startWriter(['holder', path]);
    using index = await OrderIndex.build([5, 6]);
    const saving = index.save(path);
    await index.save(`${path}.other`);
    await expect(index.save(path, { signal: AbortSignal.timeout(150) })).rejects.toMatchObject({ name: 'AbortError' });
    expect(await valuesIn(path)).toEqual([3, 1, 2]);
    await holder.kill();
    await saving;
    expect(await valuesIn(path)).toEqual([5, 6]);
    expect(readdirSync(join(path, '..')).sort()).toEqual(['a.smi', 'a.smi.other']);
  });

  test('smi build waits, and then writes', async () => {
    const path = await newIndex();
    writeFileSync(`${path}.txt`, '7\n8\n');
    let ended;
    await withWriteLock(path, async () => {
      const build = spawn(process.execPath, [MAIN, 'build', `${path}.txt`, '-o', path]);
      ended = once(build, 'exit');
      await setTimeout(500);
      expect(await valuesIn(path)).toEqual([3, 1, 2]);
    });
    expect([await ended, await valuesIn(path)]).toEqual([
      [0, null],
      [7, 8],
    ]);
  });

  test('a build holds it from its start, so that what is appended meanwhile goes on top', async () => {
    const path = await newIndex();
    const builder = await startWriter(['slow builder', path]);
    let waits = 0;
    const onWait = () => (waits++, void setTimeout(50).then(builder.finish));
    expect([await withWriteLock(path, () => valuesIn(path), { onWait }), waits]).toEqual([[7, 8], 1]);
  });

  test('a writer that never rests lets one that waits have its turn', async () => {
    const path = await newIndex();
    let [turns, isDone] = [0, false];
    const busy = (async () => {
      for (; !isDone; turns++) await withWriteLock(path, () => setTimeout(5));
    })();
    for (let round = 0; round < 5; round++) {
      let first;
      const waited = await withWriteLock(path, async () => turns - (first ?? turns), { onWait: () => (first = turns) });
      expect(waited).toBeLessThan(4);
      await setTimeout(3);
    }
    isDone = true;
    await busy;
  });

  test('a failure and a terminated worker both let go', async () => {
    const path = await newIndex();
    await expect(withWriteLock(path, () => Promise.reject(new Error('no')))).rejects.toThrow('no');
    expect(await isLocked(path)).toBe(false);

    const worker = new Worker(join(import.meta.dirname, 'writer.cjs'), {
      argv: ['holder', path],
      stdin: true,
      stdout: true,
    });
    await once(worker.stdout, 'data');
    expect(await isLocked(path)).toBe(true);
    await worker.terminate();
    expect(await isLocked(path)).toBe(false);
  });
});

test('a file that was changed past the lock is not overwritten', async () => {
  const [path, other] = [await newIndex(), join(newFolder(), 'other.smi')];
  await OrderIndex.buildFile([9, 8, 7, 6, 5, 400], other);
  using index = await OrderIndex.build([1]);
  const update = async (lock) => {
    await lock.expect();
    copyFileSync(other, path);
    await writeStore(engineOf(index).values, lock, {});
  };
  await expect(withWriteLock(path, update)).rejects.toMatchObject({ code: 'ERR_SMI_CONFLICT' });
  expect([await valuesIn(path), readdirSync(join(path, '..'))]).toEqual([[9, 8, 7, 6, 5, 400], ['a.smi']]);
});
