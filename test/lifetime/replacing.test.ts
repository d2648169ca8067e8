import { spawnSync } from 'node:child_process';
import {
  chmodSync,
  chownSync,
  linkSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';

import { describe, expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { MAIN } from '../cli/harness.js';
import { folderMaker, runWriter, startWriter, valuesIn } from './writers.js';

const newFolder = folderMaker();
const isRoot = process.getuid() === 0;
const isLinux = process.platform === 'linux';
const source = join(newFolder(), 'source.smi');
await OrderIndex.buildFile([3, 1, 2], source);

function plot(path) {
  const { status, stderr } = spawnSync(process.execPath, [MAIN, 'search', source, '--pattern', '1,2', '--plot', path]);
  if (status !== 0) throw new Error(String(stderr));
}

function accessTo(path) {
  const { uid, gid, mode } = statSync(path);
  return [uid, gid, mode & 0o777];
}

function oldFile(uid, gid, mode) {
  const path = join(newFolder(), 'old.svg');
  writeFileSync(path, 'old');
  chownSync(path, uid, gid);
  chmodSync(path, mode);
  return path;
}

describe.each([
  ['an index', (path) => OrderIndex.buildFile([7, 8], path)],
  ['a plot', async (path) => plot(path)],
])('%s', (_, write) => {
  test.skipIf(!isRoot)('keeps the owner, group and mode of the file it replaces', async () => {
    const path = oldFile(1234, 5678, 0o640);
    await write(path);
    expect(readFileSync(path, 'utf8')).not.toBe('old');
    expect(accessTo(path)).toEqual([1234, 5678, 0o640]);
  });

  test('is written where a chain of dangling links ends, as the system reads them', async () => {
    const folder = newFolder();
    mkdirSync(join(folder, 'deep/er'), { recursive: true });
    symlinkSync('deep/er', join(folder, 'short'));
    symlinkSync('short/../second', join(folder, 'first.svg'));
    symlinkSync(join(folder, 'deep/end'), join(folder, 'deep/second'));
    await write(join(folder, 'first.svg'));
    expect(['first.svg', 'deep/second', 'deep/end'].map((name) => lstatSync(join(folder, name)).isFile())).toEqual([
      false,
      false,
      true,
    ]);
  });
});

test.each([
  ['itself', /too many (symbolic )?links/],
  ['absent/a.smi', /no such file or folder/],
  ['absent/', /names a folder/],
  ['.', /it is a folder/],
])('a link to %s is refused, and kept', async (to, cause) => {
  const link = join(newFolder(), 'itself');
  symlinkSync(to, link);
  await expect(OrderIndex.buildFile([1], link)).rejects.toThrow(cause);
  expect([lstatSync(link).isSymbolicLink(), readdirSync(join(link, '..'))]).toEqual([true, ['itself']]);
});

test('a new file gets the mode that the umask leaves', () => {
  writeFileSync(`${source}.plain`, '');
  expect(accessTo(source)).toEqual(accessTo(`${source}.plain`));
});

test.skipIf(!isRoot)('a user who cannot list a folder cannot lock a file in it, and so writes nothing', () => {
  const path = oldFile(1234, 5678, 0o660);
  const before = readFileSync(path);
  chmodSync(join(path, '..'), 0o733);
  expect(runWriter(['user', path, 4321, 5678]).stderr).toContain('cannot be locked, since you may not list its folder');
  expect(readFileSync(path)).toEqual(before);
});

test.skipIf(!isRoot)('a user keeps the group, if not the owner', async () => {
  const path = oldFile(1234, 5678, 0o660);
  chmodSync(join(path, '..'), 0o777);
  expect(runWriter(['user', path, 4321, 5678])).toMatchObject({ status: 0, stderr: '' });
  expect([accessTo(path), await valuesIn(path)]).toEqual([
    [4321, 5678, 0o660],
    [7, 8],
  ]);
});

test('an access control list is kept, and none is gained', async ({ skip }) => {
  const folder = newFolder();
  const [listed, plain] = [join(folder, 'listed'), join(folder, 'plain')];
  for (const path of [listed, plain]) writeFileSync(path, 'old', { mode: 0o600 });
  skip(spawnSync('setfacl', ['-m', 'u:1234:r', listed]).status !== 0, 'it needs setfacl');
  spawnSync('setfacl', ['-d', '-m', 'u:4321:rw', folder]);
  const lists = () => String(spawnSync('getfacl', ['-np', listed, plain]).stdout);
  const before = lists();
  for (const path of [listed, plain]) await OrderIndex.buildFile([1], path);
  expect(before).toContain('user:1234:r--');
  expect(lists()).toBe(before);
});

describe.each(isLinux ? ['unnamed', 'named'] : ['named'])('with %s drafts', (drafts) => {
  test('a kill before any step leaves a whole index, and the next writer clears up', async () => {
    const folder = newFolder();
    const path = join(folder, 'a.smi');
    const littered = [];
    const outcomes = [];
    for (let step = 0; ; step++) {
      await OrderIndex.buildFile([3, 1, 2], path);
      expect(readdirSync(folder)).toEqual(['a.smi']);
      const { status, signal, stdout } = runWriter(['killed', path, step], drafts);
      if (status === 0) break;
      expect(signal).toBe('SIGKILL');
      outcomes.push((await valuesIn(path)).join(''));
      if (readdirSync(folder).length > 1) littered.push(stdout);
    }
    // The last step syncs the folder.
    expect(outcomes).toEqual([...Array(outcomes.length - 1).fill('312'), '3129']);
    if (drafts === 'unnamed') expect(littered).toEqual(['fchown', 'rename']);
    else expect(littered).toContain('writeShards');
  });
});

test('only the abandoned drafts of the same file are cleared', async () => {
  const folder = newFolder();
  const [path, twin] = ['a', 'b'].map((ending) => join(folder, `${'😀'.repeat(60)}${ending}`));
  const leaveDraft = async (target) => {
    const before = readdirSync(folder);
    await (await startWriter(['slow builder', target], 'named')).kill();
    return readdirSync(folder).find((name) => !before.includes(name));
  };
  const [stale, twins] = [await leaveDraft(path), await leaveDraft(twin)];
  const notADraft = stale.replace(/\w{12}\.tmp$/, 'mine.tmp');
  writeFileSync(join(folder, notADraft), '');

  // As a writer on another machine would: it has a draft here, but not the lock.
  const elsewhere = newFolder();
  await startWriter(['slow builder', join(elsewhere, 'a.smi')], 'named');
  const inUse = stale.replace(/\w{12}\.tmp$/, '0123456789ab.tmp');
  linkSync(join(elsewhere, readdirSync(elsewhere)[0]), join(folder, inUse));

  await OrderIndex.buildFile([1], path);
  renameSync(path, join(folder, 'done'));
  expect(readdirSync(folder).sort()).toEqual([twins, notADraft, inUse, 'done'].sort());
});
