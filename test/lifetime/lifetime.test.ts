import { execFileSync, spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';

import { beforeAll, describe, expect, test } from 'vitest';

import { OrderIndex } from '../../lib/index.js';
import { scratchFolder } from '../support.js';

const folder = scratchFolder();
const CLEAN = { status: 0, signal: null, stderr: '' };

function run(name, { through = [], where = folder, env = {}, flags = [] } = {}) {
  const [program, ...args] = [
    ...through,
    process.execPath,
    '--expose-gc',
    ...flags,
    join(import.meta.dirname, 'cases.cjs'),
    name,
    where,
  ];
  const { status, signal, stderr } = spawnSync(program, args, {
    encoding: 'utf8',
    timeout: 170_000,
    env: { ...process.env, UV_THREADPOOL_SIZE: '1', ...env },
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

test('V8 is told of more memory than it takes in one call', ({ skip }) => {
  const flags = ['--external-memory-max-reasonable-size=32'];
  skip(spawnSync(process.execPath, [...flags, '-e', '']).status !== 0, 'this Node has no such limit');
  expect(run('V8 is told of more memory than it takes in one call', { flags })).toEqual(CLEAN);
});

describe.skipIf(process.platform !== 'linux')('a job that runs on through exit', () => {
  test('finds nothing freed, however slow the exit', () => {
    const slowExit = join(folder, 'slow-exit.so');
    execFileSync(process.env.CXX ?? 'c++', ['-shared', '-fPIC', '-o', slowExit, '-x', 'c++', '-'], {
      input: '#include <unistd.h>\n__attribute__((destructor)) static void linger() { usleep(100000); }',
      env: { ...process.env, LD_PRELOAD: '' },
    });
    const env = {
      LD_PRELOAD: `${process.env.LD_PRELOAD ?? ''} ${slowExit}`,
      // Freed memory is overwritten at once. Even so, only AddressSanitizer sees every use of it.
      GLIBC_TUNABLES: 'glibc.malloc.tcache_count=0:glibc.malloc.perturb=165',
    };
    for (let round = 0; round < 3; round++)
      expect(run('process.exit() while the wavelet tree is built', { env })).toEqual(CLEAN);
  });

  test('has no static object destroyed under it', () => {
    const addon = process.env.SMI_ADDON ?? join(import.meta.dirname, '../../build/Release/smi.node');
    const imports = execFileSync('nm', ['--dynamic', '--undefined-only', addon], { encoding: 'utf8' });
    expect(imports).toContain('napi_');
    expect(imports).not.toContain('__cxa_atexit');
  });
});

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
