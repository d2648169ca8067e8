// Node 20 counts the CPUs that a process may run on, but not the share of their time that its container allows. More
// threads than that use the share up early, and then the whole process is paused, its event loop too.
import { readFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { dirname, join, relative } from 'node:path';

/** A file's text, or '' if it cannot be read. */
type Reader = (path: string) => string;

function readOrNothing(path: string): string {
  try {
    return readFileSync(path, 'utf8');
  } catch {
    return '';
  }
}

function unescaped(field: string): string {
  return field.replace(/\\([0-7]{3})/g, (_, octal: string) => String.fromCharCode(parseInt(octal, 8)));
}

/** Where the process is in the version 2 hierarchy, or in the version 1 hierarchy that controls CPU time. */
function ownGroup(read: Reader, version: 1 | 2): string | undefined {
  const line = version === 2 ? /^0::(\/.*)$/m : /^\d+:(?:[^:\n]*,)?cpu(?:,[^:\n]*)?:(\/.*)$/m;
  return line.exec(read('/proc/self/cgroup'))?.[1];
}

function quotaIn(read: Reader, folder: string, version: 1 | 2): number {
  const [quota, period] =
    version === 2
      ? read(join(folder, 'cpu.max')).split(' ')
      : [read(join(folder, 'cpu.cfs_quota_us')), read(join(folder, 'cpu.cfs_period_us'))];
  const cpus = Number(quota) / Number(period);
  return cpus > 0 ? cpus : Infinity;
}

/** How many CPUs' worth of time the process's control group, and every one above it, allows. */
export function cpuQuota(read: Reader = readOrNothing): number {
  let least = Infinity;
  for (const line of read('/proc/self/mountinfo').split('\n')) {
    const [, root, mount, type, options] = /^(?:\S+ ){3}(\S+) (\S+) .* - (cgroup2?) \S+ (\S+)$/.exec(line) ?? [];
    if (root === undefined || mount === undefined) continue;
    const version = type === 'cgroup2' ? 2 : 1;
    const group = ownGroup(read, version);
    if (group === undefined || (version === 1 && !options?.split(',').includes('cpu'))) continue;
    // A container is shown only its own part of the hierarchy.
    const inside = relative(unescaped(root), group);
    if (inside.split('/')[0] === '..') continue;
    for (let path = `/${inside}`; ; path = dirname(path)) {
      least = Math.min(least, quotaIn(read, join(unescaped(mount), path), version));
      if (path === '/') break;
    }
  }
  return least;
}

let ownQuota: number | undefined;

/** How many threads can run at full speed. A fraction of a CPU is rounded down, as newer versions of Node do. */
export function usableCpus(quota: number = (ownQuota ??= cpuQuota())): number {
  return Math.max(1, Math.min(availableParallelism(), Math.floor(quota)));
}
