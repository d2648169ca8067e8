import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';

import { beforeAll, expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { scratchFolder } from '../support.js';

const folder = scratchFolder();
const CLEAN = { status: 0, signal: null, stderr: '' };

function run(name, { through = [], where = folder } = {}) {
  const [program, ...args] = [
    ...through,
    process.execPath,
    '--expose-gc',
    join(import.meta.dirname, 'cases.cjs'),
    name,
    where,
  ];
  const { status, signal, stderr } = spawnSync(program, args, {
    encoding: 'utf8',
    timeout: 170_000,
    env: { ...process.env, UV_THREADPOOL_SIZE: '1' },
  });
  return { status, signal, stderr };
}

beforeAll(() => expect(run('prepare')).toEqual(CLEAN));

test.each([
  'close during running work',
  'collection of an index in use',
  'V8 is told of native memory, and collects a forgotten index',
  'input changed or detached mid-call',
  'worker.terminate() mid-job, again and again',
  'a worker uses neither zlib nor fs/promises',
  'process.exit() mid-job',
  'workers share one copy of a file',
  "libuv's pool stays free",
])('%s', (name) => expect(run(name)).toEqual(CLEAN));

// AddressSanitizer's own allocator ends the process when the address space runs out.
test.skipIf(process.platform !== 'linux' || process.env.ASAN_OPTIONS)('a failed allocation is an error', () => {
  expect(run('a failed allocation')).toEqual(CLEAN);
});

async function expectOldIndexToSurvive(where, attempt) {
  const old = join(where, 'old.smi');
  await OrderIndex.buildFile([3, 1, 2], old);
  attempt();
  using index = await OrderIndex.open(old);
  expect([...(await index.extract())]).toEqual([3, 1, 2]);
}

test('a process killed during save leaves the old index whole', () =>
  expectOldIndexToSurvive(folder, () => expect(run('be killed while saving').signal).toBe('SIGKILL')));

test('a write that fails halfway leaves the old index whole', () =>
  expectOldIndexToSurvive(folder, () => {
    expect(run('save with too little room', { through: ['sh', '-c', 'ulimit -f 1000 && exec "$@"', 'sh'] })).toEqual(
      CLEAN,
    );
  }));

test('a full disk leaves the old index whole', async ({ skip }) => {
  const disk = join(folder, 'disk');
  mkdirSync(disk);
  skip(
    spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=4m', 'tmpfs', disk]).status !== 0,
    'mounting a small disk needs root',
  );
  try {
    copyFileSync(join(folder, 'walk.smi'), join(disk, 'walk.smi'));
    await expectOldIndexToSurvive(disk, () => expect(run('save with too little room', { where: disk })).toEqual(CLEAN));
  } finally {
    spawnSync('umount', [disk]);
  }
});
