import { readdirSync, readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';

import { expect, test } from 'vitest';

import { cpuQuota, usableCpus } from '../../../lib/base/system/cpu-count.js';

const v2 = (root = '/', at = '/cg') => `30 25 0:26 ${root} ${at} rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate`;
const v1 = (controllers, root = '/') => `31 25 0:27 ${root} /cg/${controllers} rw - cgroup cgroup rw,${controllers}`;
const v1Quota = (folder, quota) => ({
  [`${folder}/cpu.cfs_quota_us`]: `${quota}\n`,
  [`${folder}/cpu.cfs_period_us`]: '100000\n',
});

test.each([
  ['a container', '0::/', [v2()], { '/cg/cpu.max': '150000 100000\n' }, 1.5],
  ['no limit', '0::/', [v2()], { '/cg/cpu.max': 'max 100000\n' }, Infinity],
  [
    'a tighter limit further up',
    '0::/pods/one/app',
    [v2()],
    { '/cg/pods/one/app/cpu.max': '800000 100000\n', '/cg/pods/cpu.max': '150000 50000\n' },
    3,
  ],
  ['a space and a colon', '0::/a b/c:d', [v2('/a\\040b', '/c\\040g')], { '/c g/c:d/cpu.max': '2000 1000\n' }, 2],
  ["a mount of another's group", '0::/mine', [v2('/theirs')], { '/cg/cpu.max': '1000 1000\n' }, Infinity],
  [
    'version 1 in a container',
    '5:cpuset:/other\n4:cpu,cpuacct:/docker/1f\n0::/',
    [v1('cpuset'), v1('cpu,cpuacct', '/docker/1f'), v2('/', '/cg/unified')],
    v1Quota('/cg/cpu,cpuacct', 50000),
    0.5,
  ],
  ['version 1 on a host', '2:cpuacct:/\n1:cpu:/job', [v1('cpu')], v1Quota('/cg/cpu/job', 400000), 4],
  ['version 1 with no limit', '1:cpu:/', [v1('cpu')], v1Quota('/cg/cpu', -1), Infinity],
  ['files that cannot be read', '1:cpu:/\n0::/', [v1('cpu'), v2()], {}, Infinity],
  ['no control groups', '', [], {}, Infinity],
])('the CPU quota with %s', (_, groups, mounts, limits, expected) => {
  const files = { '/proc/self/cgroup': `${groups}\n`, '/proc/self/mountinfo': `${mounts.join('\n')}\n`, ...limits };
  expect(cpuQuota((path) => files[path] ?? '')).toBe(expected);
});

test('threads are the whole CPUs of the quota: at least one, and no more than there are', () => {
  expect([0.2, 1.9, 1e6, Infinity].map((quota) => usableCpus(quota))).toEqual([
    1,
    1,
    availableParallelism(),
    availableParallelism(),
  ]);
  expect(usableCpus()).toBe(usableCpus(cpuQuota()));
});

test('nothing else counts CPUs, and so misses the quota', () => {
  const counting = ['lib', 'scripts']
    .flatMap((folder) => readdirSync(folder, { recursive: true }).map((name) => `${folder}/${name}`))
    .filter((path) => /\.(ts|mjs)$/.test(path) && /availableParallelism|\bcpus\(\)/.test(readFileSync(path, 'utf8')));
  expect(counting).toEqual(['lib/base/system/cpu-count.ts']);
});

test('the scripts count as the library does', async () => {
  const scripts = await import('../../../scripts/cpu-count.mjs');
  expect([scripts.usableCpus(), scripts.usableCpus(1.5)]).toEqual([usableCpus(), 1]);
});
